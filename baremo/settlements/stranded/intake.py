"""The columns of each file, and the checks on its rows."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from baremo.core.formatting import number
from baremo.core.intake import Choice, Column, Integer, Number, Problem, Row, Schema, Unit
from baremo.core.money import HUNDRED, total
from baremo.core.parameters.tables import CONFIRMED, PERIOD, SOURCE, ParameterTable
from baremo.settlements.stranded.rules.coal import Production, production_faults
from baremo.settlements.stranded.rules.currency import Currency
from baremo.settlements.stranded.rules.market import Sales
from baremo.settlements.stranded.rules.terms import COAL_TABLE, GENERATORS, PLANTS, Terms

_COMPANY_NAMES = {
    **{name: key for key, name in GENERATORS.items()},
    **{name.removesuffix(", S.A."): key for key, name in GENERATORS.items()},
    "Unión Fenosa": "FENOSA",
}
_COMPANY = Column(
    "empresa",
    Choice(list(GENERATORS), _COMPANY_NAMES, unknown="No es una de las empresas del anexo III."),
    "Empresa",
    aliases=("sujeto", "generadora"),
    required=True,
    attribute="company",
)
_PLANT = Column(
    "central",
    Choice(
        list(PLANTS),
        {f"{plant} {kind}": plant for plant, kind in PLANTS.items()},
        unknown="No es una de las centrales del anexo II.",
    ),
    "Central",
    required=True,
    attribute="plant",
)
_ENERGY, _PRICE = Number(maximum=10**9), Number(maximum=100)

STOCK = Schema(
    "stock",
    (_COMPANY, Column("porcentaje", Number(Unit.PERCENT, maximum=100), "Parte del stock (%)", required=True)),
    unique=("empresa",),
)
MARKET = Schema(
    "mercado",
    (
        _COMPANY,
        Column("energia_mwh", _ENERGY, "Energía (MWh)", "Vendida en el mercado en el año.", required=True),
        Column(
            "ingresos_euros",
            Number(Unit.EUROS),
            "Ingresos (€)",
            "Por energía, garantía de potencia y servicios complementarios. Van en euros o en pesetas.",
        ),
        Column("ingresos_pesetas", Number(maximum=10**14), "Ingresos (pesetas)"),
    ),
    unique=("empresa",),
)
COAL = Schema(
    "carbon",
    (
        _PLANT,
        _COMPANY,
        Column("mes", Integer(1, 12), "Mes", "De 1 a 12. Vacío, todo el año, hasta 1999.", attribute="month"),
        Column(
            "produccion_mwh",
            _ENERGY,
            "Producción (MWh)",
            "Con carbón autóctono. De una central compartida, la parte de la empresa.",
            required=True,
            attribute="energy",
        ),
        Column(
            "produccion_25_mwh",
            _ENERGY,
            "Más de 25 años (MWh)",
            "La parte de la producción que procede de grupos de esa edad.",
            attribute="old_energy",
        ),
        Column(
            "precio_final",
            _PRICE,
            "Precio final (pta/kWh)",
            "Media ponderada del mes. Obligatorio desde julio de 2000.",
            attribute="price",
        ),
        Column("prima", _PRICE, "Prima (pta/kWh)", "Solo si los parámetros no tienen la del año.", attribute="rate"),
        Column(
            "prima_25",
            _PRICE,
            "Prima de más de 25 años (pta/kWh)",
            "Se suma a la anterior en la producción de esos grupos.",
            attribute="old_rate",
        ),
    ),
    unique=("central", "empresa", "mes"),
)
COAL_PREMIUMS = ParameterTable(
    "Primas al carbón autóctono",
    Schema(
        COAL_TABLE,
        (
            _PLANT,
            PERIOD,
            Column("produccion_gwh", _ENERGY, "Producción prevista (GWh)", required=True, attribute="foreseen"),
            Column("produccion_25_gwh", _ENERGY, "Más de 25 años (GWh)", required=True, attribute="foreseen_old"),
            Column("permanente", _PRICE, "Prima permanente (pta/kWh)", required=True, attribute="permanent"),
            Column("mas_de_25", _PRICE, "Prima de más de 25 años (pta/kWh)", required=True, attribute="old"),
            Column("ajuste", _PRICE, "Ajuste de Puentes y Meirama (pta/kWh)", required=True, attribute="adjustment"),
            Column("gicc", _PRICE, "Incentivo GICC (pta/kWh)", required=True, attribute="technology"),
            SOURCE,
            CONFIRMED,
        ),
        unique=("central", "periodo"),
    ),
    "stranded.CoalPremium",
)


def stock_shares(rows: Sequence[Row]) -> dict[str, Decimal]:
    return {values["empresa"]: values["porcentaje"] for _, values in rows}


def sales_of(row: Row) -> Sales:
    values = row.values
    (currency,) = _currencies(values)
    return Sales(values["empresa"], values["energia_mwh"], values[f"ingresos_{currency}"], currency, row.number)


def production_of(row: Row) -> Production:
    return Production(**COAL.attributes(row.values), row=row.number)


def _currencies(values: Mapping[str, Any]) -> list[Currency]:
    return [currency for currency in Currency if f"ingresos_{currency}" in values]


def stock_problems(rows: Sequence[Row], year: int, terms: Terms) -> Iterator[Problem]:
    """Less than the whole is taken, since rows can be typed one by one, but it cannot be calculated."""
    if (whole := total(stock_shares(rows).values())) > HUNDRED:
        yield Problem(f"Los porcentajes suman {number(whole)}, y deben sumar 100.", column="porcentaje")


def market_problems(rows: Sequence[Row], year: int, terms: Terms) -> Iterator[Problem]:
    for row in rows:
        if len(_currencies(row.values)) != 1:
            yield Problem(
                "Indique los ingresos en euros o en pesetas, y solo en una moneda.", row.number, "ingresos_euros"
            )
        elif not (sales := sales_of(row)).energy and sales.income:
            yield Problem("No puede haber ingresos sin energía vendida.", row.number, "energia_mwh")


def coal_problems(rows: Sequence[Row], year: int, terms: Terms) -> Iterator[Problem]:
    columns = {column.attribute: column.name for column in COAL.columns}
    productions = [production_of(row) for row in rows]
    yearly = {(found.plant, found.company) for found in productions if found.month is None}
    for found in productions:
        for field, message in production_faults(found, year, terms.coal.get(found.plant)):
            yield Problem(message, found.row, columns[field])
        if found.month and (found.plant, found.company) in yearly:
            name = GENERATORS[found.company]
            message = f"{found.plant} ya tiene una fila de todo el año para {name}: deje esa o las mensuales."
            yield Problem(message, found.row, "mes")
