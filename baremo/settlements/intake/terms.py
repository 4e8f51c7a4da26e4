"""What the regulator sets for a year: costs, earmarked charges and parties."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from itertools import combinations, islice
from typing import Any

from baremo.core.formatting import number
from baremo.core.intake import Choice, Column, Flag, Integer, Number, Problem, Row, Schema, Text, Unit
from baremo.core.money import HUNDRED, ZERO, total
from baremo.core.text import fold
from baremo.settlements.intake.fields import PARTY, Euros, Iban, Name, Period
from baremo.settlements.rules.charges import QUOTA_NAMES, quota_name
from baremo.settlements.rules.records import (
    DISTRIBUTION,
    LAST_PERIOD,
    LOSS_INCENTIVE,
    TRANSPORT,
    Cost,
    Profile,
    Quota,
    Regime,
    Stream,
)

COSTS, QUOTAS, MEMBERS, DEBTS = "costes", "cuotas", "sujetos", "deudas"
INCENTIVE, ANNUITY, SHORTFALL, SURPLUS = LOSS_INCENTIVE, "derechos_de_cobro", "deficit_anterior", "superavit"
OTHER_DEBT = "otras_deudas"
ACTIVITIES = {TRANSPORT: "Transporte", DISTRIBUTION: "Distribución"}
ITEM_NAMES = ACTIVITIES | {
    INCENTIVE: "Incentivo de pérdidas",
    ANNUITY: "Derechos de cobro del déficit",
    OTHER_DEBT: "Anualidades de otras deudas",
    SHORTFALL: "Déficit de un ejercicio anterior",
    SURPLUS: "Superávit de un ejercicio anterior",
}
_RATE = Number(Unit.PERCENT, maximum=100)
_SOURCE = Column("fuente", Text(300), "Fuente", "La disposición que lo reconoce.", ("referencia",))
SPLIT_COLUMNS = ("flujo", "porcentaje_cargos")
"""They mean nothing in a year that is not split."""


def item_name(item: str) -> str:
    return ITEM_NAMES.get(item, item)


def costs_schema(regime: Regime, party: Column = PARTY) -> Schema:
    if regime is Regime.DECREE:
        item = Column("partida", Choice(list(ACTIVITIES), unknown="En el régimen 1997 no hay esa partida."), "Partida")
    else:
        item = Column("partida", Name(ITEM_NAMES), "Partida", "transporte, distribucion o cualquier otra.")
    return Schema(
        COSTS,
        (
            party,
            replace(item, required=True),
            Column("importe_anual", Euros(), "Importe anual", "En euros.", ("importe",), required=True),
            Column(
                "prioritario", Flag(), "Prioritario", "Se cobra antes que los demás, como la anualidad de una deuda."
            ),
            Column(
                "periodo",
                Period(regime),
                "Periodo",
                "Solo para un coste que llega mes a mes: el importe se devenga entero en ese periodo.",
            ),
            _SOURCE,
            Column("flujo", Choice(Stream), "Flujo", "Si se separan peajes y cargos. En blanco, el de su partida."),
        ),
    )


def cost_from(values: Mapping[str, Any], regime: Regime) -> Cost:
    """The 1997 regime pays every cost in full, so none has priority."""
    is_priority = regime is Regime.COVERAGE and values.get("prioritario", False)
    return Cost(
        values["partida"],
        values["importe_anual"],
        is_priority=is_priority,
        period=values.get("periodo"),
        source=values.get("fuente", ""),
        stream=Stream(values["flujo"]) if values.get("flujo") else None,
    )


def split_only_faults(rows: Iterable[Mapping[str, Any]]) -> list[str]:
    """For a year that is not split."""
    used = {column for values in rows for column in SPLIT_COLUMNS if values.get(column)}
    return [f"Este ejercicio no separa peajes y cargos: deje en blanco «{column}»." for column in sorted(used)]


RELEASES_SCHEMA = Schema(
    "liberaciones",
    (
        Column("periodo", Period(Regime.COVERAGE), "Periodo", "Cuenta desde él.", ("mes",), required=True),
        Column("importe", Euros(0), "Importe", "En euros.", required=True),
        Column("flujo", Choice(Stream), "Flujo", "En blanco, cargos."),
    ),
)


def release_from(values: Mapping[str, Any]) -> Cost:
    return Cost(SURPLUS, values["importe"], period=values["periodo"], stream=values.get("flujo"))


def _repeated(rows: list[Row], name: str, others: tuple[str, ...], what: str) -> Iterator[Problem]:
    """Rows with any spelling of the same `name`, and the same `others`."""
    first_rows: dict[tuple[object, ...], int] = {}
    for number_, values in rows:
        first = first_rows.setdefault((fold(values[name]), *map(values.get, others)), number_)
        if first != number_:
            yield Problem(f"{what.format_map(values)} ya figura en la fila {first}.", number_, name, values[name])


def repeated_costs(rows: list[Row]) -> Iterator[Problem]:
    return _repeated(rows, "partida", ("sujeto", "periodo"), "Esa partida de {sujeto}")


QUOTAS_SCHEMA = Schema(
    QUOTAS,
    (
        Column("cuota", Name(QUOTA_NAMES), "Cuota", f"Las de 1997 son {', '.join(QUOTA_NAMES)}.", required=True),
        Column("porcentaje_tarifa", _RATE, "Porcentaje sobre tarifa", aliases=("tarifa",), header_required=True),
        Column("porcentaje_peajes", _RATE, "Porcentaje sobre peajes", aliases=("peajes",), header_required=True),
        Column("porcentaje_cargos", _RATE, "Porcentaje sobre cargos", "Si se separan peajes y cargos.", ("cargos",)),
        Column("desde_periodo", Integer(1, LAST_PERIOD), "Desde el periodo", "En blanco, el primero.", ("desde",)),
        Column("hasta_periodo", Integer(1, LAST_PERIOD), "Hasta el periodo", "En blanco, el último.", ("hasta",)),
    ),
)


def quotas_schema(party: Column, is_split: bool = False) -> Schema:
    payee = Column("beneficiario", party.field, "Beneficiario", "Sin él, lo ingresado queda en la cuenta de depósito.")
    on_tariffs = replace(QUOTAS_SCHEMA.by_name["porcentaje_tarifa"], header_required=not is_split)
    return QUOTAS_SCHEMA.with_columns(on_tariffs, payee)


def quota_from(values: Mapping[str, Any]) -> Quota:
    return Quota(
        values["cuota"],
        on_tariffs=values.get("porcentaje_tarifa", ZERO),
        on_tolls=values.get("porcentaje_peajes", ZERO),
        on_charges=values.get("porcentaje_cargos", Decimal(0)),
        first_period=values.get("desde_periodo", 1),
        last_period=values.get("hasta_periodo", LAST_PERIOD),
    )


def blank_rates(rows: list[Row]) -> Iterator[Problem]:
    for row in rows:
        on_tariffs = () if "porcentaje_cargos" in row.values else ("porcentaje_tarifa",)  # a split year has no tariffs
        for column in (*on_tariffs, "porcentaje_peajes"):
            if column not in row.values:
                yield Problem("Está en blanco, y se toma como 0 %.", row.number, column)


def tariff_rates(rows: list[Row]) -> Iterator[Problem]:
    """For a split year."""
    for row in rows:
        if row.values.get("porcentaje_tarifa"):
            message = "No se aplica: con peajes y cargos por separado no hay tarifa. Use porcentaje_cargos."
            yield Problem(message, row.number, "porcentaje_tarifa")


def excessive_quotas(quotas: list[Quota]) -> Iterator[Problem]:
    for base, rate in {"tarifa": "on_tariffs", "peajes": "on_tolls", "cargos": "on_charges"}.items():
        percent = max(total(getattr(q, rate) for q in quotas if m in q.periods) for m in range(1, LAST_PERIOD + 1))
        if percent > HUNDRED:
            yield Problem(f"Las cuotas sobre {base} suman un {number(percent)} %, más que toda la facturación.")


def period_problems(quotas: list[Quota], rows: list[Row] | None = None) -> Iterator[Problem]:
    """Rates that end before they start, or that overlap others of their charge. `rows` are where they were read."""
    numbers = [row.number for row in rows] if rows else [None] * len(quotas)
    by_charge: dict[str, list[tuple[Quota, int | None]]] = {}
    for quota, row in zip(quotas, numbers, strict=True):
        by_charge.setdefault(fold(quota.key), []).append((quota, row))
        if not quota.periods:
            message = f"«{quota_name(quota.key)}» acaba en el periodo {quota.last_period}, antes de empezar."
            yield Problem(message, row, "hasta_periodo")
    for own in by_charge.values():
        clashes = ((a, b, row) for (a, _), (b, row) in combinations(own, 2) if set(a.periods) & set(b.periods))
        for earlier, later, row in islice(clashes, 1):
            if earlier.periods == later.periods:
                yield Problem(f"Está repetido: «{quota_name(later.key)}», para {later.span}.", row, "cuota")
            else:
                message = f"Los porcentajes de «{quota_name(later.key)}» se solapan: {earlier.span}, y {later.span}."
                yield Problem(f"{message} Haga que un tramo acabe antes de que empiece el otro.", row, "desde_periodo")


def debts_schema(party: Column) -> Schema:
    return Schema(
        DEBTS,
        (
            Column("deuda", Name({}), "Deuda", "Su nombre, como Fondo de titulización.", required=True),
            Column("ejercicio", Integer(1998, 2100), "Ejercicio", aliases=("año", "anio"), required=True),
            replace(party, help="Quien cobra la anualidad."),
            Column("anualidad", Euros(0), "Anualidad", "Lo que el sistema paga ese año, en euros.", required=True),
            Column("pendiente", Euros(0), "Pendiente", "Lo que se debe a 31 de diciembre, en euros.", required=True),
            _SOURCE,
        ),
    )


def repeated_debts(rows: list[Row]) -> Iterator[Problem]:
    return _repeated(rows, "deuda", ("ejercicio",), "El ejercicio {ejercicio} de esa deuda")


def members_schema(party: Column) -> Schema:
    return Schema(
        MEMBERS,
        (
            party,
            Column("declara", Flag(), "Declara cada mes", "Si debe declarar su facturación.", required=True),
            Column("regimen_cuotas", Choice(Profile), "Régimen de cuotas", "En blanco, el general."),
            Column(
                "energia_adquirida_mwh",
                Number(maximum=10**9),
                "Energía adquirida el año anterior, en MWh",
                "De una pequeña distribuidora: decide si está exenta de cuotas.",
            ),
            Column("iban", Iban(), "IBAN", "La cuenta con la que paga y cobra."),
        ),
        unique=("sujeto",),
    )
