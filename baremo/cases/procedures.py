"""How other apps plug into the expediente. `cases` names none of them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.utils.text import capfirst

from baremo.cases.editions import Edition
from baremo.cases.eni.pieces import Nature, Record
from baremo.cases.models import Calculation, Case
from baremo.cases.wording import RESOLUTION, WORDINGS, Wording
from baremo.core.checks import Doubt
from baremo.core.jobs import Run
from baremo.core.jobs.pieces import Rows
from baremo.core.models import Audited, ParameterSet, Party, StoredFile, User
from baremo.core.navigation import Crumb
from baremo.core.parameters.store import tables_of
from baremo.core.parameters.values import Tables, Unconfirmed, projection_refusal, unconfirmed_keys
from baremo.core.rule_corrections import RuleCorrection

Progress = Callable[[float], None]
Versions = dict[str, Any]
"""Plain JSON that names the version of everything that a calculation reads."""


@dataclass(frozen=True)
class Outcome:
    """A result not stored yet. `store` writes its figures inside the transaction that seals it."""

    totals: Mapping[str, Decimal]
    """By party key."""
    sha256: str
    store: Callable[[Calculation], None]
    bulk: Callable[[Calculation], Iterable[Rows]] | None = None
    """For a large result, the same figures as rows, to be written beforehand in pieces. `store` is then not called."""


class Rendered(NamedTuple):
    title: str
    name: str
    content: bytes
    carries_code: bool


class PassageText(NamedTuple):
    label: str
    default: str


class Task(NamedTuple):
    """Something that waits for a user."""

    title: str
    detail: str
    url: str
    due: date | None = None


class Deadline(NamedTuple):
    """By when the regulator must have approved an expediente."""

    last_day: date
    rule: str


class Finding(NamedTuple):
    title: str
    detail: str
    url: str


class Writing(NamedTuple):
    """A text that somebody wrote in the expediente, with its marks. What they enclose is its owner's secret."""

    label: str
    text: str
    url: str
    owner: str | None = None
    """The key of the party that may read all of it."""
    is_filed: bool = False
    """Whether the owner wrote it, and not the regulator."""
    is_withheld: bool = False
    """Whether no edition but its owner's prints any of it. What is also filed is then secret from end to end."""


class Figure(NamedTuple):
    """A field of a sealed calculation, as a document prints it."""

    label: str
    text: str
    owner: str | None = None
    """The key of the only party that may read it, if it is confidential."""
    group: str = "Generales"


class Layout(NamedTuple):
    """A document before its texts are put in."""

    template: str
    context: Mapping[str, Any]


class Secret(NamedTuple):
    source: str
    text: str
    owner: str | None


class Contributor:
    """What any app can add to the pages and the checks of an expediente."""

    def tabs(self, case: Case, user: User) -> Iterable[Crumb]:
        return ()

    def next_actions(self, case: Case, user: User) -> Iterable[Crumb]:
        """What this user should do in the expediente now, as buttons on its page."""
        return ()

    def tasks(self, user: User) -> Iterable[Task]:
        return ()

    def search(self, user: User, query: str) -> Iterable[Finding]:
        return ()

    def approval_blockers(self, case: Case) -> Iterable[str]:
        return ()

    def doubts(self, case: Case, calculation: Calculation) -> Iterable[Doubt]:
        """What to acknowledge before that calculation is put to a hearing, or approved."""
        return ()

    def writings(self, case: Case) -> Iterable[Writing]:
        return ()

    def heard_parties(self, case: Case) -> Iterable[int]:
        """The ids of those who have had their say in the hearing."""
        return ()

    def has_filed_since(self, case: Case, party: Party, since: datetime) -> bool:
        return False

    def withdrawn_files(self) -> Iterable[QuerySet[Any]]:
        """The ids of files that were filed as public and are no longer shown."""
        return ()

    def natures(self, case: Case) -> Iterable[tuple[int, Nature]]:
        """For the ENI export: what the documents that it filed are, by the id of their file."""
        return ()

    def records(self, case: Case, user: User) -> Iterable[Record]:
        """For the ENI export: its acts that have no document, of those that the user may see."""
        return ()

    def export_blockers(self, case: Case, user: User) -> Iterable[str]:
        """What the user's ENI export would lack."""
        return ()

    def public_sections(self, case: Case) -> Iterable[tuple[str, dict[str, Any]]]:
        """A template and its context, for the expediente's public page."""
        return ()


class Procedure(Contributor, ABC):
    """A kind of expediente. `key` is also the namespace of its URLs, which must include `calculation`."""

    key: str
    label: str
    reference_prefix: str
    years: range
    rules_version: str
    panel_template: str
    passages: Mapping[str, PassageText]
    placeholders: Mapping[str, str]
    optional_tables: Mapping[str, str] = {}
    wording: Wording = RESOLUTION
    corrections: Sequence[RuleCorrection] = ()
    parameter_prefix = ""
    """How the keys of its single values and formulas start."""
    item_fields: Mapping[str, str] = {}
    is_signed = True
    """Whether its document bears the names of the presidency and the secretary."""
    one_per_year = True
    """Whether only a rectification may follow a year's approved expediente."""
    is_offered = True
    """Whether an officer chooses it by name. If not, another's `for_year` leads to it."""

    def for_year(self, year: int) -> "Procedure":
        """The procedure of a new expediente of that year, where the year chooses among several."""
        return self

    def publication_facts(self, case: Case) -> Iterable[tuple[str, str]]:
        """What else to read before its publication is recorded."""
        return ()

    @abstractmethod
    def title(self, year: int) -> str: ...

    @abstractmethod
    def interested_parties(self) -> Iterable[Party]: ...

    @abstractmethod
    def panel_context(self, case: Case, user: User) -> dict[str, Any]: ...

    @abstractmethod
    def versions(self, case: Case) -> Versions:
        """What a calculation started now would read."""

    @abstractmethod
    def calculation_blockers(self, case: Case) -> Iterable[str]: ...

    @abstractmethod
    def calculate(self, year: int, versions: Versions, parameters: Tables, progress: Progress) -> Outcome: ...

    @abstractmethod
    def stored_digest(self, calculation: Calculation) -> str:
        """The SHA-256 of the figures as they are stored now."""

    @abstractmethod
    def replay_differences(self, calculation: Calculation) -> Iterable[str]:
        """What today's rules give differently from the same versions. Stores nothing."""

    @abstractmethod
    def figures(self, calculation: Calculation) -> Mapping[str, str]:
        """The value of each of `placeholders`."""

    @abstractmethod
    def render(self, calculation: Calculation, editions: Sequence[Edition], progress: Progress) -> list[list[Rendered]]:
        """The files of each edition."""

    @abstractmethod
    def source_files(self, case: Case) -> Iterable[tuple[str, StoredFile]]:
        """The uploaded files that the expediente rests on, each with a description."""

    def sources(self, versions: Versions) -> Iterable[Iterable[Audited]]:
        """The rows that those versions name, whose seals are checked before they are relied on."""
        return ()

    def unconfirmed(self, calculation: Calculation) -> Sequence[Unconfirmed]:
        """The unconfirmed rows that it read, which make it a projection."""
        return self.may_read_unconfirmed(calculation.case.year, tables_of(calculation.parameter_set))

    def may_read_unconfirmed(self, year: int, tables: Tables) -> Sequence[Unconfirmed]:
        """Those that a calculation of that year may come to read."""
        return unconfirmed_keys(tables, year, self.parameter_prefix) if self.parameter_prefix else ()

    def proposal_blockers(self, calculation: Calculation) -> Iterable[str]:
        """Why a current calculation can be neither put to a hearing nor approved."""
        return projection_refusal(self.unconfirmed(calculation))

    def text_layout(self, calculation: Calculation, edition: Edition) -> Layout | None:
        """Its document without the annexes, in little time at any size. With none, it has only plain passages."""
        return None

    def fields(self, calculation: Calculation) -> Mapping[str, Figure]:
        labels = self.placeholders
        return {name: Figure(capfirst(labels[name]), text) for name, text in self.figures(calculation).items()}

    def item_field(self, calculation: Calculation, name: str) -> Figure | None:
        """One of those named `item:<code>:<one of item_fields>`, which are too many to list."""
        return None

    def totals(self, calculation: Calculation) -> Mapping[str, Decimal]:
        """By party key, where the outcome is an amount for each."""
        return {}

    def confidential_figures(self, calculation: Calculation, sought: Collection[Decimal]) -> Iterable[Secret]:
        """Those of the figures sought that are some party's confidential data, each as a document would print it."""
        return ()

    def deadline(self, year: int) -> Deadline | None:
        return None

    def calculate_in_job(
        self, run: Run, year: int, versions: Versions, parameter_set: ParameterSet, progress: Progress
    ) -> Outcome:
        """The same outcome as `calculate`, for a procedure that shares the work out among other jobs."""
        return self.calculate(year, versions, tables_of(parameter_set), progress)

    def parameter_faults(self, tables: Tables) -> Iterable[str]:
        """What a parameter set lacks for the years that this procedure covers."""
        return ()

    def inherit(self, user: User, case: Case, original: Calculation) -> None:
        """Carry over what a rectification keeps of the approved calculation."""


PROCEDURES: dict[str, Procedure] = {}
CONTRIBUTORS: list[Contributor] = []


def register(contributor: Contributor) -> None:
    if isinstance(contributor, Procedure):
        PROCEDURES[contributor.key] = contributor
        WORDINGS[contributor.key] = contributor.wording
    else:
        CONTRIBUTORS.append(contributor)


def procedure_of(case: Case) -> Procedure:
    return PROCEDURES[case.procedure]


def contributors(case: Case | None = None) -> list[Contributor]:
    return [*CONTRIBUTORS, *([procedure_of(case)] if case else PROCEDURES.values())]
