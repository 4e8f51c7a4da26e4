"""Finds the table in a file: its sheet, its header and its data rows."""

import difflib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from django.conf import settings

from baremo.core.formatting import listing, number
from baremo.core.intake.cells import Cell, NumberedRow, Sheet, check_width, shown
from baremo.core.intake.numbers import read_written
from baremo.core.intake.problems import Problem, UnreadableFile
from baremo.core.intake.schema import Column, Schema, other_scale
from baremo.core.text import fold

HEADER_SEARCH_ROWS = 60
_TOTAL = re.compile(r"(total(es)?|sumas?|gran total)\b", re.IGNORECASE)


@dataclass
class Layout:
    sheet: Sheet
    header_row: int
    headings: list[str]
    columns: dict[int, Column]
    body: Iterator[NumberedRow]
    has_data: bool
    problems: list[Problem] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def missing(self, schema: Schema) -> list[str]:
        present = {column.name for column in self.columns.values()}
        return [name for name in schema.needed if name not in present]

    @property
    def unknown(self) -> list[str]:
        return [text for index, text in enumerate(self.headings) if text and index not in self.columns]


def match_headings(cells: list[Cell], schema: Schema) -> dict[int, Column]:
    return {
        index: column
        for index, cell in enumerate(cells[: settings.INTAKE_MAX_COLUMNS])
        if isinstance(cell, str) and 0 < len(cell) < 200 and (column := schema.column_for(shown(cell)))
    }


def find_layout(sheets: Iterable[Sheet], schema: Schema) -> Layout:
    layouts = [layout for sheet in sheets if (layout := _header_of(sheet, schema))]
    if not layouts:
        raise UnreadableFile("El fichero está vacío.")
    complete = [layout for layout in layouts if not layout.missing(schema)]
    if not complete:
        closest = max(layouts, key=lambda layout: len(layout.columns))
        raise _no_header(closest, schema)
    layout = _only_candidate(complete, schema)
    if len(layouts) > 1:
        layout.notices.append(f"Se ha leído solo la hoja «{layout.sheet.name}».")
    _review_header(layout, schema)
    return layout


def data_rows(layout: Layout) -> list[NumberedRow]:
    limit = settings.INTAKE_MAX_ROWS
    rows = list(islice(layout.body, limit + 2))
    if rows and _is_totals_row(rows[-1][1]):
        layout.notices.append(f"Se ha omitido la fila {rows.pop()[0]}, que es una fila de totales.")
    if len(rows) > limit:
        raise UnreadableFile(f"El fichero pasa del límite de {number(limit)} filas.")
    width = max(index for index, heading in enumerate(layout.headings) if heading) + 1
    unnamed = [index for index, heading in enumerate(layout.headings[:width]) if not heading]
    ignored = False
    for row, cells in rows:
        if len(cells) > width and (extra := next(filter(None, map(shown, cells[width:])), "")):
            check_width(len(cells), row)
            if layout.sheet.delimiter:
                message = (
                    "La fila tiene más celdas que la cabecera. "
                    f"Ponga entre comillas los valores que contengan «{layout.sheet.delimiter}»."
                )
                layout.problems.append(Problem(message, row, value=extra))
            else:
                ignored = True
        elif len(cells) < width:
            cells.extend([""] * (width - len(cells)))
        ignored = ignored or any(shown(cells[index]) for index in unnamed)
    if ignored:
        layout.notices.append("Se han ignorado los datos de las columnas que no tienen cabecera.")
    return rows


def _header_of(sheet: Sheet, schema: Schema) -> Layout | None:
    top = list(islice(sheet.rows, HEADER_SEARCH_ROWS))
    if not top:
        return None
    matches = [match_headings(cells, schema) for _, cells in top]
    best = max(range(len(top)), key=lambda index: len({column.name for column in matches[index].values()}))
    row, cells = top[best]
    below = top[best + 1 :]
    headings = [shown(cell) for cell in cells]
    return Layout(sheet, row, headings, matches[best], chain(below, sheet.rows), has_data=bool(below))


def _no_header(closest: Layout, schema: Schema) -> UnreadableFile:
    if not closest.columns:
        return UnreadableFile(
            f"No se encuentra la cabecera. Debe haber una fila con {listing(schema.needed)}, como en la plantilla."
        )
    missing = closest.missing(schema)
    what = "Falta la columna" if len(missing) == 1 else "Faltan las columnas"
    return UnreadableFile(f"{what} {listing(missing)}. Compare con la plantilla.", closest.header_row)


def _only_candidate(layouts: list[Layout], schema: Schema) -> Layout:
    for preferred in (
        lambda layout: layout.has_data,
        lambda layout: not layout.sheet.hidden,
        lambda layout: fold(layout.sheet.name) == fold(schema.name),
        lambda layout: len(layout.columns) > len(layout.unknown),
    ):
        layouts = list(filter(preferred, layouts)) or layouts
    if len(layouts) > 1:
        names = listing(f"«{layout.sheet.name}»" for layout in layouts)
        raise UnreadableFile(
            f"Las hojas {names} tienen las columnas de este fichero. "
            f"Reúna los datos en una, o llame «{schema.name}» a la que vale."
        )
    return layouts[0]


def _review_header(layout: Layout, schema: Schema) -> None:
    check_width(max(index for index, text in enumerate(layout.headings) if text) + 1, layout.header_row)
    seen: dict[str, str] = {}
    for index, column in layout.columns.items():
        heading = layout.headings[index]
        if column.name in seen:
            message = f"«{seen[column.name]}» y «{heading}» son la misma columna. Deje solo una."
            layout.problems.append(Problem(message, layout.header_row, column.name))
        elif unit := other_scale(heading):
            message = f"La cabecera dice que las cifras van en «{unit}». Use la unidad de la plantilla."
            layout.problems.append(Problem(message, layout.header_row, column.name, heading))
        seen[column.name] = heading
    absent = {key: column.name for key, column in schema.by_heading.items() if column.name not in seen}
    for heading in layout.unknown:
        nearest = difflib.get_close_matches(fold(heading[:200]), absent, n=1, cutoff=0.8)
        hint = f" ¿Es {absent[nearest[0]]}? Entonces corrija su nombre." if nearest else ""
        layout.notices.append(f"Se ha ignorado la columna desconocida «{heading[:80]}».{hint}")


def _is_totals_row(cells: list[Cell]) -> bool:
    words = [
        text
        for cell in cells
        if isinstance(cell, str) and (text := shown(cell)) and read_written(cell)[:2] == (None, None)
    ]
    return bool(words) and all(_TOTAL.match(word) for word in words)
