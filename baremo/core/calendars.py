"""Administrative time (Ley 39/2015 arts. 30 and 31)."""

import calendar
from collections.abc import Iterable
from datetime import date, timedelta
from functools import cache

DAY = timedelta(days=1)
_MADRID_CITY = ((5, 15), (11, 9))
"""San Isidro and la Almudena. When the council moves one off a weekend, an administrator adds the new day."""


@cache
def _official_holidays(year: int) -> frozenset[date]:
    import holidays

    regional = holidays.country_holidays("ES", subdiv="MD", years=year)
    return frozenset({*regional, *(date(year, month, day) for month, day in _MADRID_CITY)})


def target_days(first: date, last: date) -> list[date]:
    """The business days of the European Central Bank's TARGET calendar, both ends included."""
    import holidays

    closed = holidays.financial_holidays("ECB", years=range(first.year, last.year + 1))
    days = (first + offset * DAY for offset in range((last - first).days + 1))
    return [day for day in days if day.weekday() < calendar.SATURDAY and day not in closed]


class BusinessCalendar:
    """Weekdays, less the national and Madrid holidays and any `extra_holidays`."""

    def __init__(self, extra_holidays: Iterable[date] = ()) -> None:
        self._extra = frozenset(extra_holidays)

    def is_business_day(self, day: date) -> bool:
        return day.weekday() < calendar.SATURDAY and day not in self._extra and day not in _official_holidays(day.year)

    def on_or_after(self, day: date) -> date:
        """Where a last day moves to (art. 30.5), and when a filing counts as made (art. 31.2.b)."""
        while not self.is_business_day(day):
            day += DAY
        return day

    def add_business_days(self, notified: date, days: int) -> date:
        """The last day of a term in days, which starts the day after (arts. 30.2 and 30.3)."""
        for _ in range(days):
            notified = self.on_or_after(notified + DAY)
        return notified

    def add_months(self, notified: date, months: int) -> date:
        """The last day of a term in months: date to date, or the month's last day (art. 30.4)."""
        year, month = divmod(notified.year * 12 + notified.month - 1 + months, 12)
        last = calendar.monthrange(year, month + 1)[1]
        return self.on_or_after(date(year, month + 1, min(notified.day, last)))
