"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import cast

from baremo.core.intake.cells import Cell, NumberedRow, Sheet
from baremo.core.intake.layout import HEADER_SEARCH_ROWS, match_headings
from baremo.core.intake.problems import UnreadableFile
from baremo.core.intake.schema import Schema

DELIMITERS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[^\r\n]*', re.IGNORECASE)
_END = "\uffff"
_STRAY_QUOTE = (
    "Hay unas comillas sin pareja, que juntarían varias filas en una celda. "
    "Dentro de un texto entrecomillado, las comillas se escriben dobles."
)
_CODE_FENCE = re.compile(r"\A\s*```\w*|```\s*\Z")


def sheet(text: str, schema: Schema) -> Sheet:
    if text[:20].lstrip().startswith("```"):
        text = _CODE_FENCE.sub("", text)
    text = text.rstrip("\x1a\x00")
    if (declared := _SEPARATOR_LINE.match(text)) and declared[1] not in '" \r':
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _likeliest_delimiter(text[:100_000], schema)
    return Sheet("", _checked_rows(text, delimiter), delimiter=delimiter)


def _likeliest_delimiter(start: str, schema: Schema) -> str:
    for delimiter in DELIMITERS:
        if start.startswith((f"{(header := delimiter.join(schema.by_name))}\n", f"{header}\r")):
            return delimiter  # the template's own header, which no other reading can better
    return max(DELIMITERS, key=lambda candidate: _columns_found(start, candidate, schema))


def _columns_found(text: str, delimiter: str, schema: Schema) -> int:
    top = islice(_rows(text, delimiter), HEADER_SEARCH_ROWS)
    return max((len(match_headings(cast(list[Cell], cells), schema)) for _, cells in top), default=0)


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    row = 0
    try:
        for row, cells in enumerate(reader, 1):
            if any(map(str.strip, cells)):
                yield row, cells
    except csv.Error as error:
        raise UnreadableFile(_STRAY_QUOTE, row + 1) from error


def _checked_rows(text: str, delimiter: str) -> Iterator[NumberedRow]:
    """A stray quote makes one cell of all that follows it, up to the next quote or the end of the file."""
    has_quotes, width = '"' in text, 2
    for row, cells in _rows(f"{text}\n{_END}", delimiter):
        if cells == [_END]:
            return
        if has_quotes:
            width, joined = max(width, len(cells)), "".join(cells)
            for index, cell in enumerate(cells) if "\n" in joined or "\r" in joined else ():
                if ("\n" in cell or "\r" in cell) and _swallows_rows(cell, index, width, delimiter):
                    raise UnreadableFile(_STRAY_QUOTE, row)
        yield row, cast("list[Cell]", cells)


def _swallows_rows(cell: str, index: int, width: int, delimiter: str) -> bool:
    first, *others = (line.count(delimiter) for line in f"{cell} ".splitlines())
    return cell.endswith(_END) or (first, others[-1]) == (width - 1 - index, index) or width - 1 in others[:-1]
