"""What the command prints."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from baremo.core.money import total
from baremo.remuneration.losses.rules.hours import day_of
from baremo.remuneration.losses.rules.incentive import Result, Sums
from baremo.remuneration.losses.rules.methods import HOURLY_YEARS


def _energy(value: Decimal) -> str:
    """Three decimals at least, and up to six."""
    return f"{value:.3f}" if value == round(value, 3) else f"{value:f}".rstrip("0")


def _losses(sums: Sums) -> dict[str, Any]:
    return {
        "horas": sums.hours,
        "energia_frontera_kwh": _energy(sums.border),
        "consumo_kwh": _energy(sums.consumed),
        "perdidas_reales_kwh": _energy(sums.real),
        "perdidas_objetivo_kwh": _energy(sums.target),
    }


def as_json(results: Sequence[Result], warnings: Sequence[str]) -> dict[str, Any]:
    return {
        "ejercicio": results[0].year + 1,
        "anio_medidas": results[0].year,
        "simulacion": results[0].year + 1 not in HOURLY_YEARS,
        "parcial": any(result.is_partial for result in results),
        "distribuidoras": [
            {
                "distribuidora": result.distributor.key,
                **_losses(result.total),
                "incentivo_bruto": str(result.gross),
                "limite": str(result.limit),
                "incentivo": str(result.incentive),
                "incumplimiento": result.distributor.in_breach,
                "parcial": result.is_partial,
                "desde": day_of(result.hours[0]).isoformat() if result.hours else None,
                "hasta": day_of(result.hours[-1]).isoformat() if result.hours else None,
                "horas_perdidas_negativas": result.negative_hours,
                "horas_perdidas_excesivas": result.excessive_hours,
                "meses": [
                    {"mes": month, **_losses(sums)} for month, sums in enumerate(result.by_month, 1) if sums.hours
                ],
            }
            for result in results
        ],
        "total": str(total(result.incentive for result in results)),
        "avisos": list(warnings),
    }
