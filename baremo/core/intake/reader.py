"""Turns a file into typed rows, and collects every problem on the way."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import filterfalse
from pathlib import Path
from typing import Any, NamedTuple

from django.conf import settings

from baremo.core.formatting import listing
from baremo.core.intake import containers
from baremo.core.intake.body import data_rows
from baremo.core.intake.cells import Broken, Cell, NumberedRow, shown
from baremo.core.intake.conventions import Decision, Evidence, decide
from baremo.core.intake.fields import Conventions, Date, Field, Number
from baremo.core.intake.layout import Layout, find_layout
from baremo.core.intake.limits import too_large
from baremo.core.intake.numbers import DecimalMark, read_written
from baremo.core.intake.problems import BadValue, IntakeError, Problem, UnreadableFile
from baremo.core.intake.schema import Column, Depends, Schema
from baremo.core.intake.shortcuts import plain_values
from baremo.core.intake.units import EUROS, measure
from baremo.core.intake.unread import UNREAD, NeedsUnreadCell
from baremo.core.text import identity

_MISSING = BadValue("Falta este dato, que es obligatorio.")
_HINTED = 200
_DASH = re.compile(r"(€ ?)?[-–—]{1,2}( ?(€|EUR))?")
_NO_DATE = re.compile(r"00[-/.]00[-/.]00(00)?|0000[-/.]?00[-/.]?00|31[-/.]12[-/.]9999|9999[-/.]?12[-/.]?31|[-–—]{1,2}")
_UNDECIDED = BadValue("")
"""A number that cannot be read until the file's decimal mark is settled, which is reported once."""


class Row(NamedTuple):
    number: int
    values: dict[str, Any]
    """By column name. Blank cells are left out."""


@dataclass
class Reading:
    """`rows` holds the rows whose cells are all sound. They may be stored only if there are no `problems`."""

    name: str = ""
    sheet: str = ""
    rows: list[Row] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    needs_decimal_mark: bool = False
    refused: list[Row] = field(default_factory=list)
    """The other rows, with those of their cells that are sound."""
    conventions: Conventions = field(default_factory=Conventions)
    unread: dict[int, list[str]] = field(default_factory=dict)
    """The columns that could not be read, by refused row. A row whose cells may be out of place is not here."""

    def check_refused(self, check: Callable[[list[Row]], Iterable[Problem]]) -> None:
        """Adds what a check of single rows finds in the refused ones, as far as it gets without a refused cell."""
        for row, values in self.refused:
            if row in self.unread:
                with suppress(NeedsUnreadCell):
                    for problem in check([Row(row, values | dict.fromkeys(self.unread[row], UNREAD))]):
                        self.problems.append(problem)

    def check_each(self, check: Callable[[list[Row]], Iterable[Problem]]) -> None:
        """The same, in the sound rows too."""
        self.problems += check(self.rows)
        self.check_refused(check)

    def sorted_problems(self) -> list[Problem]:
        return sorted(self.problems, key=lambda problem: problem.row or 0)

    def checked(self) -> "Reading":
        raise_problems([self])
        return self


def raise_problems(readings: Iterable[Reading]) -> None:
    if found := [(reading.name, problem) for reading in readings for problem in reading.sorted_problems()]:
        raise IntakeError(found)


def read_path(path: Path, schema: Schema, mark: DecimalMark | None = None) -> Reading:
    try:
        with path.open("rb") as file:
            content = file.read(settings.INTAKE_MAX_BYTES + 1)
    except OSError as error:
        reason = "No existe" if isinstance(error, FileNotFoundError) else "No se puede abrir"
        return Reading(str(path), problems=[Problem(f"{reason} el fichero. Revise la ruta.")])
    return read_table(content, schema, mark, name=str(path))


def read_table(content: bytes, schema: Schema, mark: DecimalMark | None = None, *, name: str = "") -> Reading:
    reading = Reading(name)
    try:
        if refusal := too_large(len(content)):
            raise UnreadableFile(refusal)
        with containers.damage_reported():
            layout = find_layout(containers.open_sheets(content, schema, reading.notices, counted=True), schema)
        read_body(layout, schema, mark, reading)
    except UnreadableFile as error:
        reading.problems.append(error.problem)
    return reading


def read_body(layout: Layout, schema: Schema, mark: DecimalMark | None, reading: Reading) -> None:
    """Fills `reading` from the rows under a header. Raises `UnreadableFile`."""
    with containers.damage_reported():
        rows = data_rows(layout)
    reading.sheet = layout.sheet.name
    reading.notices += layout.notices
    reading.problems += layout.problems
    if not rows and not schema.may_be_empty:
        reading.problems.append(Problem("El fichero tiene la cabecera, pero ninguna fila de datos."))
    _Parser(reading, schema, layout, rows).parse(mark)


class _Run(NamedTuple):
    """Cells of one column that hold the same kind of value, with the index of each one's row."""

    column: Column
    kind: Field
    indexes: Sequence[int]
    cells: Sequence[Cell]
    plain: Mapping[Cell, Any]
    """The values of the cells that took a shortcut."""
    others: Sequence[Cell]
    """The rest, each once."""

    @classmethod
    def of(cls, column: Column, kind: Field, indexes: Sequence[int], cells: Sequence[Cell]) -> "_Run":
        is_empty = bool(cells) and cells[0] == "" and cells.count("") == len(cells)  # as most optional columns are
        distinct = dict.fromkeys(cells[:1] if is_empty else cells)
        plain = plain_values(kind, distinct)
        return cls(column, kind, indexes, cells, plain, list(filterfalse(plain.__contains__, distinct)))


class _Parser:
    """Works column by column, so that each distinct cell is parsed once."""

    def __init__(self, reading: Reading, schema: Schema, layout: Layout, rows: list[NumberedRow]) -> None:
        """Empties `rows`, whose memory the values then take."""
        self.reading, self.schema, self.layout = reading, schema, layout
        self.numbers = [number for number, _ in rows]
        self.columns = list(zip(*(cells for _, cells in rows), strict=False)) or [()] * len(layout.headings)
        rows.clear()
        self.values: list[dict[str, Any]] = [{} for _ in self.numbers]
        self.misshapen = {problem.row for problem in layout.problems}
        self.unread: dict[int, list[str]] = defaultdict(list)

    def parse(self, mark: DecimalMark | None) -> None:
        runs = [run for index, column in self.layout.columns.items() for run in self._runs(index, column)]
        decision = self._decide(runs, mark)
        for run in runs:
            self._parse_run(run, decision)
        self._refuse_repeats()
        self.reading.unread = {row: names for row, names in self.unread.items() if row not in self.misshapen}
        faulty = self.misshapen.union(self.unread)
        for row, values in zip(self.numbers, self.values, strict=True):
            (self.reading.refused if row in faulty else self.reading.rows).append(Row(row, values))

    def _runs(self, position: int, column: Column) -> list[_Run]:
        cells = self.columns[position]
        if not isinstance(column.field, Depends):
            return [_Run.of(column, column.field, range(len(cells)), cells)]
        ruling, selector = next(item for item in self.layout.columns.items() if item[1].name == column.field.on)
        kinds = {
            cell: column.field_in({selector.name: cell_outcome(selector.field, cell, Conventions())})
            for cell in set(self.columns[ruling])
        }
        indexes: dict[Field, list[int]] = defaultdict(list)
        for index, cell in enumerate(self.columns[ruling]):
            indexes[kinds[cell]].append(index)
        return [_Run.of(column, kind, found, [cells[i] for i in found]) for kind, found in indexes.items()]

    def _decide(self, runs: list[_Run], mark: DecimalMark | None) -> Decision:
        evidence = Evidence()
        for run in runs:

            def row_of(cell: Cell, run: _Run = run) -> int:
                return self.numbers[run.indexes[run.cells.index(cell)]]

            evidence.observe(run.kind, run.column.name, run.others, row_of)
        decision = decide(evidence, self.layout.sheet.delimiter, mark)
        self.reading.problems += decision.problems
        self.reading.notices += decision.notices
        self.reading.needs_decimal_mark, self.reading.conventions = decision.needs_mark, decision.conventions
        return decision

    def _parse_run(self, run: _Run, decision: Decision) -> None:
        outcomes = {cell: cell_outcome(run.kind, cell, decision.conventions) for cell in run.others}
        if isinstance(run.kind, Number) and not decision.mark_is_known:
            outcomes |= {c: _UNDECIDED for c in outcomes if isinstance(c, str) and read_written(c).is_ambiguous}
        self._read_placeholders(run, outcomes)
        name, values, blank = run.column.name, self.values, _MISSING if run.column.required else None
        sound, bad = dict(run.plain), {}
        for cell, outcome in outcomes.items():
            if isinstance(found := blank if outcome is None else outcome, BadValue):
                bad[cell] = found
            elif found is not None:
                sound[cell] = found
        for index, value in zip(run.indexes, map(sound.get, run.cells), strict=True) if sound else ():
            if value is not None:
                values[index][name] = value
        # Looking for the nearest keyword is slow, and a column in the wrong place has thousands of different cells.
        messages = {cell: str(no) if rank < _HINTED else no.message for rank, (cell, no) in enumerate(bad.items())}
        for index, cell in zip(run.indexes, run.cells, strict=True) if bad else ():
            if cell in bad:
                self.unread[self.numbers[index]].append(name)
                if bad[cell] is not _UNDECIDED:
                    self._refuse(index, name, shown(cell), messages[cell])

    def _read_placeholders(self, run: _Run, outcomes: dict[Cell, Any]) -> None:
        """What accounts and ERPs print where there is nothing: a dash for no euros, zeros for no date."""
        is_date, name = isinstance(run.kind, Date), run.column.name
        if not (is_date or measure(name, run.kind) == EUROS):
            return
        pattern = _NO_DATE if is_date else _DASH
        found = [cell for cell, no in outcomes.items() if isinstance(no, BadValue) and pattern.fullmatch(shown(cell))]
        # An optional amount stays blank: a recognised value of zero is not the same as none.
        is_zero = run.column.required and not is_date
        outcomes |= dict.fromkeys(found, cell_outcome(run.kind, Decimal(0), Conventions()) if is_zero else None)
        if found:
            meaning = "cero" if is_zero else "una celda vacía"
            self.reading.notices.append(f"En {name}, «{shown(found[0])}» se ha leído como {meaning}.")

    def _refuse_repeats(self) -> None:
        names = self.schema.unique
        if not names:
            return
        keys = list(zip(*(map(identity, texts) for texts in self.schema.key_columns(self.values)), strict=True))
        if len(set(keys)) == len(keys):
            return
        needed = [name for name in names if self.schema.by_name[name].required]
        first_rows: dict[tuple[str, ...], int] = {}
        for index, values in enumerate(self.values):
            if any(name not in values for name in needed):
                continue
            row = self.numbers[index]
            first = first_rows.setdefault(keys[index], row)
            if first != row:
                value = ", ".join(str(values[name]) for name in names if name in values)
                self._refuse(index, listing(names), value, f"Está repetido: ya figura en la fila {first}.")

    def _refuse(self, index: int, column: str, value: str, message: str) -> None:
        row = self.numbers[index]
        self.unread.setdefault(row, [])
        self.reading.problems.append(Problem(message, row, column, value))


def cell_outcome(kind: Field, cell: Cell, conventions: Conventions) -> Any:
    """The cell's value, None if it is blank, or the `BadValue` that says why it has none."""
    if isinstance(cell, str):
        if not cell[:1].isalnum() and not shown(cell):
            return None
    elif isinstance(cell, Broken):
        return BadValue(cell.message)
    try:
        return kind.parse(cell, conventions)
    except BadValue as refusal:
        return refusal.with_traceback(None)
