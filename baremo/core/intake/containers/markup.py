"""Streaming XML with no entities and a bounded depth, for workbooks and XML files alike."""

import re
from collections.abc import Iterable, Iterator
from typing import IO, NoReturn
from xml.parsers import expat
from zipfile import ZipFile

from django.conf import settings

from baremo.core.intake.limits import LONGEST_ROW, check_height
from baremo.core.intake.problems import UnreadableFile

Attributes = dict[str, str]
_CHUNK = 1 << 18
_MOST_NAMES = 10_000
_SHORTEST_ROW = len("<row><c><v>1</v></c></row>")


class Handler:
    """Receives elements by their local names. `text` gathers the character data until it is cleared."""

    def __init__(self) -> None:
        self.text: list[str] = []
        self.depth = 0

    def start(self, name: str, attributes: Attributes) -> None:
        pass

    def end(self, name: str) -> None:
        pass

    def take_text(self) -> str:
        text = "".join(self.text)
        self.text.clear()
        return text


def chunks(stream: IO[bytes]) -> Iterator[bytes]:
    with stream:
        while chunk := stream.read(_CHUNK):
            yield chunk


def count_rows(archive: ZipFile, part: str, row_end: bytes, value: re.Pattern[bytes]) -> None:
    """Refuses a workbook's part if too many of its rows hold a value, in a fraction of the time of parsing it."""
    if archive.getinfo(part).file_size < settings.INTAKE_MAX_ROWS * _SHORTEST_ROW:
        return
    rows, rest = 0, b""
    for chunk in chunks(archive.open(part)):
        *whole, rest = (rest + chunk).split(row_end)
        rest = rest[-_CHUNK:]
        rows += sum(1 for _ in filter(value.search, whole))
        check_height(rows - 1)


def local_name(name: str) -> str:
    return name.rpartition(":")[2]


def feed(pieces: Iterable[bytes], handler: Handler, encoding: str | None = None) -> Iterator[None]:
    """Parse piece by piece, pausing after each so that the caller can take what has been read."""
    deepest = settings.INTAKE_MAX_XML_DEPTH

    def start(name: str, attributes: Attributes) -> None:
        handler.depth += 1
        if handler.depth > deepest:
            raise UnreadableFile(f"El XML pasa del límite de {deepest} niveles de anidamiento.")
        handler.start(local_name(name) if ":" in name else name, attributes)

    def end(name: str) -> None:
        handler.end(local_name(name) if ":" in name else name)
        handler.depth -= 1

    parser = expat.ParserCreate(encoding)
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = handler.text.append
    parser.EntityDeclHandler = parser.SkippedEntityHandler = _refuse_entities
    fed = parsed = 0
    for piece in pieces:
        parser.Parse(piece, False)
        fed, parsed, text = fed + len(piece), max(parsed, parser.CurrentByteIndex), handler.take_text()
        handler.text.append(text[:1] if text.isspace() else text)
        # Each of these would be held in memory however large it grew.
        if max(fed - parsed, len(text)) > LONGEST_ROW:
            raise UnreadableFile(f"Un texto o una etiqueta del XML pasa del límite de {LONGEST_ROW // 2**20} MB.")
        if len(parser.intern) > _MOST_NAMES:
            raise UnreadableFile("El XML tiene demasiados nombres de campo distintos para ser una tabla.")
        yield
    parser.Parse(b"", True)
    yield


def parse(pieces: Iterable[bytes], handler: Handler, encoding: str | None = None) -> None:
    for _ in feed(pieces, handler, encoding):
        pass


def _refuse_entities(*_: object) -> NoReturn:
    raise UnreadableFile("El XML usa entidades, que no se admiten. Genérelo sin DTD.")
