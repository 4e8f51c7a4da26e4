"""What all the distributors of a year share."""

from collections.abc import Callable, Iterable
from datetime import datetime
from decimal import Decimal, localcontext
from itertools import groupby
from typing import NamedTuple

from baremo.core.money import ZERO
from baremo.remuneration.losses.rules.faults import Faults
from baremo.remuneration.losses.rules.hours import Hour, clock, hour_at, hours_of_year
from baremo.remuneration.losses.rules.metering import PRECISION, Concept, by_hour
from baremo.remuneration.losses.rules.profiles import Profiled, Profiles
from baremo.remuneration.losses.rules.published import (
    PRICE,
    SYSTEM_CONSUMPTION,
    TRANSMISSION_LOSSES,
    Curve,
    Published,
    spelled,
    tariff_key,
)
from baremo.remuneration.losses.rules.terms import Terms

NO_SYSTEM_DATA = "Sin datos del sistema no se descuentan las pérdidas de transporte, y el objetivo resulta más alto."


class Cell(NamedTuple):
    """The hours of one month that start at the same time on the clock, and are 24 apart."""

    month: int
    clock_hour: int
    hours: range


def _cells(moments: list[datetime]) -> list[Cell]:
    cells = []
    for (month, _), group in groupby(moments, lambda moment: (moment.month, moment.utcoffset())):
        stretch = list(group)
        end = hour_at(stretch[-1]) + 1
        cells += [Cell(month, moment.hour, range(hour_at(moment), end, 24)) for moment in stretch[:24]]
    return cells


class Setting:
    """`year` is that of the metering. `metered` and `profiled` cover every distributor, and stand in for the
    system's consumption in the hours for which it is not given."""

    def __init__(
        self,
        year: int,
        terms: Terms,
        *,
        prices: Published,
        coefficients: Published,
        profiles: Published,
        system: Published | None,
        metered: Callable[[], Curve],
        profiled: Iterable[Profiled],
    ) -> None:
        self.year, self.terms, self.hours = year, terms, hours_of_year(year)
        self.prices = prices.curves.get(PRICE, {})
        """In €/MWh."""
        self.profiles = Profiles(profiles.curves, self.hours)
        self.has_system = system is not None
        self.transmission_losses = system.curves.get(TRANSMISSION_LOSSES, {}) if system else {}
        self.given_consumption = system.curves.get(SYSTEM_CONSUMPTION, {}) if system else {}
        self.system_consumption = self.given_consumption
        if self.transmission_losses.keys() - self.given_consumption.keys():
            spread = self.profiles.spread(profiled, Faults())  # each distributor reports its own
            summed = by_hour(curve.items() for curve in (metered(), *spread.values()))
            self.system_consumption = summed | self.given_consumption
        self.unpriced = set(self.hours).difference(self.prices)
        self.without_system = set(self.hours).difference(self.transmission_losses) if system else set()

        # From here on, lists have a value for each of `hours`. What stands for a missing one is never used.
        moments = [clock(hour) for hour in self.hours]
        self.is_peak = [terms.is_peak(moment) for moment in moments]
        self.cells = _cells(moments)
        self.system_totals = [self.system_consumption.get(hour, ZERO) for hour in self.hours]
        with localcontext(PRECISION):
            self.weighted_prices = [terms.alfa.value * self.prices.get(hour, ZERO).scaleb(-3) for hour in self.hours]
            """α · P, in €/kWh."""
            self.transmission_rates = [
                self.transmission_losses.get(hour, ZERO) / consumed if consumed else ZERO
                for hour, consumed in zip(self.hours, self.system_totals, strict=True)
            ]
            """The transmission losses for each kWh consumed in the system."""
        self.official_tariffs = coefficients.official
        self._hourly = coefficients.curves
        self._tabled = {coefficient.key: coefficient for coefficient in coefficients.coefficients}
        self._factors: dict[Concept, Curve] = {}

    def places(self, hours: range) -> slice:
        return slice(hours.start - self.hours.start, hours.stop - self.hours.start) if hours else slice(0)

    def coefficient(self, concept: Concept, hour: Hour) -> tuple[Decimal, str] | None:
        """In percent, with its source: the tariff's for that hour, else its period's, else that for all periods."""
        key = tariff_key(concept.tariff)
        if hour in self._hourly.get(key, ()):
            return self._hourly[key][hour], f"coeficientes horarios de la tarifa {spelled(key)}"
        tabled = self._tabled.get((key, concept.period)) or self._tabled.get((key, 0))
        return (tabled.percent, tabled.source) if tabled else None

    def factors(self, concept: Concept) -> Curve:
        """1 + k, in each hour that has a k."""
        if concept not in self._factors:
            found = ((hour, self.coefficient(concept, hour)) for hour in self.hours)
            with localcontext(PRECISION):
                self._factors[concept] = {hour: 1 + k[0].scaleb(-2) for hour, k in found if k}
        return self._factors[concept]
