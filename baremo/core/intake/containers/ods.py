"""OpenDocument spreadsheets. Repeated blank rows and cells are counted, never expanded."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from zipfile import ZipFile

from baremo.core.intake import cells
from baremo.core.intake.cells import Cell, NumberedRow, Percentage, Sheet
from baremo.core.intake.containers.markup import Attributes, Handler, chunks, count_rows, parse
from baremo.core.intake.limits import TooWide, check_height, check_width

_CELLS = {"table-cell", "covered-table-cell"}
_PARAGRAPHS = {"p", "h", "list"}
_NOT_CELL_TEXT = {"annotation", "frame", "custom-shape", "shapes", "note", "tracked-changes", "dde-links"}
_CODE = re.compile(r"0\d+|(?:[A-Za-z\d]+-)+\d+", re.ASCII)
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
        self._cell_depth = self._aside_depth = self._declared_columns = 0
        self._own_text = ""
        self._row_is_hidden = False

    def start(self, name: str, attributes: Attributes) -> None:
        if self._aside_depth:
            return
        if name in _NOT_CELL_TEXT or (
            self._cell_depth and self.depth == self._cell_depth + 1 and name not in _PARAGRAPHS
        ):
            self._aside_depth, self._own_text = self.depth, self.take_text()
        elif name in _CELLS:
            self._attributes, self._cell_depth = attributes, self.depth
            self.text.clear()
            if attributes.get("table:number-rows-spanned", "1") != "1":
                self.sheets[-1].merged_down.append((self._row, self._column))
        elif name == "table-row":
            self._row_repeats = cells.within(attributes.get("table:number-rows-repeated", 1), 1)
            self._cells, self._column = [], 0
            self._row_is_hidden = attributes.get("table:visibility", "visible") != "visible"
        elif name == "table-column":
            first = self._declared_columns
            self._declared_columns += cells.within(attributes.get("table:number-columns-repeated", 1), 1)
            if attributes.get("table:visibility", "visible") != "visible":
                self.sheets[-1].hidden_columns.append(range(first, self._declared_columns))
        elif name == "table":
            self._rows, self._row, self._declared_columns = [], 1, 0
            hidden = attributes.get("table:style-name") in self._hidden_styles
            self.sheets.append(Sheet(attributes.get("table:name", ""), _expanded(self._rows), hidden))
        elif name in {"p", "s", "tab", "line-break"}:
            self.text.append(" ")
        elif name == "style":
            self._style = attributes.get("style:name", "")
        elif name == "table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def end(self, name: str) -> None:
        if self._aside_depth:
            if self.depth == self._aside_depth:
                self.text[:], self._aside_depth = [self._own_text], 0
        elif name in _CELLS:
            repeats = cells.within(self._attributes.get("table:number-columns-repeated", 1), 1)
            if name == "table-cell" and (cell := self._cell()) != "":
                try:
                    check_width(self._column + repeats, self._row)
                    for index in range(self._column, self._column + repeats):
                        cells.place(self._cells, index, cell, self._row)
                except TooWide as refusal:
                    self.sheets[-1].over_limit = self.sheets[-1].over_limit or refusal
            self._column, self._cell_depth = self._column + repeats, 0
        elif name == "table-row":
            if self._cells:
                self._rows.append((self._row, self._row_repeats, self._cells))
                self._filled += self._row_repeats
                check_height(self._filled - 1)
                if self._row_is_hidden:
                    self.sheets[-1].hidden_rows.update(range(self._row, self._row + self._row_repeats))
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
            if kind == "float" and _is_code(text := text.strip(), attributes["office:value"]):
                return text
            return cells.workbook_number(attributes["office:value"], Percentage if kind == "percentage" else Decimal)
        if kind == "date":
            return datetime.fromisoformat(attributes["office:date-value"])
        if kind == "boolean":
            return "verdadero" if attributes["office:boolean-value"] == "true" else "falso"
        return (attributes.get("office:string-value") or text).strip()


def _is_code(text: str, value: str) -> bool:
    """A whole number that is displayed with leading zeros or hyphens, and not rounded."""
    return bool(_CODE.fullmatch(text)) and value.isdigit() and text.replace("-", "").endswith(value)


def sheets(archive: ZipFile) -> list[Sheet]:
    # Every sheet is read, so their rows count together.
    count_rows(archive, "content.xml", b"</table:table-row>", re.compile(b"office:value-type="))
    return sheets_in(chunks(archive.open("content.xml")))


def sheets_in(content: Iterable[bytes], encoding: str | None = None) -> list[Sheet]:
    """From a package's `content.xml`, or from a flat document."""
    tables = _Tables()
    parse(content, tables, encoding)
    return tables.sheets


def _expanded(rows: list[_RepeatedRow]) -> Iterator[NumberedRow]:
    for first, repeats, row in rows:
        for number in range(first, first + repeats):
            yield number, row
