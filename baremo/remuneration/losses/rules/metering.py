"""Metered energy, added up by distributor, concept and hour. It is kept packed: a year is millions of figures."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Context, Decimal, localcontext
from functools import lru_cache
from typing import NamedTuple

from baremo.remuneration.losses.rules.faults import Faults
from baremo.remuneration.losses.rules.hours import Hour

PRECISION = Context(prec=38)
"""Sums and products of what files hold are exact in it. Only quotients are cut, far below a cent."""
_HOURS_IN_A_YEAR = 366 * 24


class Concept(NamedTuple):
    """The consumers of one tariff and period (0 for none). With no tariff, the border points."""

    tariff: str = ""
    period: int = 0

    def __str__(self) -> str:
        return f"{self.tariff}, periodo {self.period}" if self.period else self.tariff


BORDER = Concept()


@lru_cache(maxsize=4)
def _packed(span: range) -> "array[int]":
    return array("i", span)


@dataclass(slots=True)
class Series:
    """Energies in kWh, as text, and their hours. An hour may come several times, and then adds up."""

    hours: "array[int]" = field(default_factory=lambda: array("i"))
    energies: bytearray = field(default_factory=bytearray)
    span: range = range(0)
    _distinct: int = 0

    def __iter__(self) -> Iterator[tuple[Hour, Decimal]]:
        return zip(self.hours, map(Decimal, self.energies.decode().split()), strict=True)

    def over(self, span: range) -> list[Decimal]:
        """The energy of each hour of a span that holds all of its own."""
        if self.hours == _packed(span):
            return list(map(Decimal, self.energies.decode().split()))
        sums = by_hour([self])
        return [sums.get(hour, Decimal(0)) for hour in span]

    def extend(self, hours: Sequence[Hour], energies: str) -> None:
        """`hours` are in order."""
        self.hours.extend(hours)
        self.span = span_of([self.span, range(hours[0], hours[-1] + 1)])
        self.energies += f"{energies} ".encode()
        if len(self.hours) > 2 * max(self._distinct, _HOURS_IN_A_YEAR):
            sums = by_hour([self])
            self.hours, self._distinct = array("i", sums), len(sums)
            self.energies = bytearray("".join(f"{energy} " for energy in sums.values()).encode())


Meters = dict[Concept, Series]
"""One distributor's."""


class Metering(dict[str, Meters]):
    """By the `identity` of each distributor's key."""

    def add(self, distributor: str, concept: Concept, hours: Sequence[Hour], energies: str) -> None:
        meters = self.setdefault(distributor, {})
        if concept not in meters:
            meters[concept] = Series()
        meters[concept].extend(hours, energies)

    def spans(self) -> dict[str, range]:
        return {key: span_of(series.span for series in meters.values()) for key, meters in self.items()}

    def consumption(self) -> dict[Hour, Decimal]:
        return by_hour(series for meters in self.values() for series in consumption_series(meters))


def consumption_series(meters: Meters) -> list[Series]:
    return [series for concept, series in meters.items() if concept != BORDER]


def by_hour(sources: Iterable[Iterable[tuple[Hour, Decimal]]]) -> dict[Hour, Decimal]:
    sums: dict[Hour, Decimal] = defaultdict(Decimal)
    with localcontext(PRECISION):
        for source in sources:
            for hour, energy in source:
                sums[hour] += energy
    return dict(sums)


def span_of(spans: Iterable[range]) -> range:
    """From the first hour to the last."""
    ends = [end for span in spans if span for end in (span[0], span[-1])]
    return range(min(ends), max(ends) + 1) if ends else range(0)


def note_gaps(faults: Faults, name: str, span: range, meters: Meters, profiled: Iterable[Hour] = ()) -> None:
    """Every hour between a distributor's first and its last must have border energy."""
    metered = meters[BORDER].hours if BORDER in meters else ()
    if metered != _packed(span) and (lacking := set(span).difference(metered)):
        consumed = set(profiled).union(*(series.hours for series in meters.values()))
        faults.note(f"{name} no tiene ninguna medida", lacking - consumed)
        faults.note(f"{name} tiene consumo y no tiene energía en frontera", lacking & consumed)
