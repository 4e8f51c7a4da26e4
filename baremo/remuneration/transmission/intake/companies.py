"""What the regulator holds on each company: its own data, its unavailability, its singularity rulings."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from baremo.core.formatting import listing
from baremo.core.intake import Choice, Column, Date, Flag, Integer, Number, Problem, Row, Schema, Text, Unit
from baremo.remuneration.transmission.intake.inventory import CODE, COMPANY, EUROS
from baremo.remuneration.transmission.rules.corrections import printed
from baremo.remuneration.transmission.rules.families import FAMILIES
from baremo.remuneration.transmission.rules.methods import METHODS
from baremo.remuneration.transmission.rules.records import Company, Ruling, Spending, Unavailability

_PERCENT = Number(Unit.PERCENT, maximum=100)
_SIGNED_EUROS = Number(Unit.EUROS, minimum=-(10**12))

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
        Column("disponibilidad_inicial", _PERCENT, "Disponibilidad inicial",
               "La D anterior a una corrección de los índices, para mostrar el incentivo que resultaba.",
               attribute="first_availability"),
        Column("ajuste_fibra", EUROS, "Ajuste por fibra óptica", "En euros y en positivo: se resta del total.",
               attribute="fibre_adjustment"),
        Column("exenta_prudencia", Flag(), "Exenta de la penalización", "sí, en los casos del art. 19.3.",
               attribute="is_exempt_from_prudence"),
        Column("igr_grupo", Number(Unit.FRACTION, maximum=1), "Índice global de ratios del grupo",
               "En tanto por uno. Si alcanza el umbral, no hay penalización (art. 19.4).",
               attribute="group_ratio_index"),
        Column("ri_pre1998_2015", EUROS, "RI de 2015 anterior a 1998",
               "Para calcular vi_pre1998 y su vida residual, en vez de indicarlos.", attribute="pool_return_2015"),
        Column("vida_residual_2011", Integer(3, 100), "Vida residual en 2011",
               "Con ri_pre1998_2015: la de la Orden IET/2442/2013, en años.", attribute="pool_life_2011"),
        Column("incremento_vida_residual", Integer(0, 100), "Incremento de la vida residual",
               "Con ri_pre1998_2015: los años añadidos por renovación y mejora.", attribute="pool_life_added"),
        Column("tim", Number(maximum=366 * 24 * 60), "Tiempo de interrupción medio",
               "Desde 2026. En minutos; o bien, ens_mwh y demanda_mwh.", ("TIM (min)", "TIM (minutos)"),
               attribute="interruption_time"),
        Column("ens_mwh", Number(), "Energía no suministrada (MWh)", "Desde 2026. La del año n − 2.",
               attribute="energy_not_supplied"),
        Column("demanda_mwh", Number(minimum=1), "Demanda (MWh)", "Desde 2026. La del año n − 2.", attribute="demand"),
        Column("incentivo_calidad", _SIGNED_EUROS, "Incentivo de calidad",
               "Desde 2026. En euros y con su signo, solo si no debe calcularse con la fórmula.",
               attribute="quality_incentive"),
        Column("motivo_calidad", Text(), "Motivo del incentivo de calidad",
               "De dónde sale ese importe. Figurará en la memoria.", attribute="quality_reason"),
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
SPENDING = Schema(
    "obra_en_curso",
    (
        replace(CODE, help="El de la instalación singular."),
        Column("anio", Integer(1990, 2100), "Año", "Año en que se invirtió.", required=True, attribute="year"),
        Column("importe", EUROS, "Importe", "Lo invertido en ese año, sin acumular.", required=True,
               attribute="amount"),
        Column("terceros", EUROS, "Financiado por terceros", "De ese importe, en euros.", attribute="third_parties"),
        Column("ayudas", EUROS, "Ayudas públicas", "Las percibidas ese año, en euros.", attribute="aid"),
    ),
    unique=("codigo", "anio"),
)
ADJUSTMENTS = Schema(
    "ajustes",
    (
        COMPANY,
        Column("ejercicio", Integer(1990, 2100), "Ejercicio", "El que fijó el ajuste: 2028 o 2031.", required=True),
        Column("importe", _SIGNED_EUROS, "Importe", "El ajuste del valor de inversión, con su signo.", ("ajuste",),
               required=True),
    ),
    unique=("empresa", "ejercicio"),
)
# fmt: on
_NEEDED_WITH = {
    "ri_pre1998_2015": "vida_residual_2011",
    "vida_residual_2011": "ri_pre1998_2015",
    "incremento_vida_residual": "ri_pre1998_2015",
    "incentivo_calidad": "motivo_calidad",
    "motivo_calidad": "incentivo_calidad",
}
_BETWEEN_CODES = re.compile(r"[\s,;|]+")


def company_problems(rows: Iterable[Row]) -> Iterator[Problem]:
    for number, values in rows:
        if values.get("vi_pre1998") and "vida_residual_2020" not in values:
            yield Problem(
                "Falta la vida residual, sin la cual no se puede retribuir vi_pre1998.", number, "vida_residual_2020"
            )
        for column, needed in _NEEDED_WITH.items():
            if column in values and needed not in values:
                yield Problem(f"Falta este dato, que debe acompañar a {column}.", number, needed)
        if "ens_mwh" in values and not values.keys() & {"demanda_mwh", "tim"}:
            yield Problem("Falta este dato, que debe acompañar a ens_mwh.", number, "demanda_mwh")
        if "ens_mwh" in values and values["ens_mwh"] > values.get("demanda_mwh", values["ens_mwh"]):
            yield Problem("Supera a la demanda. Las dos van en MWh.", number, "ens_mwh", printed(values["ens_mwh"]))
        if "ri_pre1998_2015" in values and values.keys() & {"vi_pre1998", "vida_residual_2020"}:
            message = "O se indica el conjunto anterior a 1998, o se calcula con este dato. Quite una de las dos cosas."
            yield Problem(message, number, "ri_pre1998_2015")
        for column in ("disponibilidad", "disponibilidad_minima", "disponibilidad_inicial"):
            if 0 < values.get(column, 0) <= 1:
                yield Problem("Va en tanto por ciento: 98,10 y no 0,981.", number, column, printed(values[column]))


def adjustment_problems(rows: Iterable[Row], year: int) -> Iterator[Problem]:
    """One of a later year is only ignored."""
    setting = [set_in for method in METHODS for set_in in method.adjustment_years]
    for number, values in rows:
        if values["ejercicio"] <= year and values["ejercicio"] not in setting:
            message = f"Un ajuste trienal se fija en {listing(map(str, setting), 'o')}."
            yield Problem(message, number, "ejercicio", str(values["ejercicio"]))


def with_adjustments(companies: Iterable[Company], rows: Iterable[Mapping[str, Any]]) -> tuple[Company, ...]:
    by_key = {company.key: company for company in companies}
    for values in rows:
        company = by_key.get(values["empresa"], Company(values["empresa"]))
        adjustments = sorted([*company.adjustments, (values["ejercicio"], values["importe"])])
        by_key[company.key] = replace(company, adjustments=tuple(adjustments))
    return tuple(by_key.values())


def spending_from(values: Mapping[str, Any]) -> Spending:
    return Spending(**SPENDING.attributes(values))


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
