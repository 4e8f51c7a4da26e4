"""XLSX, read as a stream.

The fast libraries drop what a figure's meaning depends on (percentage formats, error cells, formulas
never calculated) and allocate the whole rectangle that a sheet claims. This reads just the cells there are.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from zipfile import ZipFile

from baremo.core.intake import cells
from baremo.core.intake.cells import Cell, NumberedRow, Percentage, Sheet
from baremo.core.intake.containers.markup import Attributes, Handler, chunks, count_rows, feed, local_name, parse
from baremo.core.intake.limits import check_width
from baremo.core.intake.problems import UnreadableFile

_BUILT_IN_FORMATS: dict[int, type] = {9: Percentage, 10: Percentage} | dict.fromkeys((14, 15, 16, 17, 22), date)
_BLANK_CELL = re.compile(rb'<c r="[A-Z]+\d+"[^<>]*/>')
_BLANK_ROW = re.compile(rb'<row r="\d+"[^<>]*(?:/>|></row>)')
_VALUE = re.compile(rb"<(?:\w+:)?(?:v>[^<]|is>)")
_AREA = re.compile(r"([A-Z]+)(\d+):[A-Z]+(\d+)")
_MOST_SHEETS, _MOST_ELEMENTS = 500, 1_000_000
_ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2})_")


@dataclass
class _Book:
    strings: list[str]
    styles: dict[str, type]
    from_1904: bool
    never_calculated: bool


class _Elements(Handler):
    """The attributes of a small part's elements, by (parent, name)."""

    def __init__(self, archive: ZipFile, part: str) -> None:
        super().__init__()
        self.found: dict[tuple[str, str], list[Attributes]] = {}
        self._path = [""]
        self._count = 0
        if part in archive.namelist():
            parse(chunks(archive.open(part)), self)

    def start(self, name: str, attributes: Attributes) -> None:
        self._count += 1
        if self._count > _MOST_ELEMENTS:
            raise UnreadableFile("El libro tiene demasiados estilos o nombres. Copie los datos en un libro nuevo.")
        plain = {local_name(key): value for key, value in attributes.items()}
        self.found.setdefault((self._path[-1], name), []).append(plain)
        self._path.append(name)

    def end(self, name: str) -> None:
        self._path.pop()

    def all(self, parent: str, name: str) -> list[Attributes]:
        return self.found.get((parent, name), [])

    def is_set(self, parent: str, name: str, attribute: str) -> bool:
        return any(element.get(attribute) in {"1", "true"} for element in self.all(parent, name))


class _Strings(Handler):
    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []
        self._runs: list[str] = []

    def start(self, name: str, attributes: Attributes) -> None:
        self.text.clear()

    def end(self, name: str) -> None:
        if name == "t":
            self._runs.append(self.take_text())
        elif name == "rPh" and self._runs:
            self._runs.pop()  # a phonetic hint, not part of the text
        elif name == "si":
            self.strings.append(_unescape("".join(self._runs)))
            self._runs.clear()


class _Rows(Handler):
    def __init__(self, book: _Book) -> None:
        super().__init__()
        self.book = book
        self.merged_down: list[tuple[int, int]] = []
        self.ready: list[NumberedRow] = []
        self._row, self._column = 0, -1
        self._cells: list[Cell] = []
        self._attributes: Attributes = {}
        self._stored = ""
        self._has_formula = False

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "c":
            self._attributes, self._stored, self._has_formula = attributes, "", False
        elif name == "row":
            self._row = cells.within(attributes.get("r", self._row + 1), self._row + 1)
            self._column, self._cells = -1, []
        elif name == "mergeCell":
            if (area := _AREA.fullmatch(attributes.get("ref", ""))) and area[2] != area[3]:
                self.merged_down.append((int(area[2]), _column_index(area[1])))
        else:
            self.text.clear()

    def end(self, name: str) -> None:
        if name == "v" or name == "t":
            self._stored += self.take_text()
        elif name == "c":
            reference = self._attributes.get("r")
            self._column = _column_index(reference.rstrip("0123456789")) if reference else self._column + 1
            if (cell := self._cell()) != "":
                cells.place(self._cells, self._column, cell, self._row)
        elif name == "f":
            self._has_formula = True
        elif name == "row" and any(not isinstance(cell, str) or cell.strip() for cell in self._cells):
            self.ready.append((self._row, self._cells))

    def check_width(self) -> None:
        check_width(len(self._cells), self._row)

    def _cell(self) -> Cell:
        kind, stored = self._attributes.get("t", "n"), self._stored
        # Programs that cannot calculate store nothing, or a zero and a request to recalculate on opening.
        if self._has_formula and (stored == "0" and self.book.never_calculated if stored else kind != "str"):
            return cells.UNCALCULATED
        if not stored:
            return ""
        if kind == "s":
            return self.book.strings[cells.within(stored, 0)]
        if kind == "n":
            style = self.book.styles.get(self._attributes.get("s", "0"), Decimal)
            return cells.workbook_number(stored, style, from_1904=self.book.from_1904)
        if kind == "e":
            return cells.spreadsheet_error(stored)
        if kind == "b":
            return "verdadero" if stored == "1" else "falso"
        return _unescape(stored)


def sheets(archive: ZipFile) -> list[Sheet]:
    workbook = _Elements(archive, "xl/workbook.xml")
    links = _Elements(archive, "xl/_rels/workbook.xml.rels").all("Relationships", "Relationship")
    parts = {link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"]))[1:] for link in links}
    by_role = {link["Type"].rpartition("/")[2]: parts[link["Id"]] for link in links}
    entries = workbook.all("sheets", "sheet")
    if len(entries) > _MOST_SHEETS:
        raise UnreadableFile(f"El libro pasa del límite de {_MOST_SHEETS} hojas. Copie los datos en un libro nuevo.")
    for part in {parts[entry["id"]] for entry in entries}:
        count_rows(archive, part, b"row>", _VALUE)
    strings = _Strings()
    if by_role.get("sharedStrings") in archive.namelist():
        parse(chunks(archive.open(by_role["sharedStrings"])), strings)
    book = _Book(
        strings.strings,
        _styles(_Elements(archive, by_role.get("styles", ""))),
        from_1904=workbook.is_set("workbook", "workbookPr", "date1904"),
        never_calculated=workbook.is_set("workbook", "calcPr", "fullCalcOnLoad"),
    )
    found = []
    for entry in entries:
        handler, hidden = _Rows(book), entry.get("state", "visible") != "visible"
        found.append(Sheet(entry["name"], _rows(archive, parts[entry["id"]], handler), hidden, "", handler.merged_down))
    return found


def _styles(styles: _Elements) -> dict[str, type]:
    formats = _BUILT_IN_FORMATS | {
        int(entry["numFmtId"]): cells.format_kind(entry["formatCode"]) for entry in styles.all("numFmts", "numFmt")
    }
    return {
        str(index): formats.get(int(style.get("numFmtId", 0)), Decimal)
        for index, style in enumerate(styles.all("cellXfs", "xf"))
    }


def _rows(archive: ZipFile, part: str, handler: _Rows) -> Iterator[NumberedRow]:
    filled = (_BLANK_ROW.sub(b"", _BLANK_CELL.sub(b"", chunk)) for chunk in chunks(archive.open(part)))
    for _ in feed(filled, handler):
        handler.check_width()
        yield from handler.ready
        handler.ready.clear()


@cache
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    index = 0
    for letter in letters:
        index = index * 26 + ord(letter) - 64
    return index - 1


def _unescape(text: str) -> str:
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text
