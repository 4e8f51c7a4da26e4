"""Excel 97-2003 workbooks."""

import io
from collections.abc import Iterator
from typing import Any

from baremo.core.intake import cells
from baremo.core.intake.cells import Cell, NumberedRow, Sheet
from baremo.core.intake.problems import UnreadableFile


def _refuse_loops(document: Any) -> None:
    """xlrd would follow a small book's chain of sectors round a loop until the memory ran out."""
    for entry in document.dirlist:
        if entry.name.lower() in {"workbook", "book"} and entry.tot_size < document.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError(sector)
                seen.add(sector)
                sector = document.SSAT[sector]


def sheets(content: bytes) -> list[Sheet]:
    import xlrd

    try:
        _refuse_loops(xlrd.compdoc.CompDoc(content, io.StringIO()))
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except Exception as error:  # xlrd fails on damaged files with whatever error it runs into
        raise UnreadableFile(
            "El libro está dañado o protegido con contraseña. Ábralo y guárdelo de nuevo, sin contraseña."
        ) from error

    def convert(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return cells.spreadsheet_error(xlrd.error_text_from_code.get(cell.value, "#"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "verdadero" if cell.value else "falso"
        if cell.ctype in {xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE}:
            number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
            kind = cells.format_kind(number_format)
            return cells.workbook_number(cell.value, kind, from_1904=bool(book.datemode))
        return cell.value.strip()

    def rows(sheet: Any) -> Iterator[NumberedRow]:
        for index in range(sheet.nrows):
            row = [convert(cell) for cell in sheet.row(index)]
            if any(cell != "" for cell in row):
                yield index + 1, row

    def merged_down(sheet: Any) -> list[tuple[int, int]]:
        return [(top + 1, left) for top, below, left, _ in sheet.merged_cells if below - top > 1]

    return [Sheet(sheet.name, rows(sheet), bool(sheet.visibility), "", merged_down(sheet)) for sheet in book.sheets()]
