"""Finds the table in a file: its sheet, its header and its data rows."""

import difflib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from baremo.core.formatting import listing
from baremo.core.intake.cells import NumberedRow, Sheet, shown
from baremo.core.intake.headers import is_row_of_units, joined, match_headings, names_in
from baremo.core.intake.limits import check_width
from baremo.core.intake.problems import Problem, UnreadableFile
from baremo.core.intake.schema import Column, Schema
from baremo.core.intake.units import Units, names_units
from baremo.core.text import fold

__all__ = ["HEADER_SEARCH_ROWS", "IGNORED_COLUMN", "Layout", "find_layout", "match_headings"]

HEADER_SEARCH_ROWS = 60
IGNORED_COLUMN = "Se ha ignorado la columna desconocida"
_ONLY_A_LABEL = re.compile(r"\b(en|importes|cifras|valores|datos|expresad[oa]s|nota|unidad)\b", re.IGNORECASE)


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

    @property
    def units(self) -> Units:
        return Units(self.columns.values())

    @property
    def unit_columns(self) -> list[int]:
        """The unknown columns that give each row's unit."""
        return [index for index, text in enumerate(self.headings) if index not in self.columns and names_units(text)]


def find_layout(sheets: Iterable[Sheet], schema: Schema) -> Layout:
    tops = [(sheet, list(islice(sheet.rows, HEADER_SEARCH_ROWS))) for sheet in sheets]
    layouts = [_header_of(sheet, top, schema) for sheet, top in tops if top]
    visible = [layout for layout in layouts if not layout.sheet.hidden]
    complete = [layout for layout in visible if not layout.missing(schema)]
    if not complete:
        for sheet, _ in tops:
            if not sheet.hidden:
                sheet.check_limits()
        raise _no_table(layouts, schema)
    layout = _only_candidate(complete, schema)
    layout.sheet.check_limits()
    if len(layouts) > 1:
        layout.notices.append(f"Se ha leído solo la hoja «{layout.sheet.name}».")
    _review_header(layout, schema)
    _review_units(layout, [(sheet, top) for sheet, top in tops if sheet is not layout.sheet and not sheet.hidden])
    return layout


def _header_of(sheet: Sheet, top: list[NumberedRow], schema: Schema) -> Layout:
    names = [names_in(cells, schema) for _, cells in top]
    best = max(range(len(top)), key=lambda index: len(names[index]))
    last, cells, notices = best, top[best][1], []
    for upper in (best, best - 1):
        if not (names[best] and 0 <= upper < len(top) - 1 and top[upper][0] + 1 == top[upper + 1][0]):
            continue
        both = joined(top[upper][1], top[upper + 1][1], schema)
        found = names_in(both, schema)
        if len(found) > len(names[best]) or (upper == best and is_row_of_units(cells, top[best + 1][1], schema)):
            last, cells = upper + 1, both
            notices.append(f"La cabecera tiene dos filas, la {top[upper][0]} y la {top[last][0]}: se han leído juntas.")
            break
    below = top[last + 1 :]
    return Layout(
        sheet=sheet,
        header_row=top[last][0],
        headings=[shown(cell) for cell in cells],
        columns=match_headings(cells, schema),
        body=chain(below, sheet.rows),
        has_data=bool(below or sheet.over_limit),
        titles=top[:best],
        notices=notices,
    )


def _no_table(layouts: list[Layout], schema: Schema) -> UnreadableFile:
    """A hidden sheet is never read: it is usually an old copy."""
    visible = [layout for layout in layouts if not layout.sheet.hidden]
    hidden = [layout for layout in layouts if layout.sheet.hidden and not layout.missing(schema)]
    unread = (
        f" La hoja «{hidden[0].sheet.name}» está oculta y no se lee: si es la que vale, muéstrela." if hidden else ""
    )
    if not visible:
        return UnreadableFile(unread.strip() or "El fichero está vacío.")
    closest = max(visible, key=lambda layout: len(layout.columns))
    problem = _no_header(closest, schema).problem
    place = f"Hoja «{closest.sheet.name}»: " if len(layouts) > 1 and closest.columns else ""
    return UnreadableFile(f"{place}{problem.message}{unread}", problem.row)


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
        lambda layout: fold(layout.sheet.name) == fold(schema.name),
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
        else:
            layout.problems += Units([column]).problems(heading, "La cabecera", layout.header_row)
        seen[column.name] = heading
    absent = {key: column.name for key, column in schema.by_heading.items() if column.name not in seen}
    every_unit = Units(schema.columns)
    for heading in layout.unknown:
        # «Ayudas en miles de €» is one of ours, and «Presupuesto en miles de €» is not.
        if stated := every_unit.contradicted_by(heading):
            rest = _ONLY_A_LABEL.sub("", heading.replace("_", " ").replace(stated[0], ""))
            if not fold(rest):
                layout.problems += layout.units.problems(heading, "La cabecera", layout.header_row)
            elif (meant := schema.column_for(rest)) and meant.name not in seen:
                layout.problems += Units([meant]).problems(heading, "La cabecera", layout.header_row)
        nearest = difflib.get_close_matches(fold(heading[:200]), absent, n=1, cutoff=0.8)
        hint = f" ¿Es {absent[nearest[0]]}? Entonces corrija su nombre." if nearest else ""
        layout.notices.append(f"{IGNORED_COLUMN} «{heading[:80]}».{hint}")


def _review_units(layout: Layout, others: list[tuple[Sheet, list[NumberedRow]]]) -> None:
    units = layout.units
    layout.problems += units.problems(layout.sheet.name, "El nombre de la hoja")
    for remark in layout.sheet.remarks:
        layout.problems += units.problems(remark, "El fichero")
    for row, cells in layout.titles:
        layout.problems += units.problems(" ".join(map(shown, cells)), "El título", row)
    for sheet, top in others:
        lines = [[text for cell in cells if (text := shown(cell))] for _, cells in top]
        # A cover or a sheet of notes speaks for the book. Another table speaks for itself.
        if all(len(line) == 1 for line in lines):
            for (text,) in lines:
                layout.problems += units.problems(text, f"La hoja «{sheet.name}»")
