"""Workbooks. Text is always written as text, so nothing a user typed becomes a formula or a link."""

import io
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from baremo.core import progress
from baremo.core.errors import UserError
from baremo.core.formatting import number
from baremo.core.intake import Choice, Date, Flag, Number, Schema
from baremo.core.output.sheet_rows import (
    Body,
    Styles,
    column_letters,
    formula_xml,
    row_xml,
    shared_formula_xml,
    with_bodies,
)
from baremo.core.output.tables import Caption, Heading, Table, Total

_HEADER = {"bold": True, "font_color": "#ffffff", "bg_color": "#17395c", "text_wrap": True, "valign": "vcenter"}
_BLUE = "#0b4fd1"
_INPUT = {"font_color": _BLUE}
_CHARACTERS_PER_WIDTH = 14
_ROWS_A_REPORT = 5000
_MOST_ROWS = 1 << 20


@dataclass(frozen=True)
class Formulas:
    """What makes a table calculate, by column index. Its values are then the formulas' stored results."""

    down: Mapping[int, str] = field(default_factory=dict)
    """As in the first row."""
    in_total: Mapping[int, str] = field(default_factory=dict)
    inputs: Collection[int] = ()
    frozen_columns: int = 0


_NO_FORMULAS = Formulas()


def first_row(table: Table, preamble: Sequence[str]) -> int:
    """The number of the first row below the title lines, a blank one and the headings."""
    return len(preamble) + bool(table.note) + 4


def _number_format(heading: Heading) -> str:
    if heading.places is None:
        return "General"
    return "#,##0" + (f".{'0' * heading.places}" if heading.places else "")


class _Book:
    def __init__(self) -> None:
        import xlsxwriter

        self._buffer = io.BytesIO()
        self.writer = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self._bodies: dict[int, Body] = {}

    def content(self) -> bytes:
        self.writer.close()
        return with_bodies(self._buffer.getvalue(), self._bodies)

    def add_table(
        self, name: str, table: Table, preamble: Sequence[str] = (), formulas: Formulas = _NO_FORMULAS
    ) -> None:
        sheet, top = self.writer.add_worksheet(name), first_row(table, preamble) - 2
        last_row, last_column = top + len(table.rows), len(table.headings) - 1
        if last_row >= _MOST_ROWS:
            raise UserError(f"Una hoja de cálculo no admite {number(len(table.rows))} filas. Exporte menos, o en CSV.")
        for index, line in enumerate([table.title, *preamble, *([table.note] if table.note else [])]):
            sheet.write_string(index, 0, line, self.writer.add_format({"bold": index == 0}))
        sheet.set_row(top, 32)
        for column, heading in enumerate(table.headings):
            is_input = column in formulas.inputs
            blank = self.writer.add_format(_INPUT) if is_input else None
            sheet.set_column(column, column, heading.width * _CHARACTERS_PER_WIDTH, blank)
            look = (
                _HEADER | ({"bg_color": _BLUE} if is_input else {}) | ({"align": "right"} if heading.is_figure else {})
            )
            sheet.write_string(top, column, heading.label, self.writer.add_format(look))
        sheet.freeze_panes(top + 1, formulas.frozen_columns)
        if table.rows and not any(isinstance(row, Total | Caption) for row in table.rows):
            sheet.autofilter(top, 0, last_row, last_column)
        plain, bold = (
            [
                self._styles(heading, look | (_INPUT if i in formulas.inputs else {}))
                for i, heading in enumerate(table.headings)
            ]
            for look in ({}, {"bold": True})
        )
        last_cell = f"{column_letters(max(0, last_column))}{last_row + 1}"
        self._bodies[sheet.index] = Body(last_cell, _rows(table, top + 2, formulas, plain, bold))

    def _styles(self, heading: Heading, look: Mapping[str, Any]) -> Styles:
        formats = ("General", _number_format(heading), "dd/mm/yyyy")
        return Styles(*(self.writer.add_format({"num_format": code, **look})._get_xf_index() for code in formats))


def _rows(table: Table, first: int, formulas: Formulas, plain: list[Styles], bold: list[Styles]) -> Iterator[str]:
    last = first + sum(not isinstance(row, Total) for row in table.rows) - 1
    opening, following, totals = [], [], []
    for index in range(len(table.headings)):
        letters, down, in_total = column_letters(index), formulas.down.get(index), formulas.in_total.get(index)
        master, copy = shared_formula_xml(down, index, f"{letters}{first}:{letters}{last}") if down else ("", "")
        opening.append((letters, plain[index], master))
        following.append((letters, plain[index], copy))
        totals.append((letters, bold[index], formula_xml(in_total) if in_total else ""))
    for at, row in enumerate(table.rows, first):
        if at % _ROWS_A_REPORT == 0:
            progress.report(45 + 50 * (at - first) // len(table.rows), "Escribiendo el libro")
        columns = opening if at == first else following
        yield row_xml(at, row, totals if isinstance(row, Total | Caption) else columns)


def tables_workbook(
    sheets: Mapping[str, Table],
    preamble: Iterable[str] = (),
    formulas: Mapping[str, Formulas] = {},
    names: Mapping[str, str] = {},
) -> bytes:
    """`formulas`, by sheet, and `names` are for `output.live`."""
    book, lines = _Book(), list(preamble)
    for name, table in sheets.items():
        book.add_table(name, table, lines, formulas.get(name, _NO_FORMULAS))
    for name, meaning in names.items():
        book.writer.define_name(name, f"={meaning}")
    return book.content()


def template_workbook(schema: Schema, reference_lists: Mapping[str, list[tuple[str, str]]]) -> bytes:
    """An empty table to fill in, with a sheet that explains each column and one for each list of codes."""
    book = _Book()
    sheet, as_text = book.writer.add_worksheet(schema.name), book.writer.add_format({"num_format": "@"})
    for index, column in enumerate(schema.columns):
        is_typed = isinstance(column.field, Number | Date)
        sheet.set_column(index, index, max(14, len(column.name) + 4), None if is_typed else as_text)
        sheet.write_string(0, index, column.name, book.writer.add_format(_HEADER))
        if isinstance(column.field, Flag):
            sheet.data_validation(1, index, 1_000_000, index, {"validate": "list", "source": ["sí", "no"]})
        elif isinstance(column.field, Choice) and len(",".join(options := list(column.field.options))) < 255:
            sheet.data_validation(1, index, 1_000_000, index, {"validate": "list", "source": options})
    sheet.freeze_panes(1, 0)
    book.add_table("Instrucciones", columns_table(schema))
    for name, entries in reference_lists.items():
        book.add_table(name, Table(name, [Heading("Clave", 2), Heading("Significado", 8)], entries))
    return book.content()


def columns_table(schema: Schema) -> Table:
    headings = [Heading("Cabecera", 1.8, is_code=True), Heading("Obligatoria"), Heading("Qué contiene", 9)]
    rows = [
        (column.name, "sí" if column.required else "", f"{column.label}. {column.help}".strip())
        for column in schema.columns
    ]
    return Table("Columnas del fichero", headings, rows)
