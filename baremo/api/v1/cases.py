"""Expedientes, their calculations and their documents."""

from dataclasses import replace
from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema

from baremo.api.v1.support import FAILURES, FILE, Amount, Call, Id, Page, Paging, answers
from baremo.cases.models import Calculation, Case
from baremo.cases.procedures import procedure_of
from baremo.cases.selectors import calculations_for, cases_for, documents_for
from baremo.core import files
from baremo.core.models import User
from baremo.deficit.procedure import RATES_REPORT
from baremo.deficit.selectors.reports import proposal_of
from baremo.remuneration.losses.documents.plain import as_json as losses_json
from baremo.remuneration.losses.procedure import LOSSES
from baremo.remuneration.losses.selectors.results import lines_for, simulation_caveat
from baremo.remuneration.losses.yearly.documents.plain import distributor_json
from baremo.remuneration.losses.yearly.procedure import YEARLY_LOSSES
from baremo.remuneration.losses.yearly.selectors import Sealed
from baremo.remuneration.transmission.documents import plain
from baremo.remuneration.transmission.procedure import TRANSMISSION
from baremo.remuneration.transmission.selectors import results

router = Router(tags=["Expedientes"])


class Expediente(Schema):
    id: int
    referencia: str = Field(alias="reference")
    procedimiento: str = Field(alias="procedure")
    ejercicio: int = Field(alias="year")
    titulo: str = Field(alias="title")
    estado: str = Field(alias="state")
    fin_audiencia: date | None = Field(alias="hearing_ends_on")
    calculo_propuesto: int | None = Field(alias="proposal_id")
    calculo_aprobado: int | None = Field(alias="approved_id")
    aprobado: date | None = Field(alias="approved_on")
    publicado: date | None = Field(alias="published_on")
    rectifica: int | None = Field(alias="rectifies_id")


class PaginaDeExpedientes(Page):
    resultados: list[Expediente]


class Documento(Schema):
    id: int
    numero: int = Field(alias="number")
    tipo: str = Field(alias="kind")
    titulo: str = Field(alias="title")
    fichero: str = Field(alias="file.name")
    sha256: str = Field(alias="file.sha256")


class PaginaDeDocumentos(Page):
    resultados: list[Documento]


class Calculo(Schema):
    id: int
    expediente: int = Field(alias="case_id")
    numero: int = Field(alias="number")
    calculado: datetime = Field(alias="created_at")
    sha256: str


class PaginaDeCalculos(Page):
    resultados: list[Calculo]


class Empresa(Schema):
    empresa: str
    ri: Amount
    ri_pre1998: Amount
    rom: Amount
    revu: Amount
    disponibilidad: str | None
    disponibilidad_minima: str | None
    incentivo: Amount
    ajuste: Amount
    penalizacion: Amount
    ajuste_plan: Amount
    obra_en_curso: Amount
    ajuste_trienal: Amount | None = Field(description="El que fija este ejercicio, si fija alguno.")
    ri_ajustes: Amount = Field(description="La parte de `ri` que corresponde a los ajustes trienales.")
    total: Amount


class Instalacion(Schema):
    empresa: str
    codigo: str
    tipologia: str | None
    activo: bool
    motivo: str | None = Field(description="Por qué no se retribuye.")
    criterio: str | None = Field(description="De dónde sale su valor de inversión.")
    vi_unitario: Amount | None
    vi: Amount | None
    ri: Amount
    rom: Amount
    revu: Amount


class PaginaDeInstalaciones(Page):
    resultados: list[Instalacion]


class Tipos(Schema):
    tipo_inicial: str = Field(description="En porcentaje.")
    tipo_final: str = Field(description="En porcentaje.")
    valor_base: Amount = Field(description="En miles de euros.")


class Distribuidora(Schema):
    distribuidora: str
    horas: int
    perdidas_reales_kwh: str
    perdidas_objetivo_kwh: str
    incentivo_bruto: Amount
    limite: Amount
    incentivo: Amount
    incumplimiento: bool
    parcial: bool = Field(description="Si sus medidas no cubren el año entero.")


class IncentivoAnual(Schema):
    distribuidora: str
    situacion: str
    perdidas_kwh: str | None
    perdidas_pct: str | None
    importe_individual: Amount = Field(description="Antes de los límites sectoriales.")
    coeficiente_reparto: str
    incentivo: Amount


class Resultado(Schema):
    calculo: Calculo
    total: Amount | None = Field(description="Solo para el regulador.")
    proyeccion: bool = Field(description="Si no puede someterse a audiencia ni aprobarse.")
    sin_confirmar: list[str] = Field(description="Los parámetros sin confirmar que ha leído.")
    empresas: list[Empresa] | None = Field(None, description="En la retribución del transporte.")
    distribuidoras: list[Distribuidora] | None = Field(None, description="En el incentivo de pérdidas horario.")
    incentivos: list[IncentivoAnual] | None = Field(None, description="En el incentivo de pérdidas desde 2026.")
    tipos: Tipos | None = Field(None, description="En el informe de tipos de un déficit.")


def _figures(user: User, calculation: Calculation) -> dict[str, Any]:
    match calculation.case.procedure:
        case TRANSMISSION.key:
            shown = plain.as_json(results.summary_of(calculation, results.scope_of(user)))
            return {name: shown[name] for name in ("empresas", "proyeccion")}
        case LOSSES.key:
            found = [line.result for line in lines_for(user, calculation)]
            shown = {"distribuidoras": losses_json(found, ())["distribuidoras"] if found else []}
            return shown | ({"proyeccion": True} if simulation_caveat(calculation.case) else {})
        case YEARLY_LOSSES.key:
            return {"incentivos": [distributor_json(line.result) for line in Sealed(calculation).lines_for(user)]}
        case RATES_REPORT.key:
            schedule = proposal_of(calculation).schedule
            rates = {"tipo_inicial": schedule.conditions.initial_rate, "tipo_final": schedule.conditions.final_rate}
            return {
                "tipos": {name: f"{rate:.3f}" for name, rate in rates.items()}
                | {"valor_base": str(schedule.base_value)}
            }
    return {}


def _case(request: Call, pk: int) -> Case:
    return get_object_or_404(cases_for(request.auth), pk=pk)


@router.get("expedientes", response=answers(PaginaDeExpedientes), summary="Listar los expedientes")
def cases(request: Call, paging: Query[Paging]) -> dict[str, Any]:
    return paging.of(cases_for(request.auth).order_by("pk"))


@router.get("expedientes/{id}", response=answers(Expediente), summary="Leer un expediente")
def case(request: Call, id: Id) -> Case:
    return _case(request, id)


@router.get("expedientes/{id}/calculos", response=answers(PaginaDeCalculos), summary="Listar sus cálculos")
def calculations(request: Call, id: Id, paging: Query[Paging]) -> dict[str, Any]:
    """Una empresa solo ve el de la propuesta y el aprobado."""
    return paging.of(calculations_for(request.auth).filter(case=_case(request, id)).order_by("pk"))


@router.get("expedientes/{id}/documentos", response=answers(PaginaDeDocumentos), summary="Listar sus documentos")
def documents(request: Call, id: Id, paging: Query[Paging]) -> dict[str, Any]:
    return paging.of(documents_for(request.auth).filter(case=_case(request, id)))


@router.get("documentos/{id}", response=FAILURES, openapi_extra=FILE, summary="Descargar un documento")
def document(request: Call, id: Id) -> HttpResponseBase:
    return files.download(get_object_or_404(documents_for(request.auth), pk=id).file)


@router.get("calculos/{id}", response=answers(Resultado), summary="Leer el resultado de un cálculo")
def calculation(request: Call, id: Id) -> dict[str, Any]:
    """Una empresa solo recibe sus propias cifras."""
    found = get_object_or_404(calculations_for(request.auth), pk=id)
    total = str(found.total) if request.auth.is_regulator else None
    unconfirmed = sorted({row.name for row in procedure_of(found.case).unconfirmed(found)})
    status = {"proyeccion": bool(unconfirmed), "sin_confirmar": unconfirmed}
    return {"calculo": found, "total": total, **status, **_figures(request.auth, found)}


@router.get("calculos/{id}/instalaciones", response=answers(PaginaDeInstalaciones), summary="Listar sus instalaciones")
def installations(request: Call, id: Id, paging: Query[Paging]) -> dict[str, Any]:
    """Solo en la retribución del transporte."""
    found = get_object_or_404(calculations_for(request.auth), pk=id, case__procedure=TRANSMISSION.key)
    scope = results.scope_of(request.auth)

    def shown(rows: QuerySet[Any]) -> list[Any]:
        summary = results.summary_of(found, scope)
        return plain.as_json(replace(summary, lines=results.lines_of(rows)))["instalaciones"]

    return paging.of(results.figures_in(found, scope), shown)
