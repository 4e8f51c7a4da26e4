"""What the sheets' formulas share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from baremo.core.output.live import LiveColumn, LiveSheet
from baremo.core.output.tables import Heading, Value, amount
from baremo.remuneration.transmission.rules.records import LAG, Installation
from baremo.remuneration.transmission.rules.unit_value import UnitValue

NAMES = {
    "anio_servicio": f"ejercicio-{LAG}",
    "primer_dia": "DATE(anio_servicio,1,1)",
    "dia_de_cierre": "DATE(anio_servicio+1,1,1)",
    "holgura": "1+1E-15",
}
Getter = str | Callable[[Any], Value]
"""A function of the row's item, or the dotted name of one of its attributes."""


@dataclass(frozen=True)
class MethodParts:
    """What a regulatory period puts in the workbook. The texts are expressions in a row of their sheet."""

    incentive: str
    penalty: str
    """For a company that has an IGR and no exemption."""
    life: str
    greatest_beta: str
    more_ri: str = ""
    more_terms: Sequence[LiveColumn] = ()
    """Those that R adds."""
    company_columns: Sequence[LiveColumn] = ()
    is_amended: str = "FALSE()"
    """Whether an installation keeps the margin on all its aid, and takes `singular_value` if it is singular."""
    singular_value: str = "NA()"
    is_compared: str = "FALSE()"
    """Whether its unit value is needed even if its VI does not rest on it. `unit_compared` gives that value."""
    unit_compared: Callable[[Installation], UnitValue | None] = lambda installation: None
    installation_columns: Sequence[LiveColumn] = ()
    sheets: Sequence[LiveSheet] = ()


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


def euros(key: str, label: str, value: Getter, formula: str) -> LiveColumn:
    return worked(key, amount(f"{label} (€)", 1.4), value, formula, adds_up=True)


def sum_of_lines(column: str, owner: str = "[number]", condition: str = "") -> str:
    return f"ROUND(SUMIFS([Instalaciones.{column}],[Instalaciones.owner],{owner}{condition}),2)"
