"""What the regulator sets for a year: costs, earmarked charges and parties."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from baremo.core.formatting import number
from baremo.core.intake import Choice, Column, Flag, Number, Problem, Row, Schema, Text, Unit
from baremo.core.money import HUNDRED, ZERO, total
from baremo.core.text import fold
from baremo.settlements.intake.fields import PARTY, Euros, Iban, Name, Period
from baremo.settlements.rules.charges import QUOTA_NAMES
from baremo.settlements.rules.records import DISTRIBUTION, TRANSPORT, Cost, Profile, Quota, Regime

COSTS, QUOTAS, MEMBERS = "costes", "cuotas", "sujetos"
INCENTIVE, ANNUITY, SHORTFALL, SURPLUS = "incentivo_perdidas", "derechos_de_cobro", "deficit_anterior", "superavit"
ACTIVITIES = {TRANSPORT: "Transporte", DISTRIBUTION: "Distribución"}
ITEM_NAMES = ACTIVITIES | {
    INCENTIVE: "Incentivo de pérdidas",
    ANNUITY: "Derechos de cobro del déficit",
    SHORTFALL: "Déficit de un ejercicio anterior",
    SURPLUS: "Superávit de un ejercicio anterior",
}
_RATE = Number(Unit.PERCENT, maximum=100)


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
            Column("fuente", Text(300), "Fuente", "La disposición que lo reconoce.", ("referencia",)),
        ),
    )


def cost_from(values: Mapping[str, Any], regime: Regime) -> Cost:
    """The 1997 regime pays every cost in full, so none has priority."""
    is_priority = regime is Regime.COVERAGE and values.get("prioritario", False)
    return Cost(
        values["partida"], values["importe_anual"], is_priority, values.get("periodo"), values.get("fuente", "")
    )


def repeated_costs(rows: list[Row]) -> Iterator[Problem]:
    first_rows: dict[tuple[object, ...], int] = {}
    for number_, values in rows:
        first = first_rows.setdefault((values["sujeto"], fold(values["partida"]), values.get("periodo")), number_)
        if first != number_:
            message = f"Esa partida de {values['sujeto']} ya figura en la fila {first}."
            yield Problem(message, number_, "partida", values["partida"])


QUOTAS_SCHEMA = Schema(
    QUOTAS,
    (
        Column("cuota", Name(QUOTA_NAMES), "Cuota", f"Las de 1997 son {', '.join(QUOTA_NAMES)}.", required=True),
        Column("porcentaje_tarifa", _RATE, "Porcentaje sobre tarifa", aliases=("tarifa",), header_required=True),
        Column("porcentaje_peajes", _RATE, "Porcentaje sobre peajes", aliases=("peajes",), header_required=True),
    ),
    unique=("cuota",),
)


def quotas_schema(party: Column) -> Schema:
    payee = Column("beneficiario", party.field, "Beneficiario", "Sin él, lo ingresado queda en la cuenta de depósito.")
    return QUOTAS_SCHEMA.with_columns(payee)


def quota_from(values: Mapping[str, Any]) -> Quota:
    return Quota(values["cuota"], values.get("porcentaje_tarifa", ZERO), values.get("porcentaje_peajes", ZERO))


def blank_rates(rows: list[Row]) -> Iterator[Problem]:
    for row in rows:
        for column in ("porcentaje_tarifa", "porcentaje_peajes"):
            if column not in row.values:
                yield Problem("Está en blanco, y se toma como 0 %.", row.number, column)


def excessive_quotas(quotas: list[Quota]) -> Iterator[Problem]:
    sums = {"tarifa": total(q.on_tariffs for q in quotas), "peajes": total(q.on_tolls for q in quotas)}
    for base, percent in sums.items():
        if percent > HUNDRED:
            yield Problem(f"Las cuotas sobre {base} suman un {number(percent)} %, más que toda la facturación.")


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
