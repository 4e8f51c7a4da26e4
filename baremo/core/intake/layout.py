"""Finds the table in a file: its sheet, its header and its data rows."""

import difflib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from django.conf import settings

from baremo.core.formatting import listing
from baremo.core.intake.cells import Cell, NumberedRow, Sheet, shown
from baremo.core.intake.fields import Unit
from baremo.core.intake.limits import check_width
from baremo.core.intake.problems import Problem, UnreadableFile
from baremo.core.intake.schema import Column, Schema
from baremo.core.text import fold

HEADER_SEARCH_ROWS = 60
IGNORED_COLUMN = "Se ha ignorado la columna desconocida"
_SCALED_EUROS = re.compile(r"(?i:(miles|millones) de (euros|€))|\b[kKM]€")


@dataclass
class Layout:
    sheet: Sheet
    header_row: int
    headings: list[str]
    columns: dict[int, Column]
    body: Iterator[NumberedRow]
    has_data: bool
    titles: list[NumberedRow]
    problems: list[Problem] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def missing(self, schema: Schema) -> list[str]:
        present = {column.name for column in self.columns.values()}
        return [name for name in schema.needed if name not in present]

    @property
    def unknown(self) -> list[str]:
        return [text for index, text in enumerate(self.headings) if text and index not in self.columns]


def match_headings(cells: list[Cell], schema: Schema) -> dict[int, Column]:
    found = {
        index: column
        for index, cell in enumerate(cells[: settings.INTAKE_MAX_COLUMNS])
        if isinstance(cell, str) and 0 < len(cell) < 200 and (column := schema.column_for(shown(cell)))
    }
    # Beside "Fecha APS", "Año" is some other column.
    named = {index for index, column in found.items() if column.is_named(shown(cells[index]))}
    taken = {found[index].name for index in named}
    return {index: column for index, column in found.items() if index in named or column.name not in taken}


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


def _header_of(sheet: Sheet, schema: Schema) -> Layout | None:
    top = list(islice(sheet.rows, HEADER_SEARCH_ROWS))
    if not top:
        return None
    matches = [match_headings(cells, schema) for _, cells in top]
    best = max(range(len(top)), key=lambda index: len({column.name for column in matches[index].values()}))
    row, cells = top[best]
    below = top[best + 1 :]
    headings = [shown(cell) for cell in cells]
    return Layout(sheet, row, headings, matches[best], chain(below, sheet.rows), bool(below), top[:best])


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
        elif unit := column.foreign_unit(heading):
            message = f"La cabecera añade «{unit}», que no es la unidad de esta columna. Use la de la plantilla."
            layout.problems.append(Problem(message, layout.header_row, column.name, heading))
        seen[column.name] = heading
    if any(getattr(column.field, "unit", None) is Unit.EUROS for column in layout.columns.values()):
        for row, cells in layout.titles:
            if scale := _SCALED_EUROS.search(" ".join(map(shown, cells))):
                message = "El título dice que los importes no van en euros. Páselos a euros y quite ese texto."
                layout.problems.append(Problem(message, row, value=scale[0]))
    absent = {key: column.name for key, column in schema.by_heading.items() if column.name not in seen}
    for heading in layout.unknown:
        nearest = difflib.get_close_matches(fold(heading[:200]), absent, n=1, cutoff=0.8)
        hint = f" ¿Es {absent[nearest[0]]}? Entonces corrija su nombre." if nearest else ""
        layout.notices.append(f"{IGNORED_COLUMN} «{heading[:80]}».{hint}")
