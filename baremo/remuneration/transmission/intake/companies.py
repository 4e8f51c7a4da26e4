"""What the regulator holds on each company: its own data, its unavailability, its singularity rulings."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from baremo.core.intake import Choice, Column, Date, Integer, Number, Problem, Row, Schema, Text, Unit
from baremo.remuneration.transmission.intake.inventory import COMPANY, EUROS
from baremo.remuneration.transmission.rules.corrections import printed
from baremo.remuneration.transmission.rules.families import FAMILIES
from baremo.remuneration.transmission.rules.records import Company, Ruling, Unavailability

_PERCENT = Number(Unit.PERCENT, maximum=100)

# fmt: off
COMPANIES = Schema(
    "empresas",
    (
        replace(COMPANY, attribute="key"),
        Column("nombre", Text(200), "Nombre", "Como debe figurar en la resolución.", ("razón social",),
               attribute="name"),
        Column("vi_pre1998", EUROS, "VI anterior a 1998",
               "Valor de inversión del conjunto de instalaciones anteriores a 1998, en euros.",
               attribute="pool_value"),
        Column("vida_residual_2020", Integer(-100, 100), "Vida residual en 2020",
               "Años que le quedaban a ese conjunto en el ejercicio 2020.", ("vida residual", "VR"),
               attribute="pool_life"),
        Column("theta", Number(Unit.FRACTION, minimum=-1, maximum=1), "Factor de eficiencia θ",
               "En tanto por uno: 0,13.", ("θ", "factor eficiencia"), attribute="theta"),
        Column("ingresos_otras_actividades", EUROS, "Ingresos de otras actividades",
               "Los obtenidos con activos de transporte, en euros.", attribute="other_income"),
        Column("igr", Number(Unit.FRACTION, maximum=1), "Índice global de ratios", "En tanto por uno: 0,95.",
               attribute="ratio_index"),
        Column("disponibilidad", _PERCENT, "Disponibilidad D",
               "En tanto por ciento, solo si no debe calcularse con los índices.", ("D",),
               attribute="availability"),
        Column("disponibilidad_minima", _PERCENT, "Disponibilidad mínima",
               "En tanto por ciento, solo si no debe calcularse con los índices.", ("Dmin",),
               attribute="minimum_availability"),
    ),
    unique=("empresa",),
)
UNAVAILABILITY = Schema(
    "indisponibilidad",
    (
        COMPANY,
        Column("familia", Choice(list(FAMILIES), {label: key for key, label in FAMILIES.items()},
                                 unknown="No es una familia de instalaciones."),
               "Familia", "Por ejemplo, linea_aerea_400.", required=True, attribute="family"),
        Column("anio", Integer(1990, 2100), "Año", "Año al que se refiere el índice.", ("ejercicio", "anyo"),
               required=True, attribute="year"),
        Column("indisponibilidad", _PERCENT, "Índice de indisponibilidad", "En tanto por ciento: 1,84.",
               ("índice", "II", "IIF"), required=True, attribute="index"),
    ),
    unique=("empresa", "familia", "anio"),
)
RULINGS = Schema(
    "singularidades",
    (
        Column("referencia", Text(150), "Referencia", "Cómo se cita la resolución de singularidad.",
               ("resolución",), required=True, attribute="reference"),
        Column("fecha", Date(), "Fecha", "Fecha de la resolución.", required=True, attribute="issued"),
        Column("importe", Number(Unit.EUROS, minimum=Decimal("0.01")), "Importe",
               "Valor de inversión que figura en ella, en euros.", required=True, attribute="amount"),
        Column("codigos", Text(20_000), "Códigos",
               "Las instalaciones que ampara, separadas por espacios o comas.", ("instalaciones", "código"),
               required=True, attribute="codes"),
    ),
    unique=("referencia",),
)
# fmt: on
_BETWEEN_CODES = re.compile(r"[\s,;|]+")


def company_problems(rows: Iterable[Row]) -> Iterator[Problem]:
    for number, values in rows:
        if values.get("vi_pre1998") and "vida_residual_2020" not in values:
            yield Problem(
                "Falta la vida residual, sin la cual no se puede retribuir vi_pre1998.", number, "vida_residual_2020"
            )
        for column in ("disponibilidad", "disponibilidad_minima"):
            if 0 < values.get(column, 0) <= 1:
                yield Problem("Va en tanto por ciento: 98,10 y no 0,981.", number, column, printed(values[column]))


def ruling_problems(rows: Iterable[Row]) -> list[Problem]:
    message = "Indique al menos un código."
    return [Problem(message, number, "codigos") for number, values in rows if not ruling_from(values).codes]


def company_from(values: Mapping[str, Any]) -> Company:
    return Company(**COMPANIES.attributes(values))


def unavailability_from(values: Mapping[str, Any]) -> Unavailability:
    return Unavailability(**UNAVAILABILITY.attributes(values))


def split_codes(text: str) -> tuple[str, ...]:
    return tuple(filter(None, _BETWEEN_CODES.split(text)))


def ruling_from(values: Mapping[str, Any]) -> Ruling:
    return Ruling(values["referencia"], values["fecha"], values["importe"], split_codes(values["codigos"]))
