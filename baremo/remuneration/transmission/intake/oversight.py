"""Investment plans, the reductions that they lead to, and the declared costs from which β is derived."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from baremo.core.intake import Choice, Column, Integer, Number, Problem, Row, Schema, Text, Unit
from baremo.core.text import identity
from baremo.remuneration.transmission.intake.companies import split_codes
from baremo.remuneration.transmission.intake.inventory import COMPANY, EUROS
from baremo.remuneration.transmission.rules.records import DeclaredCost

_MODES = ["general", "separacion"]
_MOST_YEARS = 3


def _year(help: str) -> Column:
    return Column("anio", Integer(1990, 2100), "Año", help, required=True, attribute="year")


# fmt: off
PLANS = Schema(
    "planes",
    (
        COMPANY,
        _year("Año de puesta en servicio al que se refiere el plan."),
        Column("volumen", Number(Unit.EUROS, minimum=Decimal("0.01")), "Volumen aprobado", "En euros.",
               ("VPI", "importe"), required=True, attribute="volume"),
    ),
    unique=("empresa", "anio"),
)
REDUCTIONS = Schema(
    "minoraciones",
    (
        COMPANY,
        Column("importe", EUROS, "Minoración", "En euros y en positivo: se resta del total.", required=True),
        Column("motivo", Text(), "Motivo", "Figurará en la memoria.", required=True),
    ),
    unique=("empresa",),
)
COSTS = Schema(
    "costes",
    (
        Column("codigo", Text(150), "Código",
               "El de la singular; o varios, separados por espacios, si su coste se declara junto.",
               ("códigos", "código instalación"), required=True),
        _year("Año del coste."),
        Column("modo", Choice(_MODES, {"MG": "general", "modo general": "general", "SA": "separacion",
                                       "separación de actividades": "separacion"}),
               "Modo contable", "general o separacion.", required=True),
        Column("coste", EUROS, "Coste de O&M", "En euros.", ("importe",), required=True),
        Column("deduccion", EUROS, "Deducción", "La parte del coste que no se reconoce, en euros y en positivo."),
        Column("motivo", Text(), "Motivo de la deducción", "Figurará en la memoria."),
    ),
    unique=("codigo", "anio", "modo"),
)
# fmt: on


def cost_from(values: Mapping[str, Any]) -> DeclaredCost:
    cost = DeclaredCost(split_codes(values["codigo"]), values["anio"], values["modo"], values["coste"])
    return replace(cost, deduction=values.get("deduccion", cost.deduction), reason=values.get("motivo", ""))


def cost_problems(rows: Iterable[Row]) -> Iterator[Problem]:
    """A missing mode, or a code in two groups, would tilt the mean."""
    groups: dict[frozenset[str], dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for number, values in rows:
        if values.get("deduccion") and "motivo" not in values:
            yield Problem("Toda deducción debe motivarse.", number, "motivo")
        if values.get("deduccion", 0) > values["coste"]:
            yield Problem("Supera al coste.", number, "deduccion")
        groups[frozenset(map(identity, split_codes(values["codigo"])))][values["anio"]].append(number)
    seen: set[str] = set()
    for keys, years in groups.items():
        first = min(min(numbers) for numbers in years.values())
        if not keys or keys & seen:
            yield Problem("Cada código debe figurar siempre solo, o siempre con los mismos.", first, "codigo")
        seen |= keys
        if len(years) > _MOST_YEARS:
            yield Problem(f"La media es de {_MOST_YEARS} años como mucho.", first, "anio")
        for year, numbers in years.items():
            if len(numbers) != len(_MODES):
                yield Problem(f"{year} debe tener una fila por cada uno de los dos modos.", numbers[0], "modo")
