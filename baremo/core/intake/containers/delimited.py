"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import cast

from django.conf import settings

from baremo.core.formatting import number
from baremo.core.intake.cells import Cell, NumberedRow, Sheet
from baremo.core.intake.headers import match_headings
from baremo.core.intake.layout import HEADER_SEARCH_ROWS
from baremo.core.intake.limits import LONGEST_ROW, check_height, check_width
from baremo.core.intake.problems import UnreadableFile
from baremo.core.intake.schema import Schema

DELIMITERS = ",;\t|"
_BLOCK, _SAMPLE = 2**18, 100_000
_SEPARATOR_LINE = re.compile(rb'"?sep=([^" \r\n\x80-\xff]|[\xc2-\xf4][\x80-\xbf]+)"?[^\r\n]*', re.IGNORECASE)
_LINE_END, _QUOTE = re.compile(rb"\r\n?|\n"), re.compile(b'"')
_AS_FORMULA = re.compile(r'="([^"]*)"\s*')
_END = "\uffff"
_STRAY_QUOTE = (
    "Hay unas comillas sin pareja, que juntarían varias filas en una celda. "
    "Dentro de un texto entrecomillado, las comillas se escriben dobles. Si el texto tiene varias líneas, júntelas."
)
_OPENING_FENCE, _CLOSING_FENCE = re.compile(rb"\s{0,16}```\w*"), re.compile(rb"```\s*\Z")


def sheet(text: str | bytes, schema: Schema, *, counted: bool = False) -> Sheet:
    """Bytes are UTF-8. If `counted`, too many rows are refused before any is kept."""
    content = text.encode() if isinstance(text, str) else text
    start, end = 0, len(content)
    if fence := _OPENING_FENCE.match(content):
        closing = _CLOSING_FENCE.search(content, max(fence.end(), end - 100))
        start, end = fence.end(), closing.start() if closing else end
    if declared := _SEPARATOR_LINE.match(content):
        delimiter, start = declared[1].decode(), declared.end()
    else:
        delimiter = _likeliest_delimiter(content[start : start + _SAMPLE].decode(errors="ignore").encode(), schema)
    body = memoryview(content)[start : _last_line_end(content, start, end, delimiter)]
    limit = settings.INTAKE_MAX_ROWS
    if counted and len(body) > limit and max(content.count(b"\n"), content.count(b"\r")) > limit:
        check_height(sum(1 for _ in islice(_rows(body, delimiter), 1, limit + 2)))
    has_quotes = b'"' in content
    rows = _checked_rows(body, delimiter, has_quotes=has_quotes)
    return Sheet("", map(_undressed, rows) if has_quotes and b'="' in content else rows, delimiter=delimiter)


def _undressed(row: NumberedRow) -> NumberedRow:
    """Programs write `="00123"` so that a spreadsheet will show 00123."""
    return row[0], [text[1] if (text := _AS_FORMULA.fullmatch(str(cell))) else cell for cell in row[1]]


def _last_line_end(content: bytes, start: int, end: int, delimiter: str) -> int:
    """Leaves out the blank rows at the end, of which a spreadsheet may save a million."""
    blank, last = b" \t\r\n\x1a\x00" + delimiter.encode("ascii", "ignore"), end
    while last > start and not (kept := content[max(start, last - _BLOCK) : last].rstrip(blank)):
        last -= _BLOCK
    if last <= start:
        return start
    last = max(start, last - _BLOCK) + len(kept)
    closing = re.compile(rb"[\r\n\x1a\x00]").search(content, last, end)
    return closing.start() if closing else end


def _likeliest_delimiter(start: bytes, schema: Schema) -> str:
    for delimiter in DELIMITERS:
        if start.startswith(((header := delimiter.join(schema.by_name).encode()) + b"\n", header + b"\r")):
            return delimiter  # the template's own header, which no other reading can better
    return max(DELIMITERS, key=lambda candidate: _columns_found(memoryview(start), candidate, schema))


def _columns_found(body: memoryview, delimiter: str, schema: Schema) -> tuple[int, int]:
    """The known headings in the best row and, to settle a tie, all its cells."""
    top = (cast(list[Cell], cells) for _, cells in islice(_rows(body, delimiter), HEADER_SEARCH_ROWS))
    return max(((len(match_headings(cells, schema)), len(cells)) for cells in top), default=(0, 0))


def _rows(body: memoryview, delimiter: str, *closing_lines: str) -> Iterator[tuple[int, list[str]]]:
    row = 0

    def blocks() -> Iterator[io.StringIO]:
        """Whole lines. The csv module would build a row of any length, so it is stopped here."""
        start = row_start = seen = 0
        while start < len(body):
            if row != seen:
                row_start, seen = start, row
            line_end = _LINE_END.search(body, start + _BLOCK, row_start + LONGEST_ROW + 2)
            end = line_end.end() if line_end else len(body)
            if end - row_start > LONGEST_ROW:
                raise UnreadableFile(
                    f"Una fila pasa del límite de {LONGEST_ROW // 2**20} MB. Compruebe que el fichero es una tabla."
                )
            yield io.StringIO(str(body[start:end], "utf-8"), newline="")
            start = end

    reader = csv.reader(chain(chain.from_iterable(blocks()), closing_lines), delimiter=delimiter, skipinitialspace=True)
    try:
        for row, cells in enumerate(reader, 1):
            if any(map(str.strip, cells)):
                yield row, cells
    except csv.Error as error:
        too_long = f"Una celda pasa del límite de {number(csv.field_size_limit())} caracteres."
        raise UnreadableFile(_STRAY_QUOTE if _QUOTE.search(body) else too_long, row + 1) from error


def _checked_rows(body: memoryview, delimiter: str, *, has_quotes: bool) -> Iterator[NumberedRow]:
    """A stray quote makes one cell of all that follows it, up to the next quote or the end of the file."""
    width, widest = 2, settings.INTAKE_MAX_COLUMNS
    for row, cells in _rows(body, delimiter, "\n", _END):
        if cells == [_END]:
            continue
        if has_quotes:
            width, joined = max(width, len(cells)), "".join(cells)
            for index, cell in enumerate(cells) if "\n" in joined or "\r" in joined else ():
                if ("\n" in cell or "\r" in cell) and _swallows_rows(cell, index, width, delimiter):
                    raise UnreadableFile(_STRAY_QUOTE, row)
        if len(cells) > widest:
            if "".join(cells[widest:]).strip():
                check_width(len(cells), row)
            del cells[widest:]
        yield row, cast("list[Cell]", cells)


def _swallows_rows(cell: str, index: int, width: int, delimiter: str) -> bool:
    first, *others = (line.count(delimiter) for line in f"{cell} ".splitlines())
    return cell.endswith(_END) or (first, others[-1]) == (width - 1 - index, index) or width - 1 in others[:-1]
