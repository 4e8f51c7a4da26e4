"""Tells a file's kind by its content, and opens it as sheets."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.parsers.expat import ExpatError

from baremo.core.intake.cells import Sheet
from baremo.core.intake.containers import delimited, ods, records, xls, xlsx
from baremo.core.intake.containers.archives import Package, open_archive
from baremo.core.intake.containers.encodings import as_utf8
from baremo.core.intake.containers.markup import chunks
from baremo.core.intake.problems import UnreadableFile
from baremo.core.intake.schema import Schema

__all__ = ["damage_reported", "open_archive", "open_sheets"]

_ACCEPTED = "Use CSV, XLSX, XLS, ODS o XML."
_SAVE_AS = "Ábralo con su hoja de cálculo y use «Guardar como» con el tipo XLSX o CSV."
_PASSWORD = "El libro está protegido con contraseña. Guárdelo sin ella."
_FLAT_ODS = re.compile(rb"<office:document[\s>]")
_OTHER_TEXTS = {
    rb"(?is)\s*(<\?xml[^>]*>\s*|<!--.*?-->\s*)*+<(!doctype html|(html|head|body|meta|style)[\s>]|table[^>]*>\s*<t[rhb])"
    rb"|MIME-Version:": (
        "El fichero es una página web (HTML), se llame como se llame. Si es la página de error de una descarga, "
        f"descárguelo de nuevo. Si tiene la tabla: {_SAVE_AS}"
    ),
    rb"(?s)\s*<.*urn:schemas-microsoft-com:office:spreadsheet": f"Es una «Hoja de cálculo XML 2003». {_SAVE_AS}",
    rb'\s*(\[\s*)?\{\s*"': f"El fichero es JSON. {_ACCEPTED}",
    rb"\{\\rtf": f"El fichero es un documento de texto (RTF), no una tabla. {_ACCEPTED}",
}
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
        return _packaged(Package(open_archive(content, unpacked_limit)))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise UnreadableFile(_PASSWORD)
        return xls.sheets(content)
    if content.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b", b"Rar!", b"7z\xbc\xaf")):
        raise UnreadableFile(f"El fichero no es una tabla. {_ACCEPTED}")
    text = as_utf8(content, notices)
    for start, refusal in _OTHER_TEXTS.items():
        if re.match(start, text[:2000]):
            raise UnreadableFile(refusal)
    if _FLAT_ODS.search(text, 0, 2000):
        return ods.sheets_in(chunks(io.BytesIO(text)), "utf-8")
    if re.match(rb"\s*<[?!\w\xc3]", text):
        return [records.sheet(text, schema, notices)]
    return [delimited.sheet(text, schema, counted=counted)]


def _packaged(package: Package) -> list[Sheet]:
    if "content.xml" in package:
        if (manifest := "META-INF/manifest.xml") in package and b"encryption-data" in _start(package, manifest):
            raise UnreadableFile(_PASSWORD)
        if "mimetype" not in package or b"spreadsheet" in _start(package, "mimetype"):
            return ods.sheets(package.archive)
    elif "encrypted-package" in package:
        raise UnreadableFile(_PASSWORD)
    elif "Index/Document.iwa" in package:
        raise UnreadableFile("El fichero es de Apple Numbers. Expórtelo desde Numbers como Excel o CSV.")
    elif not package.is_document:
        raise UnreadableFile(f"El fichero es un archivo comprimido, no un libro de cálculo. {_ACCEPTED}")
    elif "xl/workbook.bin" in package or (main := xlsx.main_part(package)).endswith(".bin"):
        raise UnreadableFile(f"Es un libro binario de Excel (XLSB). {_SAVE_AS}")
    elif not main.startswith(("word/", "ppt/")):
        return xlsx.sheets(package.archive)
    raise UnreadableFile(f"El fichero es un documento de texto o una presentación, no un libro de cálculo. {_ACCEPTED}")


def _start(package: Package, part: str) -> bytes:
    with package.archive.open(package[part]) as stream:
        return stream.read(2**16)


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
