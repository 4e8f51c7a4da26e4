from datetime import date
from typing import Any

from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema

from baremo.api.v1.support import Amount, Call, Id, Page, Paging, answers
from baremo.settlements.documents.plain import as_json
from baremo.settlements.selectors.years import result_for, settlements_for

router = Router(tags=["Liquidaciones"])


class Liquidacion(Schema):
    id: int
    referencia: str = Field(alias="reference")
    ejercicio: int = Field(alias="year.number")
    periodo: int = Field(alias="period")
    tipo: str = Field(alias="kind")
    estado: str = Field(alias="state")
    vencimiento: date | None = Field(alias="due_on")
    sha256: str


class PaginaDeLiquidaciones(Page):
    resultados: list[Liquidacion]


class Posicion(Schema):
    sujeto: str
    cuotas: Amount
    importe_a_liquidar: Amount
    devengado: Amount
    cobro: Amount | None
    retribucion_fija: Amount | None
    retribucion_fija_periodo: Amount | None
    saldo: Amount = Field(description="Acumulado. Si es positivo, cobra.")
    saldo_periodo: Amount = Field(description="Lo que cobra o paga en esta liquidación.")


class Transferencia(Schema):
    pagador: str
    perceptor: str
    importe: Amount


class Financiacion(Schema):
    sujeto: str
    importe: Amount


class Cierre(Schema):
    deficit: Amount
    superavit: Amount
    subida_peajes: Amount
    financiacion: list[Financiacion]


class Flujo(Schema):
    flujo: str = Field(description="transporte, distribucion o cargos.")
    resultado: Amount


class LiquidacionCompleta(Schema):
    liquidacion: Liquidacion
    coeficiente: str | None
    desajuste: Amount | None
    flujos: list[Flujo] | None = Field(description="Si el ejercicio separa peajes y cargos. Suman el desajuste.")
    sujetos: list[Posicion]
    transferencias: list[Transferencia]
    cierre: Cierre | None


@router.get("liquidaciones", response=answers(PaginaDeLiquidaciones), summary="Listar las liquidaciones")
def settlements(request: Call, paging: Query[Paging]) -> dict[str, Any]:
    """Una empresa solo ve las que se le han notificado."""
    return paging.of(settlements_for(request.auth))


@router.get("liquidaciones/{id}", response=answers(LiquidacionCompleta), summary="Leer una liquidación")
def settlement(request: Call, id: Id) -> dict[str, Any]:
    """Una empresa recibe su posición y sus transferencias."""
    found = get_object_or_404(settlements_for(request.auth), pk=id)
    return {"liquidacion": found, **as_json(result_for(request.auth, found))}
