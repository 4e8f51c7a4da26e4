"""Tells a file's kind by its content, and opens it as sheets."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.parsers.expat import ExpatError

from django.conf import settings

from baremo.core.formatting import number
from baremo.core.intake.cells import Sheet
from baremo.core.intake.containers import delimited, ods, records, xls, xlsx
from baremo.core.intake.containers.encodings import decode
from baremo.core.intake.problems import UnreadableFile
from baremo.core.intake.schema import Schema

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


def open_sheets(content: bytes, schema: Schema, notices: list[str], unpacked_limit: int | None = None) -> list[Sheet]:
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
    text = decode(content, notices)
    if re.match(r"\s*<[?!\w]", text):
        return [records.sheet(text, schema, notices)]
    return [delimited.sheet(text, schema)]


def open_archive(content: bytes, limit: int | None = None) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    limit = limit or settings.INTAKE_MAX_UNPACKED_BYTES
    # zipfile never yields more than an entry declares, so the declared sizes bound the work.
    if sum(entry.file_size for entry in archive.infolist()) > limit:
        raise UnreadableFile(f"Descomprimido, el fichero pasa del límite de {number(limit // 2**20)} MB.")
    if any(entry.flag_bits & 1 for entry in archive.infolist()):
        raise UnreadableFile("El fichero está protegido con contraseña. Guárdelo sin ella.")
    return archive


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
