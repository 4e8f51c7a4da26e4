"""What a procedure says about the claims that its allegations may carry."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from baremo.allegations.models import Claim, Decision, Point
from baremo.cases.models import Case
from baremo.core.intake import Problem, Schema
from baremo.core.models import Party


class Request(NamedTuple):
    """A claim not stored yet. `value` is stored text, and `row` its place in a file."""

    target: str
    field: str
    value: str
    row: int | None = None

    @classmethod
    def of(cls, claim: Claim) -> "Request":
        return cls(claim.target, claim.field, claim.value)


class Description(NamedTuple):
    name: str
    field: str
    proposed: str
    claimed: str


class ClaimKind(ABC):
    @abstractmethod
    def accepts(self, case: Case, party: Party) -> bool:
        """Whether the party has anything of its own to claim on."""

    @abstractmethod
    def schema(self, case: Case) -> Schema:
        """A file of claims: `codigo`, `campo` and `valor`."""

    @abstractmethod
    def vet(self, case: Case, party: Party, requests: Sequence[Request]) -> tuple[list[Request], list[Problem]]:
        """The requests with their targets spelled as the regulator has them, and what is wrong with them."""

    @abstractmethod
    def worth(self, case: Case, party: Party, bundles: Sequence[Sequence[Request]]) -> list[Decimal | None]:
        """What each bundle, granted whole, adds to the party's total in the proposal. None if it cannot stand alone."""

    def effort(self, case: Case, bundles: Sequence[Sequence[Request]]) -> int:
        """Roughly how many rows `worth` recalculates."""
        return 0

    def worth_granted(self, case: Case, party: Party, decisions: Sequence[Decision]) -> Decimal | None:
        """What those decisions add to the party's total in the proposal."""
        return None

    def other_claims_url(self, point: Point) -> str:
        """Where to claim what is not in the picker."""
        return ""

    @abstractmethod
    def describe(self, case: Case, party: Party, requests: Sequence[Request]) -> list[Description]: ...

    @abstractmethod
    def picker_url(self, point: Point) -> str: ...

    @abstractmethod
    def assessment_url(self, point: Point) -> str: ...


CLAIM_KINDS: dict[str, ClaimKind] = {}


def register(procedure_key: str, kind: ClaimKind) -> None:
    CLAIM_KINDS[procedure_key] = kind


def claim_kind(case: Case, party: Party | None) -> ClaimKind | None:
    kind = CLAIM_KINDS.get(case.procedure)
    return kind if kind and party and kind.accepts(case, party) else None
