"""Excel 97-2003 workbooks."""

import io
from collections.abc import Iterator
from functools import cache
from typing import Any

from baremo.core.intake import cells
from baremo.core.intake.cells import Area, Cell, NumberedRow, Sheet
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

    reader_for = cache(cells.format_reader)

    def convert(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return cells.spreadsheet_error(xlrd.error_text_from_code.get(cell.value, "#"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "verdadero" if cell.value else "falso"
        if cell.ctype in {xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE}:
            number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
            kind = cells.format_kind(number_format)
            number = cells.workbook_number(cell.value, kind, from_1904=bool(book.datemode))
            return reader(number) if (reader := reader_for(number_format)) else number
        return cell.value.strip()

    def rows(sheet: Any) -> Iterator[NumberedRow]:
        for index in range(sheet.nrows):
            row = [convert(cell) for cell in sheet.row(index)]
            if any(cell != "" for cell in row):
                yield index + 1, row

    def opened(sheet: Any) -> Sheet:
        merged = [Area(top + 1, left, below, beyond - 1) for top, below, left, beyond in sheet.merged_cells]
        return Sheet(
            sheet.name,
            rows(sheet),
            hidden=bool(sheet.visibility),
            merged_down=[(area.top, area.left) for area in merged if area.top != area.bottom],
            merged=merged,
            hidden_rows={index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden},
            hidden_columns=[range(index, index + 1) for index, column in sheet.colinfo_map.items() if column.hidden],
        )

    return list(map(opened, book.sheets()))
