"""What a year of the ledger reads, and what it gives."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import StrEnum

from baremo.core.money import ZERO, total
from baremo.settlements.stranded.rules.coal import Premium, Production
from baremo.settlements.stranded.rules.market import MarketExcess, Sales
from baremo.settlements.stranded.rules.sharing import Share
from baremo.settlements.stranded.rules.terms import Terms

COMMON = ""
"""The holder of the coal premiums that no plant has earned yet."""


class Component(StrEnum):
    """Stock and premiums are paid first, and then the two allocations. Plans are part of the specific one."""

    STOCK = "stock"
    PREMIUM = "prima"
    PLAN = "plan"
    GENERAL = "general"
    SPECIFIC = "especifica"

    @property
    def label(self) -> str:
        return _LABELS[self]


ALLOCATIONS = (Component.GENERAL, Component.SPECIFIC)
_LABELS = {
    Component.STOCK: "Stock de carbón",
    Component.PREMIUM: "Prima al carbón",
    Component.PLAN: "Planes extraordinarios",
    Component.GENERAL: "Asignación general",
    Component.SPECIFIC: "Asignación específica",
}


@dataclass
class Line:
    """One account in one year."""

    component: Component
    company: str
    plan: str = ""
    opening: Decimal = ZERO
    transferred: Decimal = ZERO
    """From the specific allocation to a plan, or from the common premiums to a company's. They add up to zero."""
    interest: Decimal = ZERO
    market: Decimal = ZERO
    due: Decimal = ZERO
    """The most that it could collect in the year."""
    paid: Decimal = ZERO
    written_off: Decimal = ZERO

    @property
    def key(self) -> str:
        return "-".join(filter(None, (self.component, self.company, self.plan)))

    @property
    def label(self) -> str:
        return f"Plan {self.plan}" if self.plan else self.component.label

    @property
    def closing(self) -> Decimal:
        return self.opening + self.transferred + self.interest - self.market - self.paid - self.written_off


AMOUNTS = ("opening", "transferred", "interest", "market", "due", "paid", "written_off")


def sum_of(lines: Iterable[Line], name: str) -> Decimal:
    return total(getattr(line, name) for line in lines)


@dataclass(frozen=True)
class Plan:
    """Art. 18.5. `value` is at 31 December of the year before `first_year`."""

    reference: str
    company: str
    first_year: int
    value: Decimal
    instalment: Decimal


@dataclass(frozen=True)
class Inputs:
    year: int
    rate: Decimal
    """The mean three-month MIBOR, in percent."""
    fixed: Decimal
    """The retribución fija."""
    previous: Sequence[Line] = ()
    maximum: Decimal | None = None
    deviations: Decimal = ZERO
    correction: Decimal = ZERO
    tariff_price: Decimal | None = None
    stock_shares: Mapping[str, Decimal] = field(default_factory=dict)
    sales: Sequence[Sales] = ()
    productions: Sequence[Production] = ()
    plans: Sequence[Plan] = ()


@dataclass(frozen=True)
class Funds:
    """`fixed + correction = deviations + excess + payable − shortfall`."""

    fixed: Decimal
    correction: Decimal
    shortfall: Decimal
    deviations_due: Decimal
    deviations: Decimal
    maximum: Decimal | None
    excess: Decimal
    payable: Decimal


@dataclass(frozen=True)
class Tier:
    """One component's turn in the order of payment."""

    available: Decimal
    due: Decimal
    paid: Decimal


class Split(StrEnum):
    OPENING = "apertura"
    TRANSFER = "traspaso"
    PAYMENT = "cobro"
    WRITE_OFF = "exceso"


@dataclass(frozen=True)
class Workings:
    year: int
    rate: Decimal
    terms: Terms
    funds: Funds
    tiers: dict[Component, Tier]
    surplus: Decimal
    """Payable, and owed to nobody."""
    unabsorbed: Decimal
    """The part of the excess over the maximum that found no balance to reduce."""
    shares: dict[Split, dict[str, Share]]
    """By the key of each line. In a year with plans, the payments also have each allocation's part, by its name."""
    markets: list[MarketExcess]
    premiums: list[Premium]
    plans: list[Plan]
    arrears: dict[str, Decimal]
    """What each plan's line was due and not paid in earlier years."""
    cautions: list[str]


@dataclass(frozen=True)
class Ledger:
    lines: list[Line]
    workings: Workings

    def of(self, companies: Collection[str]) -> "Ledger":
        """Only these companies' figures, and the totals of the system that explain them."""
        lines, whole = [line for line in self.lines if line.company in companies], self.workings
        keys = {*ALLOCATIONS, *(line.key for line in lines)}
        workings = replace(
            whole,
            shares={name: {k: s for k, s in found.items() if k in keys} for name, found in whole.shares.items()},
            markets=[found for found in whole.markets if found.sales.company in companies],
            premiums=[found for found in whole.premiums if found.production.company in companies],
            plans=[plan for plan in whole.plans if plan.company in companies],
            arrears={key: amount for key, amount in whole.arrears.items() if key in keys},
            cautions=[],
        )
        return Ledger(lines, workings)
