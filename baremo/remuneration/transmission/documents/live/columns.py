"""What the sheets' formulas share."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

from baremo.core.output.live import LiveColumn
from baremo.core.output.tables import Heading, Value
from baremo.remuneration.transmission.rules.records import LAG

NAMES = {
    "anio_servicio": f"ejercicio-{LAG}",
    "primer_dia": "DATE(anio_servicio,1,1)",
    "dia_de_cierre": "DATE(anio_servicio+1,1,1)",
    "holgura": "1+1E-15",
}
Getter = str | Callable[[Any], Value]
"""A function of the row's item, or the dotted name of one of its attributes."""


def rounded(expression: str) -> str:
    """Binary arithmetic can leave an exact half cent just short. `holgura` lifts it, so that it rounds up."""
    return f"ROUND(({expression})*holgura,2)"


def _getter(value: Getter) -> Callable[[Any], Value]:
    return attrgetter(value) if isinstance(value, str) else value


def fixed(key: str, heading: Heading, value: Getter, *, adds_up: bool = False) -> LiveColumn:
    return LiveColumn(key, heading, _getter(value), adds_up=adds_up)


def given(key: str, heading: Heading, value: Getter) -> LiveColumn:
    return LiveColumn(key, heading, _getter(value), is_input=True)


def worked(key: str, heading: Heading, value: Getter, formula: str, *, adds_up: bool = False) -> LiveColumn:
    return LiveColumn(key, heading, _getter(value), formula, adds_up=adds_up)
