"""What the yearly method reads and gives. Sealed calculations hold a `Result` as JSON, so its fields never go."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum


class Situation(StrEnum):
    NORMAL = "normal"
    NO_DATA = "sin_datos"
    INSPECTED = "inspeccion"
    EXEMPT = "no_aplica"

    @property
    def needs_energy(self) -> bool:
        return self in (Situation.NORMAL, Situation.INSPECTED)


@dataclass(frozen=True)
class Balance:
    """A distributor's energies of year n − 2, in kWh, and its remuneration of year n before incentives."""

    key: str
    remuneration: Decimal
    border: Decimal | None = None
    consumed: Decimal | None = None
    reference_percent: Decimal | None = None
    situation: Situation = Situation.NORMAL
    is_summed: bool = False
    """Whether its energies were added up from the hourly metering."""

    @property
    def lacks_energy(self) -> bool:
        return self.situation.needs_energy and (self.border is None or self.consumed is None)

    @property
    def lost(self) -> Decimal | None:
        """Art. 22.3."""
        return None if self.border is None or self.consumed is None else self.border - self.consumed

    @property
    def share(self) -> Decimal | None:
        """Art. 22.4: its losses as a fraction of its border energy."""
        if self.lost is None or self.border is None or self.border <= 0:
            return None
        return self.lost / self.border

    @property
    def percent(self) -> Decimal | None:
        return None if self.share is None else self.share.scaleb(2)


@dataclass(frozen=True)
class Evaluated:
    """What a formula of the parameters was given, and what it gave."""

    values: dict[str, Decimal | None]
    result: Decimal


@dataclass(frozen=True)
class Individual:
    """A distributor's amount before the sector's caps. The formulas are None where they were not applied."""

    amount: Decimal
    base: Evaluated | None = None
    capped_base: Decimal | None = None
    factor: Evaluated | None = None
    adjusted: Decimal | None = None
    """The capped base times the factor, before it is capped again."""
    has_excessive_losses: bool = False


@dataclass(frozen=True)
class Sector:
    """Art. 23.7. Penalties are positive here."""

    remuneration: Decimal
    bonuses: Decimal
    penalties: Decimal
    bonus_cap: Decimal
    penalty_cap: Decimal

    @property
    def bonuses_allowed(self) -> Decimal:
        return min(self.bonuses, self.bonus_cap + self.penalties)

    @property
    def penalties_allowed(self) -> Decimal:
        return min(self.penalties, self.penalty_cap + self.bonuses)

    def coefficient(self, amount: Decimal) -> Decimal:
        """What is left of each euro of a bonus, or of a penalty."""
        if amount > 0:
            return self.bonuses_allowed / self.bonuses
        return self.penalties_allowed / self.penalties if amount else Decimal(1)


@dataclass(frozen=True)
class Result:
    balance: Balance
    bonus_cap: Decimal
    penalty_cap: Decimal
    individual: Individual
    sector: Sector
    shared: Decimal
    """After the sector's caps, and before an inspection."""
    incentive: Decimal

    @property
    def key(self) -> str:
        return self.balance.key

    @property
    def limit(self) -> Decimal:
        return max(self.bonus_cap, self.penalty_cap)

    @property
    def is_capped(self) -> bool:
        """Whether its own caps cut its base, or its base times its factor."""
        found = self.individual
        if found.base is None or found.adjusted is None:
            return False
        return found.base.result != found.capped_base or abs(found.adjusted - found.amount) > Decimal("0.005")

    @property
    def coefficient(self) -> Decimal:
        """An inspection's penalty is never cut, and the cut that it replaces would only tell of the others' figures."""
        if self.balance.situation is Situation.INSPECTED:
            return Decimal(1)
        return self.sector.coefficient(self.individual.amount)

    @property
    def is_cut(self) -> bool:
        return self.shared != self.individual.amount
