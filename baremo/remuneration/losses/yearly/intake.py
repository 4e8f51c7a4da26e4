"""The balances file: a row for each distributor."""

from collections.abc import Iterable, Iterator

from baremo.core.intake import Choice, Column, Number, Problem, Reading, Row, Schema, Unit
from baremo.remuneration.losses.intake.schemas import DISTRIBUTORS
from baremo.remuneration.losses.yearly.rules.records import Balance, Situation

_BORDER, _CONSUMED = "energia_frontera_kwh", "energia_consumo_kwh"
BALANCES = Schema(
    "balances",
    (
        DISTRIBUTORS.by_name["distribuidora"],
        Column(
            _BORDER,
            Number(),
            "Energía en frontera (kWh)",
            "La neta que entró en su red dos años antes del incentivo.",
            ("frontera kwh",),
            header_required=True,
        ),
        Column(
            _CONSUMED,
            Number(),
            "Energía consumida (kWh)",
            "La de sus consumidores en ese año, medida en contador.",
            ("consumo kwh",),
            header_required=True,
        ),
        Column(
            "retribucion",
            Number(Unit.EUROS),
            "Retribución",
            "La del año del incentivo, sin los incentivos, en euros.",
            required=True,
        ),
        Column(
            "referencia_pct",
            Number(Unit.PERCENT, maximum=100),
            "Referencia individual (%)",
            "Las pérdidas con las que se mide su evolución. Vacía, no hay ajuste.",
            ("referencia", "referencia individual"),
        ),
        Column(
            "situacion",
            Choice(Situation),
            "Situación",
            "Vacía, «normal». «sin_datos» e «inspeccion» llevan la penalización máxima, y «no_aplica», nada.",
        ),
    ),
    unique=("distribuidora",),
    may_be_empty=False,
)


def balances_in(rows: Iterable[Row]) -> list[Balance]:
    return [
        Balance(
            key=values["distribuidora"],
            remuneration=values["retribucion"],
            border=values.get(_BORDER),
            consumed=values.get(_CONSUMED),
            reference_percent=values.get("referencia_pct"),
            situation=Situation(values.get("situacion", Situation.NORMAL)),
        )
        for _, values in rows
    ]


def energy_problems(reading: Reading, *, may_be_summed: bool = False) -> Iterator[Problem]:
    """With `may_be_summed`, a row may leave both energies blank, to take them from the hourly metering."""
    for row, balance in zip(reading.rows, balances_in(reading.rows), strict=True):
        if not balance.situation.needs_energy:
            continue
        blank = [column for column in (_BORDER, _CONSUMED) if column not in row.values]
        if blank and not (may_be_summed and len(blank) == 2):
            remedy = "Dé las dos, o ninguna para sumarlas de las medidas horarias."
            if not may_be_summed:
                remedy = "Solo puede quedar vacía en las situaciones «sin_datos» y «no_aplica»."
            yield from (Problem(f"Falta una energía de {balance.key}. {remedy}", row.number, name) for name in blank)
        elif balance.border == 0:
            message = f"{balance.key} no tiene energía en frontera: su situación será «sin_datos» o «no_aplica»."
            yield Problem(message, row.number, _BORDER, "0")
