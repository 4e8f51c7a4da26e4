"""Interest, payments and outstanding debt of a right (annexes III and IV), in thousands of euros."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from baremo.core.errors import UserError
from baremo.core.formatting import number
from baremo.core.money import ONE, ZERO, cents

YEAR = 365
_LONGEST_TERM, _LARGEST_AMOUNT, _LOWEST_RATE, _HIGHEST_RATE = 50, 10**9, -50, 100


def in_euros(thousands: Decimal) -> Decimal:
    return cents(thousands * 1000)


def day_number(day: date) -> int:
    """Counts days in years of 365 (first additional provision): 29 February repeats the day before."""
    common = date(2001, day.month, min(day.day, 28) if day.month == 2 else day.day)
    return day.year * YEAR + common.timetuple().tm_yday


def growth(rate: Decimal, days: int) -> Decimal:
    return (ONE + rate / 100) ** (Decimal(days) / YEAR)


def daily_rate(rate: Decimal) -> Decimal:
    """Annex I, in percent."""
    return (growth(rate, 1) - 1) * 100


def check_amount(amount: Decimal) -> None:
    if not 0 <= amount <= _LARGEST_AMOUNT or amount != round(amount, 2):
        raise UserError(
            f"El importe va en miles de euros, entre 0 y {number(_LARGEST_AMOUNT)} y con dos decimales como máximo."
        )


def check_rate(rate: Decimal) -> None:
    if not _LOWEST_RATE <= rate <= _HIGHEST_RATE or rate != round(rate, 3):
        raise UserError(
            f"Los tipos van en porcentaje, entre {_LOWEST_RATE} y {_HIGHEST_RATE} y con tres decimales como máximo."
        )


def check_periods(year: int, term: int, closing_date: date) -> None:
    if not 2 <= term <= _LONGEST_TERM:
        raise UserError(f"El plazo debe estar entre 2 y {_LONGEST_TERM} años.")
    if closing_date.year != year + 1:
        raise UserError(f"La liquidación de cierre de {year} debe tener fecha de {year + 1}.")


@dataclass(frozen=True)
class Conditions:
    year: int
    term: int
    amount: Decimal
    closing_date: date
    initial_rate: Decimal
    final_rate: Decimal
    early_repayments: Mapping[int, Decimal] = field(default_factory=dict)
    """By year, out of a surplus. Each counts at 31 December."""

    @property
    def days(self) -> int:
        return self.term * YEAR

    @property
    def initial_days(self) -> int:
        return day_number(self.closing_date) - (self.year + 1) * YEAR

    def days_between(self, start: date, end: date) -> tuple[int, int]:
        """From the day after `start` to `end`: those of the initial period, and those of the final one."""
        first, last, closing = day_number(start), day_number(max(start, end)), day_number(self.closing_date)
        turn = min(max(closing, first), last)
        return turn - first, last - turn


@dataclass(frozen=True)
class Loan:
    """A value repaid at a constant daily pace over `days`. Its figures are not rounded."""

    value: Decimal
    rate: Decimal
    days: int

    def payment(self, days: int) -> Decimal:
        if not self.rate:
            return self.value * days / self.days
        return self.value * (growth(self.rate, days) - 1) / (1 - growth(self.rate, -self.days))

    def interest(self, outstanding: Decimal, days: int) -> Decimal:
        return outstanding * (growth(self.rate, days) - 1)


@dataclass(frozen=True)
class Span:
    """The initial period, or one year's part of the final one."""

    year: int
    days: int
    loan: Loan
    opening: Decimal
    interest: Decimal
    payment: Decimal
    settles: bool = False
    """Its payment is whatever leaves nothing outstanding."""
    repaid_early: Decimal = ZERO

    @property
    def principal(self) -> Decimal:
        return self.payment - self.interest

    @property
    def outstanding(self) -> Decimal:
        return self.opening - self.principal - self.repaid_early


@dataclass(frozen=True)
class Accrual:
    """The value of the right on a day (art. 8.3). Only rounding it once gives the figure of the preamble."""

    span: Span
    days: int
    interest: Decimal
    payment: Decimal

    @property
    def value(self) -> Decimal:
        return cents(self.span.opening + self.interest - self.payment)


@dataclass(frozen=True)
class Schedule:
    conditions: Conditions
    initial: Span
    final: tuple[Span, ...]

    @property
    def base_value(self) -> Decimal:
        return self.initial.outstanding

    @property
    def years(self) -> range:
        return range(self.initial.year, self.initial.year + self.conditions.term)

    def spans_of(self, year: int) -> list[Span]:
        return [span for span in (self.initial, *self.final) if span.year == year]

    def payment_of(self, year: int) -> Decimal:
        return sum((span.payment for span in self.spans_of(year)), ZERO)

    def outstanding_at(self, year: int) -> Decimal:
        """At 31 December."""
        if year == self.conditions.year:
            return self.conditions.amount
        return spans[-1].outstanding if (spans := self.spans_of(year)) else ZERO

    def accrual_on(self, day: date) -> Accrual:
        """Counts the days before `day`, since that one is the assignee's."""
        elapsed = day_number(day) - day.year * YEAR - ((day.month, day.day) != (2, 29))
        for span in self.spans_of(day.year):
            if elapsed < span.days:
                return Accrual(span, elapsed, span.loan.interest(span.opening, elapsed), span.loan.payment(elapsed))
            elapsed -= span.days
        raise UserError(f"El derecho solo tiene valor de {self.years[0]} a {self.years[-1]}.")


def schedule_of(conditions: Conditions) -> Schedule:
    check_amount(conditions.amount)
    check_rate(conditions.initial_rate)
    check_rate(conditions.final_rate)
    check_periods(conditions.year, conditions.term, conditions.closing_date)
    first, last, days = conditions.year + 1, conditions.year + conditions.term, conditions.initial_days
    amount = cents(conditions.amount)
    # The source prints the initial period's days in this denominator. Only the whole term gives its own result.
    loan = Loan(amount, conditions.initial_rate, conditions.days)
    initial = Span(first, days, loan, amount, cents(loan.interest(amount, days)), cents(loan.payment(days)))
    loan = Loan(initial.outstanding, conditions.final_rate, conditions.days - days)
    outstanding, final = initial.outstanding, []
    for year in range(first, last + 1):
        days = YEAR - conditions.initial_days if year == first else YEAR
        interest, regular = cents(loan.interest(outstanding, days)), cents(loan.payment(days))
        owed = outstanding + interest
        settles = year == last or regular > owed
        payment = owed if settles else regular
        early = min(conditions.early_repayments.get(year, ZERO), owed - payment)
        final.append(span := Span(year, days, loan, outstanding, interest, payment, settles, early))
        outstanding = span.outstanding
        if early:
            loan = Loan(outstanding, loan.rate, (last - year) * YEAR)
    return Schedule(conditions, initial, tuple(final))
