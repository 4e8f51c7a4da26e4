"""The retribución fija of a year that has been settled in Baremo."""

from typing import Any


def settled(year: int) -> dict[str, Any] | None:
    return None
