"""What every kind of container is turned into: sheets of numbered rows of cells."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache, partial
from typing import NamedTuple

from baremo.core.formatting import plain_number, short_date
from baremo.core.intake import wording
from baremo.core.intake.limits import check_width
from baremo.core.intake.problems import UnreadableFile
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
_CODE_FORMAT = re.compile(r'(?:"(?P<prefix>[A-Za-z\d]+-)")?(?P<mask>0(?:0|\\?-|"-")*0)(?:;@)?')
_LAST_SERIAL, _MILLISECONDS_A_DAY = 2_958_465, 86_400_000


class Area(NamedTuple):
    """Row numbers and column indexes, all included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(slots=True)
class Sheet:
    """Rows that hold something, each with the number that a spreadsheet would show beside it."""

    name: str
    rows: Iterator[NumberedRow]
    hidden: bool = False
    delimiter: str = ""
    merged_down: list[tuple[int, int]] = field(default_factory=list)
    """(row, column index) of cells that span several rows. Complete once `rows` has been read, as are those below."""
    merged: list[Area] = field(default_factory=list)
    """Merged cells under which other values may lie."""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """What the file says outside its rows."""
    over_limit: UnreadableFile | None = None
    """It matters only if this is the sheet that is read."""

    def check_limits(self) -> None:
        if self.over_limit:
            raise self.over_limit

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


def format_reader(number_format: str) -> Callable[[Cell], Cell] | None:
    """For a format that changes what its number means: it pads a code with zeros, or labels it as thousands."""
    if code := _CODE_FORMAT.fullmatch(number_format):
        return partial(_as_code, code["prefix"] or "", re.sub(r'[\\"]', "", code["mask"]))
    label = next(wording.said(wording.SCALED_EUROS, re.sub(r'_.|[\\"#0?,.*]', "", number_format)), None)
    # After a final comma, the format itself divides: the cell holds euros.
    if label and not re.search(r"[0#],+(?![0#,])", number_format):
        message = f"El formato de la celda dice «{label[0]}». Escriba el importe en euros y quite ese formato."
        return lambda cell: Broken(shown(cell), message)
    return None


def _as_code(prefix: str, mask: str, cell: Cell) -> Cell:
    if not (isinstance(cell, Decimal) and cell >= 0 and cell == int(cell)):
        return cell
    digits = list(str(int(cell)).zfill(mask.count("0")))
    ending = [digits.pop() if sign == "0" else sign for sign in reversed(mask)]
    return "".join([prefix, *digits, *reversed(ending)])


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
