"""Opens a metering file as its first rows and then batches of the rest."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from django.conf import settings

from baremo.core.intake.cells import NumberedRow, Sheet
from baremo.core.intake.containers import delimited, open_sheets
from baremo.core.intake.containers.encodings import decode
from baremo.core.intake.layout import Layout, find_layout
from baremo.core.intake.limits import LONGEST_ROW
from baremo.core.intake.problems import UnreadableFile
from baremo.remuneration.losses.intake.schemas import METERING

HEAD_BYTES, BLOCK_BYTES = 2**19, 2**24
HEAD_ROWS, BATCH_ROWS = 10_000, 100_000
_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NOT_PLAIN_TEXT = re.compile(rb"(\xef\xbb\xbf)?\s*(<|```)|PK|\xd0\xcf|%PDF|\x89PNG|\xff\xd8|\x1f\x8b|Rar!|7z|[^\0]*\0")


class NotStreamable(Exception):
    """The file cannot be cut at its line ends and give what it gives whole."""


class Block(NamedTuple):
    """Whole lines of delimited text in UTF-8, each ending in a line feed."""

    first_row: int
    content: bytes
    delimiter: str

    def rows(self) -> list[NumberedRow]:
        text = self.content.decode()
        sheet = _sheet(f"sep={self.delimiter}\n{text.removesuffix(chr(10))}")
        return [(row + self.first_row - 2, cells) for row, cells in sheet.rows]


Batch = Block | list[NumberedRow]


class Opened(NamedTuple):
    layout: Layout
    head: list[NumberedRow]
    rest: Iterator[Batch] | None
    """None if `head` is all there is."""
    notices: list[str]


def lines_at_least(path: Path, limit: int) -> int:
    """The lines of a text that hold something, if they may pass the limit, and otherwise 0. Nothing is parsed."""

    def pieces() -> Iterator[bytes]:
        with path.open("rb") as file:
            yield from iter(lambda: file.read(2**20) + file.readline(LONGEST_ROW), b"")

    if path.stat().st_size < limit * len("D;20180101;1;consumo;1") or _NOT_PLAIN_TEXT.match(next(pieces())[:400]):
        return 0
    if sum(piece.count(b"\n") for piece in pieces()) <= limit:
        return 0
    return sum(len(piece.translate(None, b' ,;|\t"').split()) for piece in pieces())


def loaded(path: Path) -> Opened:
    """Any container, with the whole file in memory."""
    content, notices = path.read_bytes(), list[str]()
    layout = find_layout(open_sheets(content, METERING, notices, settings.METERING_MAX_BYTES), METERING)
    if content.startswith(_WORKBOOK):  # a sheet holds about as many rows as the common reader takes
        return Opened(layout, list(islice(layout.body, settings.INTAKE_MAX_ROWS + 20)), None, notices)
    head = list(islice(layout.body, HEAD_ROWS))
    batches: Iterator[Batch] = iter(lambda: list(islice(layout.body, BATCH_ROWS)), [])
    return Opened(layout, head, batches if len(head) == HEAD_ROWS else None, notices)


def streamed(path: Path, progress: Callable[[float], None]) -> Opened:
    """Large delimited text, with one block in memory at a time."""
    notices: list[str] = []
    pieces = _in_utf8(_pieces(path, progress), notices)
    head, following = next(pieces, b""), next(pieces, None)
    if following is None:
        raise NotStreamable
    sheet = _sheet(head.decode())
    layout = find_layout([sheet], METERING)

    def blocks() -> Iterator[Batch]:
        row = head.count(b"\n") + 1
        for content in chain([following], pieces):
            yield Block(row, content, sheet.delimiter)
            row += content.count(b"\n")

    return Opened(layout, list(layout.body), blocks(), notices)


def _pieces(path: Path, progress: Callable[[float], None]) -> Iterator[bytes]:
    size = path.stat().st_size
    with path.open("rb") as file:
        start = file.read(400)
        file.seek(0)
        is_utf16 = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) and start[2:4] != b"\0\0"
        text = io.TextIOWrapper(file, "utf-16", newline="") if is_utf16 else None

        def piece(length: int) -> bytes:
            if text:
                return (text.read(length) + text.readline(LONGEST_ROW)).encode()
            return file.read(length) + file.readline(LONGEST_ROW)

        content = piece(HEAD_BYTES)
        if _NOT_PLAIN_TEXT.match(content):
            raise NotStreamable
        while content:
            if b"\r" in content and b"\r" in (content := content.replace(b"\r\n", b"\n")):
                raise NotStreamable
            if len(content) - content.rfind(b"\n") > LONGEST_ROW:
                raise UnreadableFile(f"Una fila pasa del límite de {LONGEST_ROW // 2**20} MB.")
            yield content if content.endswith(b"\n") else content + b"\n"
            progress(file.tell() / size)
            content = piece(BLOCK_BYTES)


def _in_utf8(pieces: Iterator[bytes], notices: list[str]) -> Iterator[bytes]:
    """The common reader judges a file's encoding as a whole, so every piece must get the same verdict."""
    verdicts = set()
    for index, content in enumerate(pieces):
        if index == 0:
            content = content.removeprefix(codecs.BOM_UTF8)
        if not content.isascii():
            said: list[str] = []
            content = decode(b"\n" + content, said)[1:].encode()
            verdicts.add(tuple(said))
            if len(verdicts) > 1:
                raise NotStreamable
            notices[:] = said
        yield content


def _sheet(text: str) -> Sheet:
    """A piece's rows. A quoted line end, or a quote left open, may belong with the next piece."""
    try:
        sheet = delimited.sheet(text, METERING)
        sheet.rows = iter(list(sheet.rows))
        if '"' in text:
            lines = text.split("\n")
            if sum(1 for _ in csv.reader(lines, delimiter=sheet.delimiter, skipinitialspace=True)) != len(lines):
                raise NotStreamable
    except (UnreadableFile, csv.Error) as error:
        raise NotStreamable from error
    return sheet
