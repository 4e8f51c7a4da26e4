"""What stops a calculation, and what only deserves a look."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from baremo.core.errors import UserError

_FAULTS_SHOWN = 50


class BadData(Exception):
    """One installation lacks a value that its rule needs, or has one that cannot be."""

    def __init__(self, column: str, message: str) -> None:
        super().__init__(message)
        self.column = column


class Source(StrEnum):
    INVENTORY = "inventario"
    CORRECTIONS = "correcciones"
    RULINGS = "singularidades"
    SPENDING = "obra_en_curso"


@dataclass(frozen=True, slots=True)
class Fault:
    code: str
    column: str
    message: str
    source: Source = Source.INVENTORY
    row: int | None = None


class Uncalculable(UserError):
    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        lines = [f"{fault.code} ({fault.column}): {fault.message}" for fault in self.faults[:_FAULTS_SHOWN]]
        if len(self.faults) > _FAULTS_SHOWN:
            lines.append(f"Hay {len(self.faults) - _FAULTS_SHOWN} errores más.")
        super().__init__("\n".join(lines))


class Concern(StrEnum):
    PROJECTION = "proyeccion"
    COMPANY_DATA = "datos_empresa"
    AVAILABILITY = "disponibilidad"
    AUDIT = "auditoria"
    ESTIMATE = "vi_estimado"
    NO_MAINTENANCE = "sin_om"
    LIMIT = "limite"
    TYPOLOGY = "tipologia"
    TERRITORY = "territorio"
    RETIREMENT = "baja"
    DATE = "fecha"
    UNADOPTED = "no_adoptada"
    VANISHED = "desaparecida"
    PLAN = "plan"
    SINGULARITY = "singularidad"
    BETA = "beta"
    CONNECTION = "conexion"
    UNDERGROUND = "soterrada"
    CONSTRUCTION = "obra_en_curso"
    ADJUSTMENT = "ajuste_trienal"
    QUALITY = "calidad"
    INHERITANCE = "herencia"


CONCERN_LABELS = {
    Concern.PROJECTION: "Proyección",
    Concern.COMPANY_DATA: "Datos de la empresa",
    Concern.AVAILABILITY: "Disponibilidad",
    Concern.AUDIT: "Auditoría técnica",
    Concern.ESTIMATE: "VI estimado",
    Concern.NO_MAINTENANCE: "Sin O&M",
    Concern.LIMIT: "Límite de singularidad",
    Concern.TYPOLOGY: "Tipología dudosa",
    Concern.TERRITORY: "Territorio dudoso",
    Concern.RETIREMENT: "Baja dudosa",
    Concern.DATE: "Fecha dudosa",
    Concern.UNADOPTED: "Corrección no adoptada",
    Concern.VANISHED: "Desaparecidas sin baja",
    Concern.PLAN: "Plan de inversión",
    Concern.SINGULARITY: "Sin valor de singularidad",
    Concern.BETA: "Coeficiente β",
    Concern.CONNECTION: "Conexión",
    Concern.UNDERGROUND: "Línea soterrada",
    Concern.CONSTRUCTION: "Obra en curso",
    Concern.ADJUSTMENT: "Ajuste trienal",
    Concern.QUALITY: "Calidad",
    Concern.INHERITANCE: "Ejercicio de partida",
}


@dataclass(frozen=True, slots=True)
class Caution:
    concern: Concern
    text: str
    company: str | None = None
    code: str | None = None
