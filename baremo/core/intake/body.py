"""The rows under the header: which are data, and whether their shape can be trusted."""

import re
from bisect import bisect_left
from itertools import islice

from django.conf import settings

from baremo.core.formatting import counted, listing
from baremo.core.intake.cells import Cell, NumberedRow, shown
from baremo.core.intake.fields import Text
from baremo.core.intake.layout import Layout
from baremo.core.intake.limits import check_height, check_width
from baremo.core.intake.numbers import read_written
from baremo.core.intake.problems import Problem

_TOTAL = re.compile(r"\s*((sub|gran )?total(es)?|sumas?)\b", re.IGNORECASE)
_ONLY_TOTAL = re.compile(rf"{_TOTAL.pattern}( general| total)?\W*", re.IGNORECASE)
_BLANK_OR_TOTAL = re.compile(rf"\s*+(?:(?=[gst]){_ONLY_TOTAL.pattern})?", re.IGNORECASE)
_FOOTNOTE = re.compile(r"\s*(fuente|notas?)\s*:", re.IGNORECASE)
_CLOSING_ROWS, _NAMED_ROWS, _MOST_REMARKS = 20, 10, 1000
_TOTALS_SKIPPED = "Se ha omitido la fila {}, que es una fila de totales."


def data_rows(layout: Layout) -> list[NumberedRow]:
    """Every row comes back as wide as the header."""
    rows, padded = _squared(layout)
    layout.sheet.check_limits()
    check_height(len(rows))
    _uncover(layout, rows)
    _review_units(layout, rows)
    rows = _without_totals(layout, rows)
    if short := [row for row, _ in rows if row in padded]:
        layout.notices.append(
            f"Hay {counted(len(short), 'fila', 'filas')} con menos celdas que la cabecera, desde la {short[0]}. "
            "Las que faltan se toman como vacías: compruebe que el fichero no está cortado."
        )
    _refuse_merged(layout, rows)
    _tell_hidden(layout, rows)
    return rows


def _squared(layout: Layout) -> tuple[list[NumberedRow], set[int]]:
    """The rows, padded or cut to the header, and those of a text file that were short."""
    delimiter = layout.sheet.delimiter
    width = max(index for index, heading in enumerate(layout.headings) if heading) + 1
    unnamed = [index for index, heading in enumerate(layout.headings[:width]) if not heading]
    rows, short, ignored = [], set(), False
    asides: dict[str, int] = {}
    for row, cells in islice(layout.body, settings.INTAKE_MAX_ROWS + 1):
        if len(cells) > width:
            if extra := next((text for cell in cells[width:] if cell != "" and (text := shown(cell))), ""):
                check_width(len(cells), row)
            cells = cells[:width]
            if extra and delimiter:
                message = (
                    f"La fila tiene más celdas que la cabecera. Entrecomille los valores que lleven «{delimiter}»."
                )
                layout.problems.append(Problem(message, row, value=extra))
            elif extra:
                ignored = True
                if len(asides) < _MOST_REMARKS:
                    asides.setdefault(extra, row)
        elif len(cells) < width:
            cells.extend([""] * (width - len(cells)))
            if delimiter:
                short.add(row)
        if unnamed and not ignored:
            ignored = any(shown(cells[index]) for index in unnamed)
        rows.append((row, cells))
    if ignored:
        asides |= {shown(cells[index]): row for row, cells in reversed(rows[:_MOST_REMARKS]) for index in unnamed}
        units = layout.units
        layout.problems += [found for text, row in asides.items() for found in units.problems(text, "Una nota", row)][
            :1
        ]
        layout.notices.append("Se han ignorado los datos de las columnas que no tienen cabecera.")
    return rows, short


def _uncover(layout: Layout, rows: list[NumberedRow]) -> None:
    """Blanks the values that lie under a merged cell, which no spreadsheet shows."""
    visits = len(rows) * len(layout.headings)
    for top, left, bottom, right in layout.sheet.merged:
        first, last = (bisect_left(rows, number, key=lambda row: row[0]) for number in (top, bottom + 1))
        for row, cells in rows[first:last]:
            for index in range(left + (row == top), min(right + 1, len(cells))):
                cells[index], visits = "", visits - 1
        if visits < 0:
            raise ValueError("merged cells overlap")


def _review_units(layout: Layout, rows: list[NumberedRow]) -> None:
    """In the notes and totals at the end, and in any column of units."""
    units = layout.units
    required = [index for index, column in layout.columns.items() if column.required]
    for row, cells in rows[-_CLOSING_ROWS:]:
        words = _words(cells)
        is_incomplete = not all(shown(cells[index]) for index in required)
        is_lone_text = len(words) == 1 and (is_incomplete or sum(cell != "" for cell in cells) == 1)
        if is_lone_text or (words and (_FOOTNOTE.match(words[0]) or _TOTAL.match(words[0]))):
            layout.problems += units.problems(" ".join(words), "Una nota", row)
    for index in layout.unit_columns:
        where = f"La columna «{layout.headings[index]}»"
        first_rows = {cells[index]: row for row, cells in reversed(rows)}
        for cell, row in sorted(first_rows.items(), key=lambda item: item[1])[:_MOST_REMARKS]:
            for problem in units.problems(f"({shown(cell)})", where, row):
                layout.problems.append(Problem(problem.message, row, value=shown(cell)))


def _tell_hidden(layout: Layout, rows: list[NumberedRow]) -> None:
    sheet = layout.sheet
    if hidden := [str(row) for row, _ in rows if row in sheet.hidden_rows] if sheet.hidden_rows else []:
        named = hidden[:_NAMED_ROWS] + [f"{len(hidden) - _NAMED_ROWS} más"] * (len(hidden) > _NAMED_ROWS)
        layout.notices.append(
            f"Se cuenta{'n' * (len(hidden) > 1)} {counted(len(hidden), 'fila oculta', 'filas ocultas')}: "
            f"{listing(named)}. Para que una fila no cuente, hay que eliminarla."
        )
    layout.notices += [
        f"La columna «{layout.headings[index]}» está oculta, y se ha leído. Si no debe contar, elimínela."
        for index in layout.columns
        if any(index in span for span in sheet.hidden_columns) and any(cells[index] != "" for _, cells in rows)
    ]


def _without_totals(layout: Layout, rows: list[NumberedRow]) -> list[NumberedRow]:
    required = [index for index, column in layout.columns.items() if column.required]
    while rows and len(words := _words(rows[-1][1])) == 1 and _FOOTNOTE.match(words[0]):
        layout.notices.append(f"Se ha omitido la fila {rows.pop()[0]}, que es una nota.")
    typed = [index for index, column in layout.columns.items() if not isinstance(column.field, Text)]
    if rows and _is_bare_total(rows[-1][1], typed):
        layout.notices.append(_TOTALS_SKIPPED.format(rows.pop()[0]))
    keys = [key for index in required for _, cells in rows if isinstance(key := cells[index], str)]
    odd = set(filter(_BLANK_OR_TOTAL.fullmatch, keys))
    if not odd:
        return rows
    kept = []
    for row in rows:
        if any(row[1][index] in odd for index in required) and _is_totals(row[1], required, is_last=row is rows[-1]):
            layout.notices.append(_TOTALS_SKIPPED.format(row[0]))
        else:
            kept.append(row)
    return kept


def _words(cells: list[Cell]) -> list[str]:
    texts = (shown(cell) for cell in cells if isinstance(cell, str))
    return [text for text in texts if text and read_written(text)[:2] == (None, None)]


def _is_bare_total(cells: list[Cell], indexes: list[int]) -> bool:
    """Just the word «Total», in one of those columns, beside figures."""
    return any(_ONLY_TOTAL.fullmatch(shown(cells[index])) for index in indexes) and len(_words(cells)) == 1


def _is_totals(cells: list[Cell], required: list[int], *, is_last: bool) -> bool:
    """A row that has all that a row needs is data, unless it is a bare total."""
    keys = [cell.strip() if isinstance(cell := cells[index], str) else "?" for index in required]
    if all(keys):
        return bool(_ONLY_TOTAL.fullmatch(keys[0])) if len(keys) == 1 else _is_bare_total(cells, required)
    words = _words(cells)
    if not words:
        return is_last and len(keys) > 1 and not any(keys)
    label = _TOTAL.match if is_last else _ONLY_TOTAL.fullmatch
    return any(map(label, [words[0], *keys]))


def _refuse_merged(layout: Layout, rows: list[NumberedRow]) -> None:
    """A value merged down several rows may be each one's or their sum."""
    by_number = dict(rows) if layout.sheet.merged_down else {}
    if layout.header_row + 1 in by_number and any(row == layout.header_row for row, _ in layout.sheet.merged_down):
        message = "La cabecera tiene dos filas, y no se entienden juntas. Déjela en una, como en la plantilla."
        layout.problems.append(Problem(message, layout.header_row + 1))
    for row, index in layout.sheet.merged_down:
        if row in by_number and index in layout.columns and (value := shown(by_number[row][index])):
            message = "La celda está combinada con las de debajo. Sepárelas y escriba el valor de cada fila."
            layout.problems.append(Problem(message, row, layout.columns[index].name, value))
