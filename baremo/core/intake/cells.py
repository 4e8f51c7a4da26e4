"""What every kind of container is turned into: sheets of numbered rows of cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache

from baremo.core.formatting import plain_number, short_date
from baremo.core.intake.limits import check_width
from baremo.core.text import tidy


@dataclass(frozen=True, slots=True)
class Percentage:
    """A workbook number formatted as a percentage: it shows 13 % and holds 0.13."""

    fraction: Decimal


@dataclass(frozen=True, slots=True)
class Broken:
    """A workbook cell with no usable value."""

    shown: str
    message: str


Cell = str | Decimal | date | Percentage | Broken
"""A workbook's date is a `datetime`, with its time of day."""
NumberedRow = tuple[int, list[Cell]]

UNCALCULATED = Broken("=…", "La celda tiene una fórmula sin resultado guardado. Abra el libro, recalcúlelo y guárdelo.")
_LITERALS_IN_FORMAT = re.compile(r'"[^"]*"|\\.|_.|\*.|\[[^\]]*\]')
_LAST_SERIAL, _MILLISECONDS_A_DAY = 2_958_465, 86_400_000


@dataclass(slots=True)
class Sheet:
    """Rows that hold something, each with the number that a spreadsheet would show beside it."""

    name: str
    rows: Iterator[NumberedRow]
    hidden: bool = False
    delimiter: str = ""
    merged_down: list[tuple[int, int]] = field(default_factory=list)
    """(row, column index) of cells that span several rows. Complete once `rows` has been read."""

    def __post_init__(self) -> None:
        self.name = tidy(self.name[:200])


def spreadsheet_error(shown: str) -> Broken:
    return Broken(shown, "La celda contiene un error de la hoja de cálculo. Corríjalo o vacíe la celda.")


def shown(cell: Cell) -> str:
    if isinstance(cell, str):
        return tidy(cell)
    if isinstance(cell, Decimal):
        return plain_number(cell)
    if isinstance(cell, Percentage):
        return f"{plain_number(cell.fraction * 100)} %"
    return short_date(cell) if isinstance(cell, date) else cell.shown


def serial_date(serial: Decimal, *, from_1904: bool = False) -> date:
    days = int(serial)
    if from_1904:
        return date(1904, 1, 1) + timedelta(days)
    # Excel counts a 29 February 1900 that never was.
    return date(1899, 12, 31 if days < 61 else 30) + timedelta(days)


def format_kind(number_format: str) -> type:
    """Whether a workbook's number format shows a `Percentage`, a `date` or a plain `Decimal`."""
    codes = _LITERALS_IN_FORMAT.sub("", number_format).lower()
    if "%" in codes:
        return Percentage
    return date if re.search("[dym]", codes) and "standard" not in codes else Decimal


@lru_cache(maxsize=1 << 14)
def workbook_number(stored: str | float, kind: type, *, from_1904: bool = False) -> Cell:
    # Workbooks hold binary fractions and show 15 digits: 19.803999999999998 is the 19.804 that was typed.
    value = Decimal(f"{float(stored):.15g}")
    if not value.is_finite():
        return spreadsheet_error(str(stored))
    if kind is Percentage:
        return Percentage(value)
    if kind is date and 1 <= value < _LAST_SERIAL - 1462:
        days, milliseconds = divmod(round(value * _MILLISECONDS_A_DAY), _MILLISECONDS_A_DAY)
        midnight = datetime.combine(serial_date(Decimal(days), from_1904=from_1904), time())
        return midnight + timedelta(milliseconds=milliseconds)
    return value


def within(text: str | int, least: int) -> int:
    """A position or a count in a workbook's XML. Out of range, it would move rows or overflow the database."""
    if not least <= (value := int(text)) < 2**31:
        raise ValueError(text)
    return value


def place(cells: list[Cell], index: int, cell: Cell, row: int) -> None:
    """Put a cell at its column in a row that is stored sparsely."""
    if index < len(cells):
        cells[index] = cell
        return
    if index > len(cells):
        check_width(index + 1, row)
        cells.extend([""] * (index - len(cells)))
    cells.append(cell)
