"""The document store: every file once, under its SHA-256, written whole or not at all."""

import hashlib
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path
from typing import IO

from django.conf import settings
from django.http import FileResponse, HttpResponse
from django.utils.http import content_disposition_header

from baremo.core.errors import UserError
from baremo.core.models import StoredFile
from baremo.core.scanning import clamd, gate
from baremo.core.scanning import services as scans
from baremo.core.text import tidy

CONTENT_TYPES = {
    ".pdf": "application/pdf",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    ".csv": "text/csv",
    ".zip": "application/zip",
}
CHUNK_BYTES = 2**20
_SCRATCH = "partial-"
ABANDONED_AFTER = timedelta(days=1)
_UNWRITABLE = "No se pudo guardar el fichero, y nada ha cambiado. Avise a un administrador."


def safe_name(name: str) -> str:
    name = re.sub(r'[\\/:*?"<>|]', "_", tidy(name)).strip(". ") or "fichero"
    suffix = Path(name).suffix[:10]
    return name if len(name) <= 150 else name[:140] + suffix


def write(name: str, content: bytes | Iterable[bytes]) -> StoredFile:
    """Put the bytes on disk, and return their row unsaved, for the transaction that uses it to save."""
    digest, size = hashlib.sha256(), 0
    try:
        settings.FILES_DIR.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=_SCRATCH, dir=settings.FILES_DIR) as scratch:
            partial = Path(scratch) / "partial"
            with partial.open("wb") as file:
                for chunk in [content] if isinstance(content, bytes) else content:
                    digest.update(chunk)
                    size += file.write(chunk)
                file.flush()
                os.fsync(file.fileno())
            stored = StoredFile(name=safe_name(name), sha256=digest.hexdigest(), size=size)
            stored.path.parent.mkdir(exist_ok=True)
            partial.replace(stored.path)
        _sync(stored.path.parent, settings.FILES_DIR)
    except OSError as error:
        raise UserError(_UNWRITABLE) from error
    return stored


def from_outside(file: StoredFile) -> StoredFile:
    """Marks what somebody sent. Until it is found clean, `cleared` keeps it from being read or served."""
    file.is_unscanned = clamd.is_set()
    return file


@contextmanager
def writing_at(path: Path) -> Iterator[IO[bytes]]:
    """A working file outside the store, which also appears whole or not at all."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(prefix=_SCRATCH, dir=path.parent) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
            os.link(file.name, spare := f"{file.name}.whole")
            Path(spare).replace(path)
        _sync(path.parent)
    except OSError as error:
        raise UserError(_UNWRITABLE) from error


def write_at(path: Path, content: bytes) -> None:
    with writing_at(path) as file:
        file.write(content)


def older_than(age: timedelta, paths: Iterable[Path]) -> Iterator[Path]:
    for path in paths:
        with suppress(FileNotFoundError):
            if time.time() - path.stat().st_mtime > age.total_seconds():
                yield path


def _sync(*folders: Path) -> None:
    """A file's name outlasts a power cut only once its folder is on disk too. Not every system can be asked."""
    for folder in folders:
        with suppress(OSError):
            handle = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)


def clear_abandoned_writes() -> None:
    """What a process left when it was killed while writing."""
    for scratch in older_than(ABANDONED_AFTER, settings.FILES_DIR.glob(f"{_SCRATCH}*")):
        shutil.rmtree(scratch, ignore_errors=True)


def saved(file: StoredFile, *, is_private: bool = False) -> StoredFile:
    """`is_private` is for a draft's file, of which staff hear nothing until it is saved again without it."""
    if file.pk is None:
        file.save()
        if file.is_unscanned:
            scans.enlist(file, is_private=is_private)
    elif not is_private:
        scans.disclose(file)
    return file


def chunks(file: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: file.read(CHUNK_BYTES), b"")


def fault_of(stored: StoredFile, found_sha256: str | None) -> str | None:
    if found_sha256 is None:
        return f"Falta el fichero «{stored.name}», de huella {stored.sha256}."
    if found_sha256 != stored.sha256:
        return f"El fichero «{stored.name}» no coincide con su huella {stored.sha256}."
    return None


def store_faults() -> Iterator[str]:
    for stored in StoredFile.objects.order_by("pk").iterator():
        found = None
        with suppress(OSError), stored.path.open("rb") as file:
            found = hashlib.file_digest(file, "sha256").hexdigest()
        if fault := fault_of(stored, found):
            yield fault


def type_of(name: str) -> str:
    return CONTENT_TYPES.get(Path(name).suffix.lower(), "application/octet-stream")


def opened(stored: StoredFile) -> IO[bytes]:
    try:
        return gate.cleared(stored).open("rb")
    except OSError as error:
        raise UserError(f"No se puede leer el fichero «{stored.name}». Avise a un administrador.") from error


def download(stored: StoredFile) -> FileResponse:
    content = opened(stored)
    response = FileResponse(content, as_attachment=True, filename=stored.name, content_type=type_of(stored.name))
    response.stored = stored  # type: ignore[attr-defined]  # for the record of downloads
    return response


def download_bytes(name: str, content: bytes) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=safe_name(name)) or ""
    return HttpResponse(content, content_type=type_of(name), headers={"Content-Disposition": disposition})
