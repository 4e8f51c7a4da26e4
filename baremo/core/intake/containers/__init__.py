"""Tells a file's kind by its content, and opens it as sheets."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.parsers.expat import ExpatError

from baremo.core.intake.cells import Sheet
from baremo.core.intake.containers import delimited, ods, records, xls, xlsx
from baremo.core.intake.containers.archives import open_archive
from baremo.core.intake.containers.encodings import as_utf8
from baremo.core.intake.problems import UnreadableFile
from baremo.core.intake.schema import Schema

__all__ = ["damage_reported", "open_archive", "open_sheets"]

_ACCEPTED = "Use CSV, XLSX, XLS, ODS o XML."
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    ValueError,
    ArithmeticError,
    NotImplementedError,
)


def open_sheets(
    content: bytes, schema: Schema, notices: list[str], unpacked_limit: int | None = None, *, counted: bool = False
) -> list[Sheet]:
    """Delimited text is held to the limit of rows only if `counted`: its caller may stream more."""
    if content.startswith(b"PK\x03\x04"):
        archive = open_archive(content, unpacked_limit)
        if "xl/workbook.xml" in archive.namelist():
            return xlsx.sheets(archive)
        if "content.xml" in archive.namelist():
            return ods.sheets(archive)
        raise UnreadableFile(f"El fichero es un archivo comprimido, no un libro de cálculo. {_ACCEPTED}")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return xls.sheets(content)
    if content.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b", b"Rar!", b"7z\xbc\xaf")):
        raise UnreadableFile(f"El fichero no es una tabla. {_ACCEPTED}")
    text = as_utf8(content, notices)
    if re.match(rb"\s*<[?!\w\xc3]", text):
        return [records.sheet(text, schema, notices)]
    return [delimited.sheet(text, schema, counted=counted)]


@contextmanager
def damage_reported() -> Iterator[None]:
    try:
        yield
    except ExpatError as error:
        raise UnreadableFile(
            f"El XML del fichero está mal formado (línea {error.lineno}). Vuelva a generarlo."
        ) from error
    except _DAMAGE as error:
        raise UnreadableFile("El fichero está dañado o incompleto. Ábralo y guárdelo de nuevo.") from error
