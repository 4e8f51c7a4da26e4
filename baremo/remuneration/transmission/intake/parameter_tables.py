"""The tables that transmission adds to a parameter set."""

from collections.abc import Iterator, Mapping
from typing import Any

from baremo.core.intake import Choice, Column, Integer, Key, Number, Schema, Text, Unit
from baremo.core.parameters.tables import CONFIRMED, PERIOD, SOURCE, ParameterTable, register
from baremo.remuneration.transmission.rules.parameters import TERRITORIES, Equipment
from baremo.remuneration.transmission.rules.unit_value import COEFFICIENTS

_EUROS = Number(Unit.EUROS, maximum=10**8)
_CODE = Column("codigo", Key(), "Código", required=True, attribute="code")
_EQUIPMENT = Column("clase", Choice(Equipment), "Clase", required=True, attribute="equipment")
_VOLTAGE = Column("tension_kv", Text(20), "Tensión (kV)", attribute="voltage")
_SHORT_LINE = ("umbral_km", "variable_corta", "fijo_corta")


def _territory(*, required: bool) -> Column:
    return Column("territorio", Choice(list(TERRITORIES)), "Territorio", required=required, attribute="territory")


def _unit(*options: str) -> Column:
    return Column("unidad", Choice(list(options)), "Unidad", required=True, attribute="unit")


def _check_short_line(values: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    if any(column in values for column in _SHORT_LINE):
        for column in _SHORT_LINE:
            if column not in values:
                yield column, "Una línea corta necesita umbral_km, variable_corta y fijo_corta."


TYPOLOGIES = Schema(
    "tipologias",
    (
        _CODE,
        Column("catalogo", Integer(1990, 2100), "Catálogo", required=True, attribute="catalogue"),
        _EQUIPMENT,
        _territory(required=False),
        _VOLTAGE,
        Column("circuitos", Integer(1, 8), "Circuitos", attribute="circuits"),
        Column("descripcion", Text(300), "Descripción", attribute="description"),
    ),
    unique=("catalogo", "codigo"),
)
INVESTMENT_VALUES = Schema(
    "valores_inversion",
    (
        PERIOD,
        _CODE,
        _unit("km", "posicion", "MVA", "MVAr"),
        Column("umbral_km", Number(maximum=1000), "Umbral (km)", attribute="threshold"),
        Column("variable", _EUROS, "Término variable", required=True, attribute="variable"),
        Column("variable_corta", _EUROS, "Variable de línea corta", attribute="short_variable"),
        Column("fijo_corta", _EUROS, "Fijo de línea corta", attribute="short_fixed"),
        SOURCE,
        CONFIRMED,
    ),
    unique=("periodo", "codigo"),
)
MAINTENANCE_VALUES = Schema(
    "valores_om",
    (
        PERIOD,
        _CODE,
        _unit("km_circuito", "posicion", "MVA", "MVAr"),
        Column("valor", _EUROS, "Valor", required=True, attribute="value"),
        SOURCE,
        CONFIRMED,
    ),
    unique=("periodo", "codigo"),
)
INVESTMENT_COEFFICIENTS = Schema(
    "coeficientes_inversion",
    (
        PERIOD,
        _territory(required=True),
        Column("concepto", Choice(list(COEFFICIENTS.values())), "Concepto", required=True, attribute="concept"),
        _EQUIPMENT,
        _VOLTAGE,
        Column("valor", Number(maximum=10**5), "Valor", required=True, attribute="value"),
        _unit("fraccion", "eur_mva_km"),
        SOURCE,
        CONFIRMED,
    ),
    unique=("periodo", "territorio", "concepto", "clase", "tension_kv"),
)

PARAMETER_TABLES = (
    ParameterTable("Tipologías", TYPOLOGIES, "transmission.TypologyRow"),
    ParameterTable(
        "Valores unitarios de inversión", INVESTMENT_VALUES, "transmission.InvestmentValue", _check_short_line
    ),
    ParameterTable("Valores unitarios de O&M", MAINTENANCE_VALUES, "transmission.MaintenanceValue"),
    ParameterTable("Coeficientes de inversión", INVESTMENT_COEFFICIENTS, "transmission.InvestmentCoefficient"),
)


def register_tables() -> None:
    for table in PARAMETER_TABLES:
        register(table)
