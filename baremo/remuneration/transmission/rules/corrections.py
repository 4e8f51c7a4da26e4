"""Corrections laid over the declared inventory, which itself never changes."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from msgspec.structs import asdict

from baremo.core.formatting import number, short_date
from baremo.core.text import identity
from baremo.remuneration.transmission.rules.faults import Fault, Source
from baremo.remuneration.transmission.rules.records import DEFAULTS, Correction, Installation, Origin

ADDITION = "added"
_ESSENTIAL = {"company": "empresa", "commissioned": "fecha_aps"}


@dataclass(frozen=True, slots=True)
class Change:
    """A correction that is in force, with its values as a document prints them."""

    company: str
    code: str
    name: str
    column: str
    attribute: str
    before: str
    after: str
    origin: Origin
    reason: str
    on_addition: bool = False
    is_confidential: bool = False
    is_carried: bool = False


@dataclass(frozen=True, slots=True)
class Corrected:
    installations: list[Installation]
    changes: list[Change]
    faults: list[Fault]


def apply_corrections(declared: Iterable[Installation], corrections: Iterable[Correction]) -> Corrected:
    """The last correction of an attribute wins."""
    inventory: dict[str, Installation] = {}
    faults: list[Fault] = []
    for installation in declared:
        if (first := inventory.setdefault(identity(installation.code), installation)) is not installation:
            message = f"Lo declaran a la vez {first.company} y {installation.company}."
            faults.append(Fault(installation.code, "codigo", message))
    in_force: dict[str, dict[str, Correction]] = {}
    for correction in corrections:
        in_force.setdefault(identity(correction.code), {})[correction.attribute] = correction
    changes: list[Change] = []
    for key, by_attribute in in_force.items():
        original = inventory.get(key)
        if refusals := _refusals(original, by_attribute):
            faults += refusals
        elif corrected := _corrected(original, by_attribute):
            inventory[key] = corrected
            changes += [_change(original, corrected, c) for c in by_attribute.values() if _counts(c)]
    return Corrected(list(inventory.values()), changes, faults)


def _counts(correction: Correction) -> bool:
    return correction.attribute != ADDITION or correction.value is not None


def _refusals(original: Installation | None, by_attribute: dict[str, Correction]) -> list[Fault]:
    def fault(correction: Correction, column: str, message: str) -> Fault:
        return Fault(correction.code, column, message, Source.CORRECTIONS, correction.row)

    addition = by_attribute.get(ADDITION)
    if original is None and addition is None:
        message = "El código no está en el inventario. Revíselo, retire la corrección o añada antes un «alta»."
        return [fault(correction, "codigo", message) for correction in by_attribute.values()]
    if addition and addition.value is not None:
        if original is not None:
            return [fault(addition, "codigo", "No se puede dar de alta: el código ya está en el inventario.")]
        if "commissioned" not in by_attribute:
            return [fault(addition, "campo", "El alta necesita otra corrección que dé su fecha_aps.")]
    return [
        fault(by_attribute[attribute], "valor", f"No se puede vaciar {column}.")
        for attribute, column in _ESSENTIAL.items()
        if attribute in by_attribute and by_attribute[attribute].value is None
    ]


def _corrected(original: Installation | None, by_attribute: dict[str, Correction]) -> Installation | None:
    values: dict[str, Any]
    if original is not None:
        values = asdict(original)
    elif (addition := by_attribute[ADDITION]).value is not None:
        values = {"code": addition.code, "company": addition.value, ADDITION: True}
    else:
        return None  # an addition that a later blank value took back
    for attribute, correction in by_attribute.items():
        if attribute != ADDITION:
            values[attribute] = DEFAULTS[attribute] if correction.value is None else correction.value
    return Installation(**values)


def _change(original: Installation | None, corrected: Installation, correction: Correction) -> Change:
    return Change(
        corrected.company,
        corrected.code,
        corrected.name,
        correction.column,
        correction.attribute,
        printed(getattr(original, correction.attribute)) if original else "",
        printed(getattr(corrected, correction.attribute)),
        correction.origin,
        correction.reason,
        on_addition=original is None,
        is_confidential=correction.is_confidential,
        is_carried=correction.is_carried,
    )


def printed(value: object) -> str:
    if isinstance(value, bool):
        return "sí" if value else "no"
    if isinstance(value, Decimal):
        return number(value)
    if isinstance(value, date):
        return short_date(value)
    return "" if value is None else str(value)
