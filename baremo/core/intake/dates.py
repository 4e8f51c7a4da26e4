"""Dates as people and spreadsheets write them. A bare year is kept as an `int`."""

import re
import unicodedata
from datetime import date
from decimal import Decimal
from enum import StrEnum

from baremo.core.formatting import MONTHS
from baremo.core.intake.cells import Cell, serial_date
from baremo.core.intake.problems import BadValue
from baremo.core.text import DASHES, tidy


class DateOrder(StrEnum):
    DAY_FIRST = "día/mes"
    MONTH_FIRST = "mes/día"


YEARS = range(1850, 2200)
_SERIALS = range(10_000, 110_000)
_ENGLISH = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {"sept": 9, "set": 9, "setiembre": 9} | {
    spelling: number
    for names in (MONTHS, _ENGLISH.split())
    for number, name in enumerate(names, 1)
    for spelling in (name, name[:3])
}
_TIME = re.compile(r"(?:t|,? )\d{1,2}:\d{2}(?::\d{2}(?:[.,]\d+)?)? ?(?:[ap]\.? ?m\.?|z|[+-]\d{2}:?\d{2})?$")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})")
_COMPACT = re.compile(r"((?:19|20)\d{2})(\d{2})(\d{2})")
_YEAR_LAST = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d{2})")
_NAMED = re.compile(r"(?:[^\W\d]+, )?(\d{1,2})(?: de |[-/. ])([a-z]+)\.?(?: del? |[-/., ] ?)(\d{4}|\d{2})")
_NAME_FIRST = re.compile(r"([a-z]+)\.? (\d{1,2}),? (\d{4})")
_YEAR = re.compile(r"([12])[.,]?(\d{3})(?:[.,]0+)?")
_SERIAL = re.compile(r"\d{4,6}(?:[.,]\d+)?")
_NOT_A_DATE = "No es una fecha. Escríbala como 31/12/2018 o 2018-12-31."


def _bare(text: str) -> str:
    if not text.strip("0123456789-/."):
        return text
    return _TIME.sub("", unicodedata.normalize("NFKC", tidy(text)).translate(DASHES).lower())


def proved_order(text: str) -> DateOrder | None:
    if not (parts := _YEAR_LAST.fullmatch(_bare(text))):
        return None
    first, second = int(parts[1]), int(parts[2])
    if second <= 12 < first <= 31:
        return DateOrder.DAY_FIRST
    return DateOrder.MONTH_FIRST if first <= 12 < second <= 31 else None


def is_serial(cell: Cell) -> bool:
    """A plain number that would be read as a spreadsheet's count of days. It could be a mistyped year."""
    text = cell.strip() if isinstance(cell, str) else f"{cell:f}" if isinstance(cell, Decimal) else ""
    return bool(_SERIAL.fullmatch(text)) and int(Decimal(text.replace(",", "."))) in _SERIALS


def read_date(cell: Cell, order: DateOrder) -> date | int:
    if isinstance(cell, date):
        typed = cell.toordinal() - date(1899, 12, 30).toordinal()
        if typed in YEARS:
            raise BadValue(
                f"Parece el año {typed} escrito en una celda con formato de fecha. "
                "Dé a la celda formato general o escriba la fecha completa."
            )
        return _checked(cell.year, cell.month, cell.day)
    if isinstance(cell, Decimal):
        cell = f"{cell:f}"
    if not isinstance(cell, str):
        raise BadValue(_NOT_A_DATE)
    return _from_text(_bare(cell), order)


def _from_text(text: str, order: DateOrder) -> date | int:
    if parts := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        return _checked(int(parts[1]), int(parts[2]), int(parts[3]))
    if parts := _YEAR_LAST.fullmatch(text):
        day, month = (parts[1], parts[2]) if order is DateOrder.DAY_FIRST else (parts[2], parts[1])
        return _checked(int(parts[3]), int(month), int(day))
    if (parts := _NAMED.fullmatch(text)) and parts[2] in _MONTH_NUMBERS:
        return _checked(int(parts[3]), _MONTH_NUMBERS[parts[2]], int(parts[1]))
    if (parts := _NAME_FIRST.fullmatch(text)) and parts[1] in _MONTH_NUMBERS:
        return _checked(int(parts[3]), _MONTH_NUMBERS[parts[1]], int(parts[2]))
    if (parts := _YEAR.fullmatch(text)) and (year := int(parts[1] + parts[2])) in YEARS:
        return year
    if is_serial(text):
        return serial_date(Decimal(text.replace(",", ".")))
    raise BadValue(_NOT_A_DATE)


def _checked(year: int, month: int, day: int) -> date:
    if year < 100:
        raise BadValue("Con dos cifras no se sabe el siglo. Escriba el año con sus cuatro cifras.")
    if year not in YEARS:
        raise BadValue(f"El año debe estar entre {YEARS[0]} y {YEARS[-1]}.")
    try:
        return date(year, month, day)
    except ValueError:
        raise BadValue("Esa fecha no existe en el calendario. Revise el día y el mes.") from None
