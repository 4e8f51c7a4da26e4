"""OpenDocument spreadsheets. Repeated blank rows and cells are counted, never expanded."""

import re
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from zipfile import ZipFile

from baremo.core.intake import cells
from baremo.core.intake.cells import Cell, NumberedRow, Percentage, Sheet
from baremo.core.intake.containers.markup import Attributes, Handler, chunks, count_rows, parse
from baremo.core.intake.limits import check_height, check_width

_CELLS = {"table-cell", "covered-table-cell"}
_RepeatedRow = tuple[int, int, list[Cell]]


class _Tables(Handler):
    def __init__(self) -> None:
        super().__init__()
        self.sheets: list[Sheet] = []
        self._hidden_styles: set[str] = set()
        self._style = ""
        self._rows: list[_RepeatedRow] = []
        self._cells: list[Cell] = []
        self._attributes: Attributes = {}
        self._row = self._row_repeats = self._column = self._filled = 0

    def start(self, name: str, attributes: Attributes) -> None:
        if name in _CELLS:
            self._attributes = attributes
            self.text.clear()
            if attributes.get("table:number-rows-spanned", "1") != "1":
                self.sheets[-1].merged_down.append((self._row, self._column))
        elif name == "table-row":
            self._row_repeats = cells.within(attributes.get("table:number-rows-repeated", 1), 1)
            self._cells, self._column = [], 0
        elif name == "table":
            self._rows, self._row = [], 1
            hidden = attributes.get("table:style-name") in self._hidden_styles
            self.sheets.append(Sheet(attributes.get("table:name", ""), _expanded(self._rows), hidden))
        elif name in {"p", "s", "tab", "line-break"}:
            self.text.append(" ")
        elif name == "style":
            self._style = attributes.get("style:name", "")
        elif name == "table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def end(self, name: str) -> None:
        if name in _CELLS:
            repeats = cells.within(self._attributes.get("table:number-columns-repeated", 1), 1)
            if (cell := self._cell()) != "":
                check_width(self._column + repeats, self._row)
                for index in range(self._column, self._column + repeats):
                    cells.place(self._cells, index, cell, self._row)
            self._column += repeats
        elif name == "annotation":
            self.text.clear()
        elif name == "table-row":
            if self._cells:
                self._rows.append((self._row, self._row_repeats, self._cells))
                self._filled += self._row_repeats
                check_height(self._filled - 1)
            self._row = cells.within(self._row + self._row_repeats, 1)

    def _cell(self) -> Cell:
        attributes, text = self._attributes, self.take_text()
        kind = attributes.get("office:value-type")
        if attributes.get("calcext:value-type") == "error":
            return cells.spreadsheet_error(text.strip())
        if kind is None and "table:formula" in attributes and not text:
            return cells.UNCALCULATED
        if kind in {"float", "currency", "percentage"}:
            if "office:value" not in attributes:
                return cells.UNCALCULATED
            return cells.workbook_number(attributes["office:value"], Percentage if kind == "percentage" else Decimal)
        if kind == "date":
            return datetime.fromisoformat(attributes["office:date-value"])
        if kind == "boolean":
            return "verdadero" if attributes["office:boolean-value"] == "true" else "falso"
        return (attributes.get("office:string-value") or text).strip()


def sheets(archive: ZipFile) -> list[Sheet]:
    # Every sheet is read, so their rows count together.
    count_rows(archive, "content.xml", b"</table:table-row>", re.compile(b"office:value-type="))
    tables = _Tables()
    parse(chunks(archive.open("content.xml")), tables)
    return tables.sheets


def _expanded(rows: list[_RepeatedRow]) -> Iterator[NumberedRow]:
    for first, repeats, row in rows:
        for number in range(first, first + repeats):
            yield number, row
