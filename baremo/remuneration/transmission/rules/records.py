"""What the rules read.

Records made once for each installation are msgspec structs, which build many times faster than frozen dataclasses.
They hold no cycles, so `gc=False` keeps the collector from walking them.
"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any

from msgspec import NODEFAULT, Struct
from msgspec.structs import fields

from baremo.core.money import ZERO
from baremo.core.parameters.formulas import Applied
from baremo.core.parameters.values import Parameter
from baremo.remuneration.transmission.rules.faults import Caution

POOL_ENDS = 1998
"""Assets commissioned before this year are valued as one. The files' `vi_pre1998` is named after it."""
POOL_REFERENCE_YEAR = 2020
"""The year of the files' `vida_residual_2020`."""
LAG = 2
"""Year n pays for what was in service in year n − 2 (art. 5)."""


class AssetClass(StrEnum):
    STANDARD = "estandar"
    SINGULAR = "singular"
    CONTROL_CENTRE = "despacho"


_STANDARD = AssetClass.STANDARD  # Python 3.11 is slow to look up an enum's member, and this one is needed at every step


class Work(StrEnum):
    NEW = "nueva"
    FIRST_CIRCUIT = "primer_circuito"
    SECOND_CIRCUIT = "segundo_circuito"
    SPARE_EQUIPPED = "equipamiento_reserva"
    SPARE_UNEQUIPPED = "reserva_sin_equipar"
    UPRATING = "aumento_capacidad"


class Origin(StrEnum):
    EX_OFFICIO = "oficio"
    ALLEGATION = "alegacion"


def as_day(when: date | int) -> date:
    """A bare year means 1 July (reading)."""
    return date(when, 7, 1) if isinstance(when, int) else when


class Installation(Struct, frozen=True, gc=False):
    company: str
    code: str
    commissioned: date | int
    name: str = ""
    typology: str | None = None
    asset_class: AssetClass = AssetClass.STANDARD
    retired: date | int | None = None
    units: Decimal | None = None
    circuits: int | None = None
    voltage: Decimal | None = None
    work: Work = Work.NEW
    added_mva: Decimal | None = None
    recognised_value: Decimal | None = None
    real_value: Decimal | None = None
    capitalised_interest: Decimal | None = None
    unit_value: Decimal | None = None
    singularity_value: Decimal | None = None
    base_maintenance: Decimal | None = None
    beta: Decimal | None = None
    third_party_share: Decimal | None = None
    aid: Decimal | None = None
    eu_aid: Decimal | None = None
    useful_life: int | None = None
    connected: bool = True
    remarks: str = ""
    excluded: bool = False
    added: bool = False
    inherits: bool = False
    """Its recognised VI or its β come from the previous year's resolution."""
    connected_on: date | int | None = None
    days_disconnected: int | None = None
    transferred: date | int | None = None
    former_owner: str = ""
    planned: date | int | None = None
    renovated: date | int | None = None

    @property
    def counts_from(self) -> date | int:
        """What stands for the commissioning in every rule: a transfer (art. 14), or a later planned date (art. 20)."""
        start = self.transferred or self.commissioned
        return self.planned if self.planned and as_day(self.planned) > as_day(start) else start

    @property
    def year(self) -> int:
        start = self.counts_from if self.transferred or self.planned else self.commissioned
        return start if isinstance(start, int) else start.year

    @property
    def is_ahead_of_plan(self) -> bool:
        return self.planned is not None and self.counts_from != (self.transferred or self.commissioned)

    @property
    def years_ahead(self) -> int:
        return self.year - as_day(self.transferred or self.commissioned).year if self.planned else 0

    @property
    def is_pooled(self) -> bool:
        return self.year < POOL_ENDS

    def is_renovated_by(self, year: int) -> bool:
        return self.renovated is not None and as_day(self.renovated).year <= year

    def retired_in(self, year: int) -> bool:
        return self.retired is not None and as_day(self.retired).year == year

    @property
    def is_standard(self) -> bool:
        return self.asset_class is _STANDARD


DEFAULTS = {field.name: field.default for field in fields(Installation) if field.default is not NODEFAULT}
"""What each optional attribute of an installation is when its cell is blank."""


@dataclass(frozen=True, slots=True)
class Company:
    key: str
    name: str = ""
    pool_value: Decimal | None = None
    pool_life: int | None = None
    theta: Decimal | None = None
    other_income: Decimal | None = None
    ratio_index: Decimal | None = None
    availability: Decimal | None = None
    minimum_availability: Decimal | None = None
    past_availability: tuple[tuple[int, Decimal], ...] = ()
    """(year, D) for each D that an earlier resolution fixed."""
    plan_reduction: Decimal | None = None
    plan_reason: str = ""
    fibre_adjustment: Decimal | None = None
    is_exempt_from_prudence: bool = False
    group_ratio_index: Decimal | None = None
    first_availability: Decimal | None = None
    """D before its indices were corrected."""
    pool_return_2015: Decimal | None = None
    pool_life_2011: int | None = None
    pool_life_added: int | None = None
    pool_rate: Parameter | None = None
    """The rate of 2015, once the pool has been worked out with it."""
    interruption_time: Decimal | None = None
    energy_not_supplied: Decimal | None = None
    demand: Decimal | None = None
    quality_incentive: Decimal | None = None
    quality_reason: str = ""
    adjustments: tuple[tuple[int, Decimal], ...] = ()
    """(year, amount) for each three-year adjustment that is already set."""

    @property
    def label(self) -> str:
        return self.name or self.key


@dataclass(frozen=True, slots=True)
class Unavailability:
    company: str
    family: str
    year: int
    index: Decimal


@dataclass(frozen=True, slots=True)
class Correction:
    """Sets one attribute of an installation; None clears it. On `added`, the value is the company."""

    code: str
    column: str
    attribute: str
    value: Any
    origin: Origin = Origin.EX_OFFICIO
    reason: str = ""
    row: int | None = None
    is_confidential: bool = False
    is_carried: bool = False


@dataclass(frozen=True, slots=True)
class Ruling:
    """A ruling that declares some installations singular, for one amount."""

    reference: str
    issued: date
    amount: Decimal
    codes: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Plan:
    company: str
    year: int
    volume: Decimal


@dataclass(frozen=True, slots=True)
class DeclaredCost:
    codes: tuple[str, ...]
    year: int
    mode: str
    amount: Decimal
    deduction: Decimal = Decimal(0)
    reason: str = ""


@dataclass(frozen=True, slots=True)
class DerivedTheta:
    company: str
    year: int
    old: Decimal
    new: Decimal
    alpha: Decimal
    theta: Decimal
    prices: str = ""
    """A digest of the unit values and the rate that it was derived with."""


@dataclass(frozen=True, slots=True)
class DerivedBeta:
    company: str
    code: str
    name: str
    costs: tuple[Decimal, ...]
    base: Decimal
    initial: Decimal
    share: Decimal
    beta: Decimal
    deductions: tuple[tuple[Decimal, str], ...] = ()
    """What was taken from each of `costs`, and why. Empty if nothing was."""

    @property
    def mean_cost(self) -> Decimal:
        return self.initial * self.base


@dataclass(frozen=True, slots=True)
class Spending:
    """What was spent on building a singular installation in one year."""

    code: str
    year: int
    amount: Decimal
    third_parties: Decimal = ZERO
    aid: Decimal = ZERO
    company: str = ""
    """The owner of that code, once a calculation has found it."""

    @property
    def net(self) -> Decimal:
        return self.amount - self.third_parties - self.aid


@dataclass(frozen=True, slots=True)
class ConstructionYear:
    year: int
    balance: Decimal
    debt_cost: Parameter


@dataclass(frozen=True, slots=True)
class Construction:
    """The pay for one installation's work in progress."""

    code: str
    name: str
    years: tuple[ConstructionYear, ...]
    applied: Applied
    amount: Decimal


@dataclass(frozen=True, slots=True)
class HalfPeriod:
    """The installations that a three-year adjustment compares: V, and U."""

    installations: int = 0
    value: Decimal = ZERO
    at_unit_costs: Decimal = ZERO


@dataclass(frozen=True, slots=True)
class PaidAdjustment:
    year: int
    amount: Decimal
    ri: Decimal


@dataclass(frozen=True, slots=True)
class Inputs:
    installations: tuple[Installation, ...] = ()
    companies: tuple[Company, ...] = ()
    unavailability: tuple[Unavailability, ...] = ()
    corrections: tuple[Correction, ...] = ()
    rulings: tuple[Ruling, ...] = ()
    plans: tuple[Plan, ...] = ()
    thetas: tuple[DerivedTheta, ...] = ()
    betas: tuple[DerivedBeta, ...] = ()
    first_reported: tuple[Unavailability, ...] = ()
    """The indices that a later report corrected, as they were first given."""
    cautions: tuple[Caution, ...] = ()
    spending: tuple[Spending, ...] = ()
