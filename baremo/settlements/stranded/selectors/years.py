"""A year's ledger as each user may see it. A company sees closed years, and only its own accounts."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from baremo.cases.procedures import Versions
from baremo.core.errors import UserError
from baremo.core.jobs import active_jobs
from baremo.core.models import User
from baremo.core.parameters.store import current_set
from baremo.settlements.stranded import sealing
from baremo.settlements.stranded.decisions import CLOSINGS, PROPOSED, RETURNED  # noqa: F401  (moved)
from baremo.settlements.stranded.models import Closing, Figures
from baremo.settlements.stranded.rules.records import Ledger, Line
from baremo.settlements.stranded.selectors import inputs, plans
from baremo.settlements.stranded.selectors.calendar import closed, closing_of, open_year, subject_of_year
from baremo.settlements.stranded.selectors.parties import companies_of


@dataclass(frozen=True)
class Year:
    number: int
    versions: Versions
    ledger: Ledger | None
    sha256: str = ""
    closing: Closing | None = None
    """The one that closed the year, or else the proposal that matches today's data."""
    blockers: list[str] = field(default_factory=list)

    @property
    def is_closed(self) -> bool:
        return bool(self.closing and self.closing.closed_by_id)

    @property
    def figures(self) -> Figures | None:
        return Figures.objects.filter(pk=self.versions["figures"]).first()


def last_proposal(year: int) -> Closing | None:
    return Closing.objects.filter(year=year).last()


def working(year: int) -> Year:
    """The open year, calculated now."""
    versions, ledger, sha256 = inputs.current_versions(year), None, ""
    blockers = [
        f"El plan {case} no ha terminado. Antes del cierre hay que registrar su orden ministerial, o archivarlo."
        for case in plans.undecided(year)
    ]
    if active_jobs(subject_of_year(year)).exists():
        blockers.append("Se está comprobando un fichero del ejercicio.")
    try:
        ledger = inputs.ledger_from(year, versions, current_set())
        sha256 = sealing.digest(versions, ledger)
    except UserError as error:
        blockers.insert(0, str(error))
    proposal = last_proposal(year)
    is_current = proposal is not None and proposal.sha256 == sha256 and not proposal.return_reason
    return Year(year, versions, ledger, sha256, proposal if is_current else None, blockers)


def year_for(user: User, number: int) -> Year | None:
    if closing := closing_of(number):
        ledger = sealing.stored_ledger(closing)
        year = Year(number, closing.inputs, ledger, closing.sha256, closing)
        return year if user.is_regulator else replace(year, ledger=ledger.of(companies_of(user)))
    return working(number) if user.is_regulator and number == open_year() else None


def history_for(user: User) -> dict[int, list[Line]]:
    """The lines of each closed year."""
    own = companies_of(user)
    return {
        closing.year: [line for line in sealing.stored_lines(closing.pk) if user.is_regulator or line.company in own]
        for closing in closed()
    }


def has_worked_on(user: User, year: int) -> bool:
    return user.pk in CLOSINGS.preparers(Closing(year=year))


def seal_faults(closing: Closing) -> Iterator[str]:
    return CLOSINGS.faults(closing)
