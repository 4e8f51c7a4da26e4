"""What a procedure calls its steps and notices. The steps themselves are the same for all."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Wording:
    """The defaults are those of a resolution. Each mapping holds only what differs from them."""

    total: str = "Retribución total"
    calculate: str = "Calcular la retribución"
    draft: str = "Borrador de la resolución"
    confidentiality: str = (
        "Los anexos II y III, los ingresos de otras actividades y los pasajes marcados son siempre confidenciales."
    )
    hearing_title: str = "Audiencia sobre la propuesta de resolución"
    approval_title: str = "Resolución aprobada"
    approval_notice: str = (
        "Se ha aprobado la resolución del expediente {case}, que será eficaz tras su publicación en el BOE."
    )
    is_adopted_by_order: bool = False
    """Whether the BOE publishes a ministerial order that adopts the outcome, and not the outcome itself."""
    states: Mapping[str, str] = field(default_factory=dict)
    documents: Mapping[str, str] = field(default_factory=dict)
    """By `Document.Kind`."""
    steps: Mapping[str, str] = field(default_factory=dict)
    """By the key of a transition, as are `consequences`."""
    consequences: Mapping[str, str] = field(default_factory=dict)
    derivable: str = ""
    """What is confidential and yet follows from what must be published."""


RESOLUTION = Wording(derivable="Aun así, esos ingresos se deducen de su ajuste, que debe publicarse.")
WORDINGS: dict[str, Wording] = {}
"""By procedure, for the models, which cannot import the procedures."""


def to_ministry(document: str = "la propuesta", **changes: Any) -> Wording:
    """For «la propuesta» or «el informe» that the regulator sends to the ministry, and an order then adopts."""
    article, noun = document.split(" ", 1)
    of_it, ending = (f"del {noun}", "o") if article == "el" else (f"de {document}", "a")
    wording = Wording(
        total="Importe total",
        calculate="Calcular",
        draft=f"Borrador {of_it}",
        confidentiality="Los pasajes marcados son siempre confidenciales.",
        hearing_title=f"Audiencia sobre {document} al Ministerio",
        approval_title=f"{noun.capitalize()} aprobad{ending}",
        approval_notice=f"Se ha aprobado {document} del expediente {{case}}, para su remisión al Ministerio.",
        is_adopted_by_order=True,
        states={"resuelto": "Aprobado", "publicado": "Adoptado por orden"},
        documents={
            "propuesta": f"{noun.capitalize()} en audiencia",
            "resolucion": f"{noun.capitalize()} al Ministerio",
        },
        steps={"aprobar": f"Aprobar {document}", "publicar": "Registrar la orden ministerial"},
        consequences={
            "publicar": (
                f"Regístrela solo si adopta las cifras {of_it} tal como se aprobaron; si no, abra una rectificación. "
                "La versión pública queda a la vista de cualquiera. No se puede deshacer."
            ),
            "archivar": "El expediente termina aquí, y los interesados verán el motivo. No se puede deshacer.",
        },
    )
    return replace(wording, **changes)
