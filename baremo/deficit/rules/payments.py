"""From a year's annuity to each holder's cents (arts. 8.4 and 16, and the second additional provision)."""

from calendar import monthrange
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from baremo.core.money import apportion, cents, from_cents, to_cents, total
from baremo.deficit.rules import FEBRUARY
from baremo.deficit.rules.holdings import Holdings, Tenure
from baremo.deficit.rules.schedule import Conditions, Schedule, growth, in_euros

MONTHS = range(1, 13)


def instalment(annuity: Decimal, month: int) -> Decimal:
    """Twelve equal parts, rounded down, and the odd cents in the last."""
    part, odd = divmod(to_cents(annuity), len(MONTHS))
    return from_cents(part + (odd if month == MONTHS[-1] else 0))


def month_ends(year: int, month: int) -> tuple[date, date]:
    """Every year has 365 days (first additional provision), so 29 February counts for nobody."""
    last = 28 if month == 2 and FEBRUARY.applies else monthrange(year, month)[1]
    return date(year, month, 1), date(year, month, last)


@dataclass(frozen=True)
class Part:
    """One holder's part of `whole`, which is shared by percentage and days over `days`."""

    whole: Decimal
    days: int
    tenures: list[Tenure]
    amount: Decimal

    @property
    def exact(self) -> Decimal:
        return self.whole * _weight(self.tenures) / (100 * self.days)

    @property
    def rests_on_leap_day(self) -> bool:
        """Whether it was shared over a February of 29 days, in which its holder's share changed."""
        return self.days == 29 and any(tenure.days != self.days for tenure in self.tenures)


def _weight(tenures: list[Tenure]) -> Decimal:
    return total(tenure.share * tenure.days for tenure in tenures)


def share_out(whole: Decimal, holdings: Holdings, first: date, last: date) -> dict[str, Part]:
    tenures = holdings.tenures(first, last)
    amounts = apportion(whole, {holder: _weight(own) for holder, own in tenures.items()})
    return {holder: Part(whole, (last - first).days + 1, own, amounts[holder]) for holder, own in tenures.items()}


def monthly_parts(annuity: Decimal, holdings: Holdings, year: int, month: int) -> dict[str, Part]:
    return share_out(instalment(annuity, month), holdings, *month_ends(year, month))


def year_end_parts(amount: Decimal, holdings: Holdings, year: int) -> dict[str, Part]:
    """What goes by the holdings of 31 December: the outstanding debt, and an early repayment."""
    return share_out(amount, holdings, date(year, 12, 31), date(year, 12, 31))


def all_payments(schedule: Schedule, holdings: Holdings) -> Iterator[tuple[int, int, str, Decimal]]:
    for year in schedule.years:
        for month in MONTHS:
            for holder, part in monthly_parts(in_euros(schedule.payment_of(year)), holdings, year, month).items():
                yield year, month, holder, part.amount


@dataclass(frozen=True)
class Flow:
    """A sum that earns interest from the day after `since`, at the rate of each period."""

    amount: Decimal
    since: date
    initial_days: int
    final_days: int


@dataclass(frozen=True)
class Interest:
    """On a month's difference since that month was paid, less on each part of it since that part was made up."""

    until: date
    initial_rate: Decimal
    final_rate: Decimal
    flows: list[Flow]

    @property
    def amount(self) -> Decimal:
        def factor(flow: Flow) -> Decimal:
            return growth(self.initial_rate, flow.initial_days) * growth(self.final_rate, flow.final_days)

        return cents(total(flow.amount * (factor(flow) - 1) for flow in self.flows))


def interest_on(sums: Iterable[tuple[Decimal, date]], conditions: Conditions, until: date) -> Interest:
    flows = [Flow(amount, since, *conditions.days_between(since, until)) for amount, since in sums if since < until]
    return Interest(until, conditions.initial_rate, conditions.final_rate, flows)
