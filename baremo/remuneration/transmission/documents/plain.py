"""A result as the command prints it."""

from decimal import Decimal
from typing import Any

from baremo.core.formatting import counted
from baremo.remuneration.transmission.documents.summary_tables import totals_table
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.groups import Line

_CAUTIONS_SHOWN = 50


def _amount(value: Decimal | None) -> str | None:
    """Every figure comes already rounded to two decimals."""
    return None if value is None else str(value)


def as_json(result: Result) -> dict[str, Any]:
    return {
        "ejercicio": result.year,
        "proyeccion": result.is_projection,
        "sin_confirmar": result.unconfirmed_names,
        "total": _amount(result.total),
        "empresas": [_company(company, result.year) for company in result.companies],
        "instalaciones": [_line(line, result.service_year) for line in result.lines],
        "avisos": [
            {"codigo": caution.code, "empresa": caution.company, "tipo": caution.concern, "texto": caution.text}
            for caution in result.cautions
        ],
    }


def _company(result: CompanyResult, year: int) -> dict[str, Any]:
    return {
        "empresa": result.company.key,
        "ri": _amount(result.ri),
        "ri_pre1998": _amount(result.pool_ri),
        "rom": _amount(result.rom),
        "revu": _amount(result.revu),
        "disponibilidad": _amount(result.availability.achieved),
        "disponibilidad_minima": _amount(result.availability.minimum),
        "incentivo": _amount(result.incentive.amount),
        "ajuste": _amount(result.adjustment),
        "penalizacion": _amount(result.penalty),
        "obra_en_curso": _amount(result.work_in_progress),
        "ajuste_trienal": _amount(result.adjustment_set_in(year)),
        "ri_ajustes": _amount(result.adjustments_ri),
        "ajuste_plan": _amount(result.plan_adjustment),
        "total": _amount(result.total),
    }


def _line(line: Line, service_year: int) -> dict[str, Any]:
    return {
        "empresa": line.installation.company,
        "codigo": line.installation.code,
        "tipologia": line.installation.typology,
        "activo": line.is_active,
        "motivo": line.inactivity.reason(service_year) if line.inactivity else None,
        "criterio": line.basis,
        "vi_unitario": _amount(line.unit_value),
        "vi": _amount(line.vi),
        "ri": _amount(line.ri),
        "rom": _amount(line.rom),
        "revu": _amount(line.revu),
    }


def as_text(result: Result) -> str:
    active = sum(line.is_active for line in result.lines)
    parts = [
        totals_table(result).as_text(),
        "",
        f"{counted(len(result.lines), 'instalación', 'instalaciones')}; {counted(active, 'activa', 'activas')}.",
    ]
    if result.cautions:
        parts += ["", f"{counted(len(result.cautions), 'aviso', 'avisos')}:"]
        parts += [f"- {f'{c.code}: ' if c.code else ''}{c.text}" for c in result.cautions[:_CAUTIONS_SHOWN]]
    if len(result.cautions) > _CAUTIONS_SHOWN:
        parts.append(f"Se muestran los {_CAUTIONS_SHOWN} primeros; --json los da todos.")
    return "\n".join(parts)
