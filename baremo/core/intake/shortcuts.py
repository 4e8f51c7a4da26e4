"""Most cells of a large file need no tidying and prove nothing new about its conventions. These read them in bulk.

Each gives just what the field's own `parse` would, and leaves any other cell to it.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Any

from baremo.core.intake.cells import Cell
from baremo.core.intake.fields import Date, Field, Key, Number, Text

_LATIN_WORDS = re.compile("(?!')[!-~¡-¬®-ÿ]++(?: [!-~¡-¬®-ÿ]++)*")
_ASCII_CODE = re.compile("[0-9A-Za-z][!-~]*")
_ISO_DATE = re.compile(r"(?:19|20)\d\d-\d\d-\d\d", re.ASCII)
_DECIMALS = [re.compile(rf"\d{{1,18}}[{mark}]\d\d?", re.ASCII) for mark in ".,"]


def _unchanged(pattern: re.Pattern[str]) -> Callable[[Text, list[str]], dict[str, str]]:
    return lambda kind, texts: {text: text for text in filter(pattern.fullmatch, texts) if len(text) <= kind.longest}


def _iso_dates(kind: Date, texts: list[str]) -> dict[str, date]:
    try:
        return {text: date.fromisoformat(text) for text in filter(_ISO_DATE.fullmatch, texts)}
    except ValueError:
        return {}


def _decimals(kind: Number, texts: list[str]) -> dict[str, Decimal]:
    """With so few decimals, each proves its own mark. The first of each mark is left out, as the file's evidence."""
    plain = [text for pattern in _DECIMALS for text in islice(filter(pattern.fullmatch, texts), 1, None)]
    least, most = Decimal(kind.minimum), Decimal(kind.maximum)
    return {text: value for text in plain if (value := Decimal(text.replace(",", "."))) and least <= value <= most}


_SHORTCUTS: dict[type, Callable[[Any, list[str]], Mapping[Any, Any]]] = {
    Text: _unchanged(_LATIN_WORDS),
    Key: _unchanged(_ASCII_CODE),
    Date: _iso_dates,
    Number: _decimals,
}


def plain_values(kind: Field, cells: Iterable[Cell]) -> Mapping[Cell, Any]:
    """A subclass may parse in its own way, so it gets no shortcut."""
    shortcut = _SHORTCUTS.get(type(kind))
    return shortcut(kind, [cell for cell in cells if isinstance(cell, str)]) if shortcut else {}
