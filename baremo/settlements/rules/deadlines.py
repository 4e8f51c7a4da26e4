"""The year's calendar (art. 6, annex I.10 and I.11, Ley 24/2013 art. 18.2). Each date is the last day allowed."""

import calendar
from dataclasses import dataclass
from datetime import date, timedelta

from baremo.core.calendars import DAY, BusinessCalendar, target_days
from baremo.core.formatting import month_name
from baremo.core.parameters.values import Scalars
from baremo.settlements.rules.records import MONTHS, Regime


def _month(year: int, period: int) -> tuple[int, int]:
    """Periods 13 and 14 are the next January and February."""
    years, month = divmod(period - 1, MONTHS)
    return year + years, month + 1


def period_name(year: int, period: int) -> str:
    if period > Regime.COVERAGE.last_monthly:
        return "cierre"
    return month_name(*_month(year, period)) + (f", por consumos de {year}" if period > MONTHS else "")


@dataclass(frozen=True)
class Deadlines:
    year: int
    regime: Regime
    scalars: Scalars
    days: BusinessCalendar

    def _number(self, key: str) -> int:
        return int(self.scalars.get(f"liquidaciones.{key}", self.year).value)

    def _day(self, key: str, period: int) -> date:
        year, month = _month(self.year, period)
        return date(year, month, max(1, min(self._number(key), calendar.monthrange(year, month)[1])))

    def start(self, period: int) -> date:
        return date(*_month(self.year, period), 1)

    def opening(self, period: int) -> date:
        """The first day on which a month's billing is known."""
        return self.start(period + 1)

    def declaration(self, period: int) -> date:
        return self.definitive if period > self.regime.last_monthly else self._day("dia_declaracion", period + 1)

    def charges(self, period: int) -> date:
        if period > self.regime.last_monthly:
            return self.definitive
        return self.days.on_or_after(self._day("dia_cuotas", period + 2))

    def notification(self, period: int) -> date:
        return self.definitive if period > self.regime.last_monthly else self._day("dia_notificacion", period + 2)

    @property
    def definitive(self) -> date:
        """Under the decree, the last day on which a notice leaves its whole term before the limit for paying."""
        if self.regime is not Regime.DECREE:
            return date(self.year + 1, 12, 1)
        day = self._definitive_paid_by
        while self.payment(day) > self._definitive_paid_by:
            day -= DAY
        return day

    @property
    def _definitive_paid_by(self) -> date:
        """Annex I.10."""
        return date(self.year + 1, 3, 31)

    def definitive_payment(self, notified_on: date) -> date:
        """A late notice shortens the term, unless the decree's limit has already come."""
        if self.regime is Regime.DECREE and notified_on < self._definitive_paid_by:
            return min(self.payment(notified_on), self._definitive_paid_by)
        return self.payment(notified_on)

    def payment(self, notified_on: date) -> date:
        return self.days.on_or_after(notified_on + timedelta(self._number("plazo_pago")))


def execution_day(due_on: date, today: date) -> date:
    """The last TARGET day within the term, since a later one would earn interest. If none is left, the next one."""
    week = timedelta(7)
    in_time = target_days(max(today, due_on - week), due_on)
    return in_time[-1] if in_time else target_days(today, today + week)[0]
