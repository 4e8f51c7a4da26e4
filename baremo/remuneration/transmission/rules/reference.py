"""The inventory beside SICORE, the regulator's cost database. These are suggestions: an officer decides."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Any

from baremo.core.formatting import number
from baremo.core.money import total
from baremo.remuneration.transmission.rules.records import Installation


@dataclass(frozen=True, slots=True)
class ReferenceRow:
    code: str
    typology: str | None = None
    units: Decimal | None = None
    connected: bool = True
    own_key: str = ""


@dataclass(frozen=True, slots=True)
class Reference:
    """What SICORE holds under one code."""

    rows: Sequence[ReferenceRow]

    @property
    def typologies(self) -> list[str]:
        return sorted({row.typology for row in self.rows if row.typology and row.units != 0})

    @property
    def units(self) -> Decimal | None:
        stated = [row.units for row in self.rows if row.units is not None]
        return total(stated) if len(stated) == len(self.rows) else None

    @property
    def connected(self) -> bool:
        return any(row.connected for row in self.rows)

    def __str__(self) -> str:
        if self.units == 0:
            return "sin unidades"
        parts = [
            (f"{number(row.units)} × " if row.units else "") + (row.typology or "sin tipología") for row in self.rows
        ]
        return " + ".join(parts) + ("" if self.connected else ", no conectada")

    def calls_for_regrouping(self, installation: Installation) -> bool:
        return len(self.typologies) > 1 or self.units not in (None, 0, installation.units)


class Advice(StrEnum):
    ACCEPT = "Aceptar"
    SET = "Fijar la de SICORE"
    REGROUP = "Reagrupar"
    REJECT = "Rechazar"
    CORRECT = "Corregir"
    ADD = "Dar de alta"
    REVIEW = "Revisar"


@dataclass(frozen=True, slots=True)
class Suggestion:
    advice: Advice
    column: str = ""
    value: Any = None


def on_claim(
    installation: Installation | None, column: str, claimed: Any, reference: Reference | None, *, is_bay: bool
) -> Suggestion | None:
    """None where SICORE has nothing to say."""
    if reference is None or installation is None:
        return None
    if column == "conectada":
        return Suggestion(Advice.ACCEPT if reference.connected == (claimed is not False) else Advice.REJECT)
    if column not in ("tipologia", "unidades"):
        return None
    if reference.units == 0:
        return Suggestion(Advice.REJECT)
    if is_bay and reference.calls_for_regrouping(installation) and (column, claimed) != ("unidades", reference.units):
        return Suggestion(Advice.REGROUP)
    held = (
        reference.units if column == "unidades" else reference.typologies[0] if len(reference.typologies) == 1 else None
    )
    if held is None:
        return None
    return Suggestion(Advice.ACCEPT) if held == claimed else Suggestion(Advice.SET, column, held)


def ex_officio(installation: Installation | None, reference: Reference, *, is_bay: bool) -> list[Suggestion]:
    if installation is None:
        return [] if reference.units == 0 else [Suggestion(Advice.ADD)]
    if installation.excluded:
        return []
    if reference.units == 0:
        return [] if installation.retired else [Suggestion(Advice.CORRECT, "excluida", True)]
    found = []
    if installation.connected != reference.connected:
        found.append(Suggestion(Advice.CORRECT, "conectada", reference.connected))
    if reference.calls_for_regrouping(installation) and is_bay:
        return [*found, Suggestion(Advice.REGROUP)]
    if len(reference.typologies) > 1:
        return [*found, Suggestion(Advice.REVIEW)]
    if reference.typologies not in ([], [installation.typology]):
        found.append(Suggestion(Advice.CORRECT, "tipologia", reference.typologies[0]))
    if reference.units not in (None, installation.units):
        found.append(Suggestion(Advice.CORRECT, "unidades", reference.units))
    return found
