"""How much a file may hold. The containers apply these before they build rows, so refusing costs little."""

from django.conf import settings

from baremo.core.formatting import number
from baremo.core.intake.problems import UnreadableFile

LONGEST_ROW = 2**22
"""Bytes in a row of text, or in a tag or a text of XML: hundreds of times what any table needs."""


class TooWide(UnreadableFile):
    pass


def too_large(size: int) -> str | None:
    if size <= settings.INTAKE_MAX_BYTES:
        return None
    return f"El fichero pasa del límite de {number(settings.INTAKE_MAX_BYTES // 2**20)} MB."


def check_height(rows: int) -> None:
    """`rows` are those that hold something, but for the header."""
    if rows > settings.INTAKE_MAX_ROWS:
        raise UnreadableFile(f"El fichero pasa del límite de {number(settings.INTAKE_MAX_ROWS)} filas.")


def check_width(columns: int, row: int) -> None:
    if columns > settings.INTAKE_MAX_COLUMNS:
        raise TooWide(
            f"Hay datos más allá de la columna {settings.INTAKE_MAX_COLUMNS}, que es el límite. "
            "Borre las columnas que sobran.",
            row,
        )
