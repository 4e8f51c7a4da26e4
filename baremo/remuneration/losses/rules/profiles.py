"""Art. 3: consumers with no hourly meter take their hours from a profile."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal, localcontext
from itertools import accumulate
from typing import NamedTuple

from baremo.core.calendars import DAY
from baremo.remuneration.losses.rules.faults import Faults
from baremo.remuneration.losses.rules.hours import days_of, hours_of
from baremo.remuneration.losses.rules.metering import PRECISION
from baremo.remuneration.losses.rules.published import Curve, spelled


class Profiled(NamedTuple):
    """Energy read between two days, both included. `profile` is a `profile_key`."""

    tariff: str
    profile: str
    first: date
    last: date
    energy: Decimal


class Profiles:
    """A year's profiles. Each reading costs the same however long it is, so that there may be a million."""

    def __init__(self, curves: Mapping[str, Curve], year: range) -> None:
        self._curves, self._days = curves, days_of(year)
        self._running: dict[str, list[tuple[Decimal, int]]] = {}

    def spread(self, readings: Iterable[Profiled], faults: Faults) -> dict[tuple[str, str], Curve]:
        """By tariff and profile, each hour's energy: a reading's, times the hour's share of its coefficients."""
        steps: dict[tuple[str, str], dict[date, list]] = defaultdict(lambda: defaultdict(lambda: [Decimal(0), 0]))
        with localcontext(PRECISION):
            for reading in readings:
                if weight := self._weight(reading, faults):
                    for day, sign in ((reading.first, 1), (reading.last + DAY, -1)):
                        step = steps[reading.tariff, reading.profile][day]
                        step[0] += sign * reading.energy / weight
                        step[1] += sign
            return {key: self._curve(key[1], steps[key]) for key in sorted(steps)}

    def _weight(self, reading: Profiled, faults: Faults) -> Decimal | None:
        """The sum of the profile's coefficients over the reading's days."""
        curve, hours = self._curves.get(reading.profile, {}), hours_of(reading.first, reading.last)
        if reading.profile not in self._running:
            daily = ([curve[hour] for hour in hours_of(day) if hour in curve] for day in self._days)
            self._running[reading.profile] = list(
                accumulate(daily, lambda to, day: (to[0] + sum(day), to[1] + len(day)), initial=(Decimal(0), 0))
            )
        running, start = self._running[reading.profile], self._days[0]
        before, until = running[(reading.first - start).days], running[(reading.last - start).days + 1]
        if until[1] - before[1] < len(hours):
            faults.note(f"Falta el perfil {spelled(reading.profile)}", set(hours) - curve.keys())
            return None
        if until[0] == before[0]:
            faults.note(f"No se puede repartir un consumo, porque el perfil {spelled(reading.profile)} es cero,", hours)
        return until[0] - before[0]

    def _curve(self, profile: str, steps: Mapping[date, list]) -> Curve:
        """`steps` has, for a day, the change in the energy per unit of coefficient and in the readings under way."""
        curve: Curve = {}
        scale, under_way = Decimal(0), 0
        for day in self._days:
            if day in steps:
                scale, under_way = scale + steps[day][0], under_way + steps[day][1]
            if under_way:
                curve |= {hour: scale * self._curves[profile][hour] for hour in hours_of(day)}
        return curve
