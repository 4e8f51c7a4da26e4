"""A settlement for the command line and the API."""

from decimal import Decimal
from typing import Any

from baremo.settlements.documents.tables import (
    closing_table,
    movements_table,
    positions_table,
    streams_table,
    summary_table,
)
from baremo.settlements.rules.records import Closing, Position, Result


def _text(value: Decimal | None, places: int = 2) -> str | None:
    return None if value is None else f"{value or abs(value):.{places}f}"


def position_json(position: Position) -> dict[str, Any]:
    return {
        "sujeto": position.key,
        "cuotas": _text(position.charged),
        "importe_a_liquidar": _text(position.liquidable),
        "devengado": _text(position.accrued),
        "cobro": _text(position.collected),
        "retribucion_fija": _text(position.fixed),
        "retribucion_fija_periodo": _text(position.period_fixed),
        "saldo": _text(position.balance),
        "saldo_periodo": _text(position.period_balance),
    }


def _closing_json(closing: Closing) -> dict[str, Any]:
    return {
        "deficit": _text(closing.shortfall),
        "superavit": _text(closing.surplus),
        "subida_peajes": _text(closing.toll_rise),
        "financiacion": [{"sujeto": key, "importe": _text(part)} for key, part in sorted(closing.financed.items())],
    }


def as_json(result: Result) -> dict[str, Any]:
    return {
        "periodo": result.period,
        "coeficiente": _text(result.coefficient, 6),
        "desajuste": _text(result.mismatch),
        "flujos": [{"flujo": s.stream.value, "resultado": _text(s.result)} for s in result.streams] or None,
        "sujetos": [position_json(position) for position in result.positions],
        "transferencias": [
            {"pagador": movement.payer, "perceptor": movement.payee, "importe": _text(movement.amount)}
            for movement in result.movements
        ],
        "cierre": _closing_json(result.closing) if result.closing else None,
    }


def as_text(result: Result) -> str:
    streams = [streams_table(result)] if result.streams else []
    tables = [summary_table(result), *streams, positions_table(result), movements_table(result.movements)]
    tables += [closing_table(result.closing)] if result.closing else []
    return "\n\n".join(table.as_text() for table in tables)
