"""The market's hours: 1 to 24 of a Madrid day, and 23 or 25 when the clocks change."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import groupby
from zoneinfo import ZoneInfo

from baremo.core.calendars import DAY
from baremo.core.formatting import counted, listing, short_date

Hour = int
"""Whole hours since 1970 in UTC, so that consecutive hours are consecutive numbers."""
MADRID = ZoneInfo("Europe/Madrid")
_MOST_NAMED = 100
_LONGEST_SPELLED_RUN = 3


def hour_at(moment: datetime) -> Hour:
    return int(moment.timestamp() // 3600)


@lru_cache(maxsize=4096)
def hours_of(first: date, last: date | None = None) -> range:
    """The hours of a day, or of several, both ends included."""
    return range(*(hour_at(datetime.combine(day, time(), MADRID)) for day in (first, (last or first) + DAY)))


def hours_of_year(year: int) -> range:
    return hours_of(date(year, 1, 1), date(year, 12, 31))


def hours_of_month(year: int, month: int) -> range:
    first = date(year, month, 1)
    return hours_of(first, (first + timedelta(31)).replace(day=1) - DAY)


def clock(hour: Hour) -> datetime:
    """What Madrid's clocks show when the hour starts."""
    return datetime.fromtimestamp(hour * 3600, MADRID)


def day_of(hour: Hour) -> date:
    return clock(hour).date()


def days_of(hours: range) -> list[date]:
    first = day_of(hours[0])
    return [first + timedelta(offset) for offset in range((day_of(hours[-1]) - first).days + 1)]


def position(hour: Hour) -> int:
    """Its number within its day, from 1."""
    return hour - hours_of(day_of(hour)).start + 1


def no_such_hour(day: date, number: int) -> str:
    return f"El {short_date(day)} tiene {len(hours_of(day))} horas, y no existe la hora {number}."


def named(hours: Iterable[Hour]) -> str:
    """«26 horas: 01/03/2020 (todo el día); 05/03/2020 (horas 3 y 4)»."""
    ordered = sorted(set(hours))
    entries = list(_entries(ordered))
    rest = f"; y {len(entries) - _MOST_NAMED} fechas más" if len(entries) > _MOST_NAMED else ""
    return f"{counted(len(ordered), 'hora', 'horas')}: {'; '.join(entries[:_MOST_NAMED])}{rest}"


def _entries(ordered: list[Hour]) -> Iterator[str]:
    days = [(day, list(hours)) for day, hours in groupby(ordered, day_of)]
    for is_whole, group in groupby(days, lambda item: len(item[1]) == len(hours_of(item[0]))):
        if is_whole:
            for run in runs(day.toordinal() for day, _ in group):
                spelled = [short_date(date.fromordinal(ordinal)) for ordinal in run]
                if len(run) > _LONGEST_SPELLED_RUN:
                    yield f"del {spelled[0]} al {spelled[-1]}"
                else:
                    yield from (f"{day} (todo el día)" for day in spelled)
        else:
            yield from (f"{short_date(day)} ({numbered(map(position, hours))})" for day, hours in group)


def runs(numbers: Iterable[int]) -> list[list[int]]:
    pairs = groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    return [[number for _, number in run] for _, run in pairs]


def numbered(numbers: Iterable[int], singular: str = "hora", plural: str = "horas") -> str:
    """«horas 1 a 5 y 9»."""
    found = runs(numbers)
    parts = [text for run in found for text in ([f"{run[0]} a {run[-1]}"] if len(run) > 2 else map(str, run))]
    return f"{singular if sum(map(len, found)) == 1 else plural} {listing(parts)}"
