"""The files inside a folder, a ZIP, a gzip or a bzip2, however they are nested."""

import bz2
import gzip
import io
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath

from django.conf import settings

from baremo.core.formatting import number
from baremo.core.intake import Problem, Reading
from baremo.core.intake.containers import damage_reported, open_archive
from baremo.core.intake.containers.archives import Package
from baremo.core.intake.problems import UnreadableFile
from baremo.core.intake.reader import too_large

_DEEPEST = 4
_MOST_FILES = 5000


def _is_litter(path: PurePosixPath | Path) -> bool:
    """What an operating system leaves in a folder."""
    return any(part.startswith((".", "__MACOSX")) for part in path.parts) or path.name.lower() in (
        "thumbs.db",
        "desktop.ini",
    )


class Bundle:
    """Gives each file's name and content. One that cannot be opened goes to `refused`, and the rest go on."""

    def __init__(self, paths: Iterable[tuple[str, Path]]) -> None:
        self.refused: list[Reading] = []
        self._paths, self._room, self._count = list(paths), settings.INTAKE_MAX_UNPACKED_BYTES, 0

    def __iter__(self) -> Iterator[tuple[str, bytes]]:
        for name, path in self._paths:
            inside = [(name, path)]
            if path.is_dir():
                found = (entry for entry in sorted(path.rglob("*")) if not _is_litter(entry.relative_to(path)))
                if not (inside := [(str(entry), entry) for entry in found if entry.is_file()]):
                    self._refuse(name, "La carpeta no tiene ningún fichero.")
            for shown, file in inside:
                try:
                    if refusal := too_large(file.stat().st_size):
                        self._refuse(shown, refusal)
                    else:
                        yield from self._opened(shown, file.read_bytes(), 0)
                except OSError as error:
                    reason = "No existe" if isinstance(error, FileNotFoundError) else "No se puede abrir"
                    self._refuse(shown, f"{reason} el fichero. Revise la ruta.")

    def _refuse(self, name: str, message: str) -> None:
        self.refused.append(Reading(name, problems=[Problem(message)]))

    def _opened(self, name: str, content: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
        try:
            with damage_reported():
                members = self._members(name, content)
                if members is not None and depth == _DEEPEST:
                    raise UnreadableFile("Hay demasiados ficheros comprimidos unos dentro de otros.")
        except UnreadableFile as error:
            self._refuse(name, error.problem.message)
            return
        if members is None:
            yield name, content
        for member in members or ():
            yield from self._opened(*member, depth + 1)

    def _members(self, name: str, content: bytes) -> list[tuple[str, bytes]] | None:
        """None if the file is not a wrapper."""
        if content.startswith((b"\x1f\x8b", b"BZh")):
            try:
                with (bz2.open if content.startswith(b"BZh") else gzip.open)(io.BytesIO(content)) as packed:
                    unpacked = self._unpacked(packed)
            except OSError as error:
                raise ValueError(name) from error
            self._take(1, len(unpacked))
            return [(name, unpacked)]
        if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return None
        archive = open_archive(content)
        if Package(archive).is_document:
            return None
        entries = [e for e in archive.infolist() if not (e.is_dir() or _is_litter(PurePosixPath(e.filename)))]
        if not entries:
            raise UnreadableFile("El ZIP no tiene ningún fichero.")
        self._take(len(entries), sum(entry.file_size for entry in entries))
        if refusal := too_large(max(entry.file_size for entry in entries)):
            raise UnreadableFile(refusal)
        return [(f"{name}/{entry.filename}", archive.read(entry)) for entry in entries]

    def _unpacked(self, packed: io.BufferedIOBase) -> bytes:
        """In pieces: a single read would reserve all the memory that it is allowed."""
        whole = io.BytesIO()
        while whole.tell() <= self._room and whole.write(packed.read(2**20)):
            if refusal := too_large(whole.tell()):
                raise UnreadableFile(refusal)
        return whole.getvalue()

    def _take(self, files: int, size: int) -> None:
        self._room, self._count = self._room - size, self._count + files
        if self._room < 0:
            limit = settings.INTAKE_MAX_UNPACKED_BYTES // 2**20
            raise UnreadableFile(f"Descomprimidos, los ficheros pasan del límite de {number(limit)} MB.")
        if self._count > _MOST_FILES:
            raise UnreadableFile(f"Hay más de {number(_MOST_FILES)} ficheros comprimidos, que es el límite.")


def zipped(files: Iterable[tuple[str, Path]]) -> bytes:
    """Several files as one. Those that share a name go in numbered folders."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for index, (name, path) in enumerate(files, 1):
            archive.write(path, f"{index}/{name}" if name in archive.NameToInfo else name)
    return buffer.getvalue()
