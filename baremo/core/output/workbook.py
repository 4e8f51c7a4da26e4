"""Workbooks. Text is always written as text, so nothing a user typed becomes a formula or a link."""

import io
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from functools import cache
from typing import Any

from baremo.core.intake import Choice, Date, Flag, Number, Schema
from baremo.core.output.tables import Caption, Heading, Table, Total

_HEADER = {"bold": True, "font_color": "#ffffff", "bg_color": "#17395c", "text_wrap": True, "valign": "vcenter"}
_CHARACTERS_PER_WIDTH = 14


@contextmanager
def _workbook(buffer: io.BytesIO) -> Iterator[Any]:
    import xlsxwriter

    with xlsxwriter.Workbook(buffer, {"constant_memory": True}) as book:
        yield book


def tables_workbook(sheets: Mapping[str, Table], preamble: Iterable[str] = ()) -> bytes:
    buffer, lines = io.BytesIO(), list(preamble)
    with _workbook(buffer) as book:
        for name, table in sheets.items():
            _write_table(book, book.add_worksheet(name), table, lines)
    return buffer.getvalue()


def _number_format(heading: Heading) -> str:
    if heading.places is None:
        return "General"
    return "#,##0" + (f".{'0' * heading.places}" if heading.places else "")


def _write_table(book: Any, sheet: Any, table: Table, preamble: list[str]) -> None:
    @cache
    def style(number_format: str, bold: bool) -> Any:
        return book.add_format({"num_format": number_format, "bold": bold})

    lines = [table.title, *preamble, *([table.note] if table.note else [])]
    for index, line in enumerate(lines):
        sheet.write_string(index, 0, line, style("General", index == 0))
    top, header = len(lines) + 1, book.add_format(_HEADER)
    sheet.set_row(top, 32)
    for column, heading in enumerate(table.headings):
        sheet.set_column(column, column, heading.width * _CHARACTERS_PER_WIDTH)
        sheet.write_string(top, column, heading.label, header)
    formats = [_number_format(heading) for heading in table.headings]
    for index, row in enumerate(table.rows, top + 1):
        bold = isinstance(row, Total | Caption)
        for column, value in enumerate(row):
            if isinstance(value, str):
                if value:
                    sheet.write_string(index, column, value, style("General", bold))
            elif isinstance(value, date):
                if value.year > 1900:
                    sheet.write_datetime(index, column, value, style("dd/mm/yyyy", bold))
                else:
                    sheet.write_string(index, column, table.headings[column].text(value))
            elif value is not None:
                sheet.write_number(index, column, value, style(formats[column], bold))
    sheet.freeze_panes(top + 1, 0)
    if table.rows and not any(isinstance(row, Total | Caption) for row in table.rows):
        sheet.autofilter(top, 0, top + len(table.rows), len(table.headings) - 1)


def template_workbook(schema: Schema, reference_lists: Mapping[str, list[tuple[str, str]]]) -> bytes:
    """An empty table to fill in, with a sheet that explains each column and one for each list of codes."""
    buffer = io.BytesIO()
    with _workbook(buffer) as book:
        sheet, header = book.add_worksheet(schema.name), book.add_format(_HEADER)
        as_text = book.add_format({"num_format": "@"})
        for index, column in enumerate(schema.columns):
            is_typed = isinstance(column.field, Number | Date)
            sheet.set_column(index, index, max(14, len(column.name) + 4), None if is_typed else as_text)
            sheet.write_string(0, index, column.name, header)
            if isinstance(column.field, Flag):
                sheet.data_validation(1, index, 1_000_000, index, {"validate": "list", "source": ["sí", "no"]})
            elif isinstance(column.field, Choice) and len(",".join(options := list(column.field.options))) < 255:
                sheet.data_validation(1, index, 1_000_000, index, {"validate": "list", "source": options})
        sheet.freeze_panes(1, 0)
        _write_table(book, book.add_worksheet("Instrucciones"), columns_table(schema), [])
        for name, entries in reference_lists.items():
            table = Table(name, [Heading("Clave", 2), Heading("Significado", 8)], entries)
            _write_table(book, book.add_worksheet(name), table, [])
    return buffer.getvalue()


def columns_table(schema: Schema) -> Table:
    headings = [Heading("Cabecera", 1.8, is_code=True), Heading("Obligatoria"), Heading("Qué contiene", 9)]
    rows = [
        (column.name, "sí" if column.required else "", f"{column.label}. {column.help}".strip())
        for column in schema.columns
    ]
    return Table("Columnas del fichero", headings, rows)
