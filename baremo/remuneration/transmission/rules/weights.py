"""Each family's weight in the years before the service year (art. 15.6). The service year's is in each line."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from baremo.core.calendars import DAY
from baremo.core.money import ZERO
from baremo.remuneration.transmission.rules import YEARLY_WEIGHTS
from baremo.remuneration.transmission.rules.families import family_at
from baremo.remuneration.transmission.rules.faults import BadData
from baremo.remuneration.transmission.rules.groups import Line, without_zeros
from baremo.remuneration.transmission.rules.maintenance import NOTHING_TO_MAINTAIN, physical_units_of
from baremo.remuneration.transmission.rules.parameters import Parameters, Term, Typology
from baremo.remuneration.transmission.rules.service import span


class Weighed(NamedTuple):
    """What an installation weighs with, whatever the year."""

    family: str
    typology: str
    first_year: int
    last_year: int


def earlier_years(parameters: Parameters) -> range:
    """Going back from the one before the service year."""
    count = int(parameters[Term.REFERENCE_YEARS]) if parameters.has(YEARLY_WEIGHTS) else 0
    return range(parameters.service_year - 1, parameters.service_year - 1 - count, -1)


def weighed(line: Line, parameters: Parameters) -> tuple[Weighed, Decimal] | None:
    """With its physical units. Raises `BadData` for an inactive installation that was declared without them."""
    installation = line.installation
    if line.inactivity is None and line.family is None:
        return None
    if installation.excluded or not (installation.connected and installation.is_standard):
        return None
    start, end = span(installation)
    if installation.work in NOTHING_TO_MAINTAIN or start >= end or start.year >= parameters.service_year:
        return None
    typology = parameters.typologies.get(installation.typology or "")  # a comparison has lines of a later catalogue
    if typology is None or (family := line.family or family_at(typology, installation.voltage)) is None:
        return None
    last_year = min((end - DAY).year, parameters.service_year)
    return Weighed(family, typology.code, start.year, last_year), physical_units_of(installation, typology)[1]


def weight_value(typology: Typology, year: int, parameters: Parameters) -> Decimal:
    found = parameters.maintenance_value(typology, max(year, int(parameters[Term.UNIT_VALUES_FROM])))
    return found.value if found else ZERO


def with_earlier_weights(
    held: Sequence[dict[str, Decimal]], lines: Iterable[Line], parameters: Parameters, sign: int
) -> tuple[dict[str, Decimal], ...]:
    if not (years := earlier_years(parameters)):
        return ()
    units: dict[Weighed, Decimal] = defaultdict(Decimal)
    for line in lines:
        try:
            if found := weighed(line, parameters):
                units[found[0]] += found[1]
        except BadData:
            continue  # it has a warning
    weights = [defaultdict(Decimal, before) for before in held or [{}] * len(years)]
    for kind, amount in units.items():
        for year, by_family in zip(years, weights, strict=True):
            if kind.first_year <= year <= kind.last_year:
                by_family[kind.family] += (
                    sign * amount * weight_value(parameters.typologies[kind.typology], year, parameters)
                )
    return tuple(map(without_zeros, weights))


def lacks_weight(line: Line, parameters: Parameters) -> str:
    """The column without which an inactive installation cannot weigh in the years when it was in service."""
    try:
        if (years := earlier_years(parameters)) and (span(line.installation)[1] - DAY).year >= years[-1]:
            weighed(line, parameters)
    except BadData as bad:
        return bad.column
    return ""
