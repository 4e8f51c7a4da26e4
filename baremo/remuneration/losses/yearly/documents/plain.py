"""What the command prints, and the API sends."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from baremo.core.formatting import plain_number
from baremo.core.money import cents, total
from baremo.core.parameters.values import Unconfirmed
from baremo.remuneration.losses.rules.methods import YEARLY_LAG
from baremo.remuneration.losses.yearly.rules.records import Result


def _figure(value: Decimal | None) -> str | None:
    """To six decimals at most."""
    return None if value is None else plain_number(value.quantize(Decimal("1e-6"), ROUND_HALF_UP) or Decimal(0))


def distributor_json(result: Result) -> dict[str, Any]:
    balance, found = result.balance, result.individual
    return {
        "distribuidora": result.key,
        "situacion": str(balance.situation),
        "perdidas_kwh": _figure(balance.lost),
        "perdidas_pct": _figure(balance.percent),
        "importe_base": str(cents(found.base.result)) if found.base else None,
        "factor": _figure(found.factor.result) if found.factor else None,
        "importe_individual": str(found.amount),
        "coeficiente_reparto": _figure(result.coefficient),
        "incentivo": str(result.incentive),
    }


def as_json(
    results: Sequence[Result], year: int, unconfirmed: Sequence[Unconfirmed], warnings: Sequence[str]
) -> dict[str, Any]:
    sector = results[0].sector
    return {
        "ejercicio": year,
        "anio_medidas": year - YEARLY_LAG,
        "proyeccion": bool(unconfirmed),
        "sin_confirmar": sorted(row.name for row in unconfirmed),
        "distribuidoras": list(map(distributor_json, results)),
        "sector": {
            "retribucion": str(cents(sector.remuneration)),
            "bonificaciones": str(sector.bonuses),
            "penalizaciones": str(sector.penalties),
            "limite_bonificacion": str(sector.bonus_cap),
            "limite_penalizacion": str(sector.penalty_cap),
        },
        "total": str(total(result.incentive for result in results)),
        "avisos": list(warnings),
    }
