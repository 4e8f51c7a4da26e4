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
_CODE_FENCE = re.compile(r"\A\s*```\w*|```\s*\Z")


def sheet(text: str, schema: Schema) -> Sheet:
    if text[:20].lstrip().startswith("```"):
        text = _CODE_FENCE.sub("", text)
    text = text.rstrip("\x1a\x00")
    if (declared := _SEPARATOR_LINE.match(text)) and declared[1] not in '" \r':
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(DELIMITERS, key=lambda candidate: _columns_found(text[:100_000], candidate, schema))
    return Sheet("", _rows(text, delimiter, strict=True), delimiter=delimiter)


def _columns_found(text: str, delimiter: str, schema: Schema) -> int:
    top = islice(_rows(text, delimiter, strict=False), HEADER_SEARCH_ROWS)
    return max((len(match_headings(cells, schema)) for _, cells in top), default=0)


def _rows(text: str, delimiter: str, *, strict: bool) -> Iterator[NumberedRow]:
    lines = io.StringIO(text, newline="")
    row = 0
    try:
        for row, cells in enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict), 1):
            if any(map(str.strip, cells)):
                yield row, cast(list[Cell], cells)
    except csv.Error as error:
        raise UnreadableFile(
            "Hay unas comillas sin cerrar o mal puestas, o una celda desmesurada. "
            "Dentro de un texto entrecomillado, las comillas se escriben dobles.",
            row + 1,
        ) from error
