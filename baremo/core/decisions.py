"""Sealed decisions: figures with a SHA-256 that the audit log holds, and that today's rules can work out again.

An app registers its kinds in a module named `decisions`, which is found by that name. `verify`, `replay`, the second
person and the check of a draft parameter set then cover them.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from django.db.models import QuerySet
from django.utils.module_loading import autodiscover_modules

from baremo.core import row_seals, second_person
from baremo.core.errors import UserError
from baremo.core.formatting import euros
from baremo.core.models import Audited, AuditEntry, User
from baremo.core.parameters.store import is_intact
from baremo.core.parameters.values import Tables, Unconfirmed, projection_refusal
from baremo.core.rule_corrections import RuleCorrection, undone


class Decision(Protocol):
    sha256: Any
    rules_version: Any
    parameter_set: Any


D = TypeVar("D", bound=Decision)


class Replay(NamedTuple):
    differences: list[str]
    explained_by: list[RuleCorrection]
    """The corrections without which today's rules give the sealed figures exactly. Empty if there are none such."""

    @property
    def is_unexplained(self) -> bool:
        return bool(self.differences and not self.explained_by)

    @property
    def explanations(self) -> list[str]:
        return [f"Lo explica una corrección de las reglas: {correction.name}" for correction in self.explained_by]


class Kind(ABC, Generic[D]):
    """One kind of sealed decision. It keeps its own tables and its own digest."""

    label: str
    approved_label: str
    approving: str
    """What the second person does, as `second_person` takes it."""

    @abstractmethod
    def sealed(self) -> QuerySet[Any]: ...

    @abstractmethod
    def approved(self) -> QuerySet[Any]: ...

    @abstractmethod
    def digest(self, decision: D) -> str:
        """The SHA-256 of the figures as they are stored now."""

    @abstractmethod
    def is_as_logged(self, decision: D) -> bool:
        """Whether the audit log has this seal, and this approval or none."""

    @abstractmethod
    def differences(self, decision: D) -> Iterable[str]:
        """What today's rules give differently from the same data and parameters."""

    @abstractmethod
    def preparers(self, decision: D) -> second_person.People: ...

    def sources(self, decision: D) -> Iterable[Iterable[Audited]]:
        """The rows that it rests on, and has no copy of."""
        return ()

    def effect_faults(self, decision: D) -> Iterable[str]:
        """Where what its approval created no longer follows from it."""
        return ()

    def corrections(self, decision: D) -> Sequence[RuleCorrection]:
        """Every correction that its rules have had."""
        return ()

    def unconfirmed(self, decision: D) -> Sequence[Unconfirmed]:
        """The unconfirmed parameter rows that it rests on."""
        return ()

    def parameter_faults(self, tables: Tables) -> Iterable[str]:
        """What a parameter set lacks for decisions of this kind."""
        return ()

    def seal_faults(self, decision: D) -> Iterator[str]:
        if self.digest(decision) == decision.sha256:
            yield from self.effect_faults(decision)
        else:
            yield f"{decision}: sus cifras no coinciden con su huella: los resultados guardados han cambiado."
        if not self.is_as_logged(decision):
            yield f"{decision}: su sello o su aprobación no coincide con su asiento de auditoría."
        if not is_intact(decision.parameter_set):
            yield f"{decision}: los parámetros guardados no coinciden con su huella."

    def faults(self, decision: D) -> Iterator[str]:
        """Those of its seal, and those of its sources."""
        yield from self.seal_faults(decision)
        yield from row_seals.faults_in(*self.sources(decision))

    def every_seal_fault(self) -> Iterator[str]:
        for decision in self.sealed().order_by("pk").iterator(10):
            yield from self.seal_faults(decision)

    def require_intact(self, decision: D) -> None:
        if faults := list(self.faults(decision)):
            raise UserError(" ".join([*faults[:5], "Avise a un administrador."]))

    def approval_blockers(self, user: User, decision: D) -> Iterator[str]:
        if user.is_approver:
            yield from second_person.objections(user, self.preparers(decision), self.approving)
        yield from projection_refusal(self.unconfirmed(decision))
        yield from self.faults(decision)

    def replay(self, decision: D) -> Replay:
        """Stores nothing."""

        def differs_without(corrections: Iterable[RuleCorrection]) -> bool:
            with undone(corrections):
                return any(self.differences(decision))

        found = list(self.differences(decision))
        later = [each for each in self.corrections(decision) if each.version > int(decision.rules_version)]
        if not (found and later) or differs_without(later):
            return Replay(found, [])
        needed = [each for each in later if differs_without(other for other in later if other != each)]
        return Replay(found, needed or later)


K = TypeVar("K", bound=Kind[Any])
_KINDS: list[Kind[Any]] = []


def register(kind: K) -> K:
    _KINDS.append(kind)
    return kind


def kinds() -> list[Kind[Any]]:
    autodiscover_modules("decisions")
    return sorted(_KINDS, key=lambda kind: type(kind).__module__)


PaymentReplays = Callable[[], Iterable[tuple[str, Replay]]]
_PAYMENTS: list[PaymentReplays] = []


def register_payments(replays: PaymentReplays) -> PaymentReplays:
    """For ordered payments that a corrected rule reaches. They have no seal of their own, and so are no `Kind`."""
    _PAYMENTS.append(replays)
    return replays


def payment_replays() -> list[tuple[str, Replay]]:
    autodiscover_modules("decisions")
    return [found for replays in _PAYMENTS for found in replays()]


def basis_of(decision: Decision) -> list[str]:
    """For the entry that seals a decision whose digest leaves out its parameters and its rules."""
    return [decision.parameter_set.sha256, decision.rules_version]


def is_sealed_by(entries: QuerySet[AuditEntry], decision: Decision) -> bool:
    """Entries of 0.1.0 have no basis."""
    basis = basis_of(decision)
    found = entries.filter(data__sha256=decision.sha256).values_list("data", flat=True)
    return any(data.get("basis", basis) == basis for data in found)


def compare(
    sealed: Mapping[str, Any], replay: Callable[[], Mapping[str, Any]], shown: Callable[[Any], str] = euros
) -> Iterator[str]:
    """The differences between named figures. A list is only said to differ."""
    try:
        now = replay()
    except UserError as error:
        yield f"Las reglas actuales no pueden calcularlo: {error}"
        return
    for name in {**sealed, **now}:
        if (before := sealed.get(name)) == (after := now.get(name)):
            continue
        if isinstance(before or after, list):
            yield f"{name}: no coincide con lo sellado."
        else:
            yield f"{name}: sellado {shown(before)}; ahora {shown(after)}."
