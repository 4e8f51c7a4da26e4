"""How one inventory differs from the one before."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

from baremo.remuneration.transmission.rules.records import Installation


class Movement(StrEnum):
    VANISHED = "Desaparece sin baja"
    UNADOPTED = "Corrección no adoptada"
    TRANSFER = "Transmisión"
    ADDITION = "Alta"
    RETIREMENT = "Baja"
    CHANGE = "Cambio"


@dataclass(frozen=True, slots=True)
class InventoryChange:
    movement: Movement
    installation: Installation
    before: Installation | None = None


def inventory_changes(old: Mapping[str, Installation], new: Mapping[str, Installation]) -> Iterator[InventoryChange]:
    """Both by key. An installation that was already retired may leave the inventory unremarked."""
    for key in sorted({*old, *new}):
        before, now = old.get(key), new.get(key)
        if now is None:
            if before and before.retired is None:
                yield InventoryChange(Movement.VANISHED, before)
        elif before is None:
            yield InventoryChange(Movement.ADDITION, now)
        elif before.company != now.company:
            yield InventoryChange(Movement.TRANSFER, now, before)
        elif before.retired is None and now.retired is not None:
            yield InventoryChange(Movement.RETIREMENT, now, before)
        elif before != now:
            yield InventoryChange(Movement.CHANGE, now, before)
