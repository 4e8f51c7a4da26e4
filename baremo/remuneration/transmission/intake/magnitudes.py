"""Declared values that are too far from the unit cost to be in the right units, whatever the file says."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from baremo.core.errors import UserError
from baremo.core.formatting import euros, number
from baremo.remuneration.transmission.rules.faults import BadData
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import Installation
from baremo.remuneration.transmission.rules.unit_value import unit_value

TIMES = 30
"""About halfway, in orders of magnitude, between a right figure and one in thousands."""


class Outlier(NamedTuple):
    column: str
    message: str


def outliers(item: Installation, parameters: Parameters, known_cost: Decimal | None = None) -> Iterator[Outlier]:
    """`known_cost` is its unit cost, if the rules have worked it out."""
    # What others financed is not recognised, so a small recognised value may then be right.
    recognised = None if item.third_party_share or item.aid or item.eu_aid else item.recognised_value
    if not (item.real_value or recognised or item.unit_value):
        return
    cost = known_cost if known_cost and item.unit_value is None else _unit_cost(item, parameters)
    if not cost:
        return
    for column, value in (
        ("vi_real", item.real_value),
        ("vi_reconocido", recognised),
        ("vi_unitario", item.unit_value),
    ):
        if value and (value * TIMES <= cost or value >= cost * TIMES):
            times, side = (cost / value, "menor") if value < cost else (value / cost, "mayor")
            yield Outlier(
                column,
                f"El importe ({euros(value)}) es unas {number(times, 0)} veces {side} que el valor a costes unitarios "
                f"({euros(cost)}). Compruebe que va en euros, no en miles, y las unidades declaradas.",
            )


def _unit_cost(item: Installation, parameters: Parameters) -> Decimal | None:
    typology = parameters.typologies.get(item.typology or "")
    if not (typology and item.is_standard and item.units and parameters.has_unit_value(typology)):
        return None
    try:
        return unit_value(
            item if item.unit_value is None else replace(item, unit_value=None), typology, parameters
        ).value
    except (BadData, UserError):  # the rules did not need it, and the year may have none
        return None
