"""ZIP files, opened so that none unpacks to more than the limit."""

import io
import zipfile
from urllib.parse import unquote

from django.conf import settings

from baremo.core.formatting import number
from baremo.core.intake.problems import UnreadableFile

_MOST_ENTRIES = 100_000
_DIRECTORY_ENTRY = b"PK\x01\x02"


class _Archive(zipfile.ZipFile):
    def read(self, name: str | zipfile.ZipInfo, pwd: bytes | None = None) -> bytes:
        """Asked for a whole entry, zipfile inflates up to 2 GB before it cuts that to the declared size."""
        entry = name if isinstance(name, zipfile.ZipInfo) else self.getinfo(name)
        with self.open(entry) as stream:
            return stream.read(entry.file_size + 1)


class Package:
    """A workbook's parts, found as spreadsheets find them: in any case, and with either slash."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self._names = {_part_key(name): name for name in archive.namelist()}

    def __contains__(self, part: str) -> bool:
        return _part_key(part) in self._names

    def __getitem__(self, part: str) -> str:
        """Its name in the archive."""
        return self._names[_part_key(part)]

    @property
    def is_document(self) -> bool:
        """And not just some files zipped together."""
        return any(part in self for part in ("_rels/.rels", "xl/workbook.xml", "content.xml"))


def _part_key(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").lower()


def open_archive(content: bytes, limit: int | None = None) -> zipfile.ZipFile:
    if content.count(_DIRECTORY_ENTRY) > _MOST_ENTRIES:
        raise UnreadableFile(f"El fichero comprimido pasa del límite de {number(_MOST_ENTRIES)} ficheros.")
    archive = _Archive(io.BytesIO(content))
    limit, entries = limit or settings.INTAKE_MAX_UNPACKED_BYTES, archive.infolist()
    # zipfile never yields more than an entry declares, so the declared sizes bound the work.
    if sum(entry.file_size for entry in entries) > limit:
        raise UnreadableFile(f"Descomprimido, el fichero pasa del límite de {number(limit // 2**20)} MB.")
    if any(entry.flag_bits & 1 for entry in entries):
        raise UnreadableFile("El fichero está protegido con contraseña. Guárdelo sin ella.")
    # With any other method, it unpacks each piece that it reads with no bound.
    if any(entry.compress_type not in {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED} for entry in entries):
        raise UnreadableFile("El fichero usa un método de compresión poco común. Comprímalo como un ZIP normal.")
    return archive
