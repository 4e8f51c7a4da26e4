"""Tables and charts that a job works out and a page shows later, kept as they print."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from msgspec import convert, to_builtins

from baremo.core.formatting import number
from baremo.core.output.charts import Chart
from baremo.core.output.tables import Caption, Heading, Subtotal, Table, Total

_ROWS_KEPT = 200
_STYLES: dict[str, type] = {"": tuple, "total": Total, "subtotal": Subtotal, "caption": Caption}


PrintedRow = tuple[str, list[str]]
"""Its style, and the text of each cell."""


@dataclass
class Printed:
    """A table as plain data."""

    title: str
    headings: list[Heading]
    rows: list[PrintedRow]
    note: str

    @classmethod
    def of(cls, table: Table) -> "Printed":
        rows = [(row.style, [str(text) for _, text in row.cells]) for row in table.shown_rows()]
        return cls(table.title, list(table.headings), rows, table.note)

    def table(self, rows: Iterable[PrintedRow] | None = None) -> Table:
        """With all its rows, or with those given."""
        shown = [_STYLES[style](cells) for style, cells in (self.rows if rows is None else rows)]
        return Table(self.title, self.headings, shown, self.note)


@dataclass
class Report:
    notes: list[str] = field(default_factory=list)
    blocks: list[Table | Chart] = field(default_factory=list)

    def dump(self) -> dict[str, Any]:
        return {
            "notes": self.notes,
            "blocks": [_dump_table(b) if isinstance(b, Table) else to_builtins(b) for b in self.blocks],
        }

    @classmethod
    def load(cls, stored: dict[str, Any]) -> "Report":
        return cls(
            stored["notes"],
            [convert(b, Printed).table() if "headings" in b else convert(b, Chart) for b in stored["blocks"]],
        )

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table)]


def _dump_table(table: Table) -> dict[str, Any]:
    cut = f"Se muestran {_ROWS_KEPT} de {number(len(table.rows))} filas; el libro las tiene todas."
    note = cut if len(table.rows) > _ROWS_KEPT else table.note
    return to_builtins(Printed.of(Table(table.title, table.headings, table.rows[:_ROWS_KEPT], note)))
