"""Which column each heading names, in a header of one row or of two."""

from itertools import zip_longest

from django.conf import settings

from baremo.core.intake.cells import Cell, shown
from baremo.core.intake.fields import Number
from baremo.core.intake.schema import Column, Schema
from baremo.core.intake.units import Units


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


def names_in(cells: list[Cell], schema: Schema) -> set[str]:
    return {column.name for column in match_headings(cells, schema).values()}


def joined(upper: list[Cell], lower: list[Cell], schema: Schema) -> list[Cell]:
    """Two rows as one. A heading above reaches over the blanks to its right, as when it is merged."""
    headings: list[Cell] = []
    group = ""
    for above, below in zip_longest(map(shown, upper), map(shown, lower), fillvalue=""):
        group = above or group
        if not below:
            headings.append(above)
        elif _is_unit_under(above, below, schema):
            headings.append(f"{above} ({below.strip('()[]')})")
        else:
            both = (f"{group} {below}", f"{below} {group}")
            headings.append(next((text for text in both if len(text) < 200 and schema.column_for(text)), below))
    return headings


def is_row_of_units(header: list[Cell], row: list[Cell], schema: Schema) -> bool:
    pairs = zip_longest(map(shown, header), map(shown, row), fillvalue="")
    return all(_is_unit_under(above, below, schema) for above, below in pairs if below)


def _is_unit_under(heading: str, text: str, schema: Schema) -> bool:
    column, unit = schema.column_for(heading[:200]), text.strip("()[]")
    if not (column and isinstance(column.field, Number)):
        return False
    return column.takes_unit(unit) or bool(Units([column]).contradicted_by(f"({unit})"))
