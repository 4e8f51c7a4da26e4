"""XLSX, read as a stream.

The fast libraries drop what a figure's meaning depends on (percentage formats, error cells, formulas
never calculated) and allocate the whole rectangle that a sheet claims. This reads just the cells there are.
"""

import posixpath
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from zipfile import ZipFile

from django.conf import settings

from baremo.core.intake import cells
from baremo.core.intake.cells import Area, Cell, NumberedRow, Percentage, Sheet
from baremo.core.intake.containers.archives import Package
from baremo.core.intake.containers.markup import Attributes, Handler, chunks, count_rows, feed, local_name, parse
from baremo.core.intake.limits import TooWide, check_width
from baremo.core.intake.problems import UnreadableFile

_BUILT_IN_FORMATS: dict[int, type] = {9: Percentage, 10: Percentage} | dict.fromkeys((14, 15, 16, 17, 22), date)
# A cell or a row with no reference follows the one before, which must then stay although it is blank.
_BLANK_CELL = re.compile(rb'<c r="[A-Z]+\d+"[^<>]*/>(?=\s*+(?:<c r=|</row>))')
_BLANK_ROW = re.compile(rb'<row r="\d+"[^<>]*(?:/>|></row>)(?=\s*+(?:<row r=|</sheetData>))')
_VALUE = re.compile(rb"<(?:\w+:)?(?:v>[^<]|is>)")
_AREA = re.compile(r"([A-Z]+)(\d+):([A-Z]+)(\d+)")
_TRUE = {"1", "true"}
_MOST_SHEETS, _MOST_ELEMENTS = 500, 1_000_000
_ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2})_")


@dataclass
class _Book:
    strings: list[str]
    styles: dict[str, type]
    from_1904: bool
    never_calculated: bool
    readers: dict[str, Callable[[Cell], Cell]]


class _Elements(Handler):
    """The attributes of a small part's elements, by (parent, name)."""

    def __init__(self, package: Package, part: str) -> None:
        super().__init__()
        self.found: dict[tuple[str, str], list[Attributes]] = {}
        self._path = [""]
        self._count = 0
        if part in package:
            parse(chunks(package.archive.open(package[part])), self)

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
        return any(element.get(attribute) in _TRUE for element in self.all(parent, name))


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
    def __init__(self, book: _Book, sheet: Sheet) -> None:
        super().__init__()
        self.book, self.sheet = book, sheet
        self.ready: list[NumberedRow] = []
        self._row, self._column, self._widest = 0, -1, settings.INTAKE_MAX_COLUMNS
        self._cells: list[Cell] = []
        self._attributes: Attributes = {}
        self._stored = self._inline = self._run = ""
        self._has_formula = False

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "c":
            self._attributes, self._has_formula = attributes, False
            self._stored = self._inline = ""
        elif name == "v" or name == "t":
            self.text.clear()
        elif name == "row":
            self._row = cells.within(attributes.get("r", self._row + 1), self._row + 1)
            self._column, self._cells = -1, []
            if attributes.get("hidden") in _TRUE or attributes.get("ht") == "0":
                self.sheet.hidden_rows.add(self._row)
        else:
            self.text.clear()
            if name == "mergeCell" and (area := _AREA.fullmatch(attributes.get("ref", ""))):
                self._merge(Area(int(area[2]), _column_index(area[1]), int(area[4]), _column_index(area[3])))
            elif name == "col" and (attributes.get("hidden") in _TRUE or attributes.get("width") == "0"):
                self.sheet.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))

    def end(self, name: str) -> None:
        if name == "v":
            self._stored = self.take_text()
        elif name == "c":
            reference = self._attributes.get("r")
            self._column = _column_index(reference.rstrip("0123456789")) if reference else self._column + 1
            if (cell := self._cell()) != "":
                if self._column < self._widest:
                    cells.place(self._cells, self._column, cell, self._row)
                elif cells.shown(cell):
                    self._end_row()
                    check_width(self._column + 1, self._row)
        elif name == "t":
            self._run = self.take_text()
            self._inline += self._run
        elif name == "f":
            self._has_formula = True
        elif name == "row":
            self._end_row()
        elif name == "rPh":
            self._inline = self._inline.removesuffix(self._run)

    def _end_row(self) -> None:
        if any(not isinstance(cell, str) or cell.strip() for cell in self._cells):
            self.ready.append((self._row, self._cells))

    def _merge(self, area: Area) -> None:
        self.sheet.merged.append(area)
        if area.top != area.bottom:
            self.sheet.merged_down.append((area.top, area.left))

    def _cell(self) -> Cell:
        kind, stored = self._attributes.get("t", "n"), self._stored
        if self._inline and (kind == "inlineStr" or not stored):  # some programs write the value both ways
            return _unescape(self._inline)
        # Programs that cannot calculate store nothing, or a zero and a request to recalculate on opening.
        if self._has_formula and (stored == "0" and self.book.never_calculated if stored else kind != "str"):
            return cells.UNCALCULATED
        if not stored:
            return ""
        if kind == "s":
            return self.book.strings[cells.within(stored, 0)]
        if kind == "n":
            book, style = self.book, self._attributes.get("s", "0")
            number = cells.workbook_number(stored, book.styles.get(style, Decimal), from_1904=book.from_1904)
            return book.readers[style](number) if style in book.readers else number
        if kind == "e":
            return cells.spreadsheet_error(stored)
        if kind == "b":
            return "verdadero" if stored in _TRUE else "falso"
        return _unescape(stored)


def main_part(package: Package) -> str:
    """The document that the package's relationships lead to."""
    return _by_role(_links(package, "")).get("officeDocument", "xl/workbook.xml")


def _links(package: Package, part: str) -> list[Attributes]:
    """A part's relationships, each with its target as a path from the root."""
    folder, name = posixpath.split(part)
    found = _Elements(package, posixpath.join(folder, "_rels", f"{name}.rels")).all("Relationships", "Relationship")
    targets = (posixpath.join("/", folder, link["Target"].replace("\\", "/")) for link in found)
    return [link | {"Target": posixpath.normpath(target)[1:]} for link, target in zip(found, targets, strict=True)]


def _by_role(links: list[Attributes]) -> dict[str, str]:
    return {link["Type"].rpartition("/")[2]: link["Target"] for link in links}


def sheets(archive: ZipFile) -> list[Sheet]:
    package = Package(archive)
    main = main_part(package)
    workbook, links = _Elements(package, package[main]), _links(package, main)
    parts, by_role = {link["Id"]: link["Target"] for link in links}, _by_role(links)
    entries = workbook.all("sheets", "sheet")
    if len(entries) > _MOST_SHEETS:
        raise UnreadableFile(f"El libro pasa del límite de {_MOST_SHEETS} hojas. Copie los datos en un libro nuevo.")
    too_long = {part: _too_long(archive, package[part]) for part in {parts[entry["id"]] for entry in entries}}
    if all(refusals := list(too_long.values())) and refusals and refusals[0]:
        raise refusals[0]
    strings = _Strings()
    if (shared := by_role.get("sharedStrings", "xl/sharedStrings.xml")) in package:
        parse(chunks(archive.open(package[shared])), strings)
    kinds, readers = _styles(_Elements(package, by_role.get("styles", "xl/styles.xml")))
    book = _Book(
        strings.strings,
        kinds,
        from_1904=workbook.is_set("workbook", "workbookPr", "date1904"),
        never_calculated=workbook.is_set("workbook", "calcPr", "fullCalcOnLoad"),
        readers=readers,
    )
    found = []
    for entry in entries:
        part = parts[entry["id"]]
        sheet = Sheet(entry["name"], iter(()), entry.get("state", "visible") != "visible", over_limit=too_long[part])
        sheet.rows = _rows(archive, package[part], _Rows(book, sheet))
        found.append(sheet)
    return found


def _too_long(archive: ZipFile, part: str) -> UnreadableFile | None:
    try:
        count_rows(archive, part, b"row>", _VALUE)
    except UnreadableFile as refusal:
        return refusal
    return None


def _styles(styles: _Elements) -> tuple[dict[str, type], dict[str, Callable[[Cell], Cell]]]:
    """By style: what kind of value it shows and, for a few, how to read it."""
    codes = {int(entry["numFmtId"]): entry["formatCode"] for entry in styles.all("numFmts", "numFmt")}
    kinds = _BUILT_IN_FORMATS | {key: cells.format_kind(code) for key, code in codes.items()}
    readers = {key: reader for key, code in codes.items() if (reader := cells.format_reader(code))}
    formats = {str(index): int(style.get("numFmtId", 0)) for index, style in enumerate(styles.all("cellXfs", "xf"))}
    return (
        {style: kinds.get(key, Decimal) for style, key in formats.items()},
        {style: readers[key] for style, key in formats.items() if key in readers},
    )


def _rows(archive: ZipFile, part: str, handler: _Rows) -> Iterator[NumberedRow]:
    filled = (_BLANK_ROW.sub(b"", _BLANK_CELL.sub(b"", chunk)) for chunk in chunks(archive.open(part)))
    try:
        for _ in feed(filled, handler):
            yield from handler.ready
            handler.ready.clear()
    except TooWide as refusal:
        handler.sheet.over_limit = refusal
        yield from handler.ready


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
