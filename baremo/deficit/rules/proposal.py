"""What the report of arts. 13.5 and 14 proposes: both rates, and the amounts that follow from them."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from baremo.core.parameters.values import Scalars
from baremo.deficit.rules import rates
from baremo.deficit.rules.holdings import Shares
from baremo.deficit.rules.rates import DerivedRate, Quotes
from baremo.deficit.rules.schedule import Conditions, Schedule, schedule_of


@dataclass(frozen=True)
class Basis:
    """A rate that is not given is derived from the quotes."""

    year: int
    term: int
    amount: Decimal
    closing_date: date
    shares: Shares
    quotes: Quotes
    own_spreads: Shares
    initial_rate: Decimal | None = None
    final_rate: Decimal | None = None
    final_spread: Decimal | None = None
    bond: str = ""


@dataclass(frozen=True)
class Proposal:
    schedule: Schedule
    initial: DerivedRate | None
    final: DerivedRate | None
    bond: str = ""
    """The one whose yield gave the final rate, if it was named."""


def propose(basis: Basis, parameters: Scalars) -> Proposal:
    year, initial, final = basis.year, None, None
    if (initial_rate := basis.initial_rate) is None:
        most = int(parameters.get("deficit.comparadores", year).value)
        initial = rates.initial_rate(year, basis.quotes, basis.shares, basis.own_spreads, most)
        initial_rate = initial.rate
    if (final_rate := basis.final_rate) is None:
        if (spread := basis.final_spread) is None:
            spread = parameters.get("deficit.diferencial_final", year).value
        final = rates.final_rate(year, basis.quotes, spread)
        final_rate = final.rate
    conditions = Conditions(year, basis.term, basis.amount, basis.closing_date, initial_rate, final_rate)
    return Proposal(schedule_of(conditions), initial, final, basis.bond if final else "")
