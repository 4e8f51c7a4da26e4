"""Tables and charts that a job works out and a page shows later, kept as they print."""

from dataclasses import dataclass, field
from typing import Any

from msgspec import convert, to_builtins

from baremo.core.formatting import number
from baremo.core.output.charts import Chart
from baremo.core.output.tables import Caption, Heading, Subtotal, Table, Total

_ROWS_KEPT = 200
_STYLES: dict[str, type] = {"": tuple, "total": Total, "subtotal": Subtotal, "caption": Caption}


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
            stored["notes"], [_load_table(b) if "headings" in b else convert(b, Chart) for b in stored["blocks"]]
        )

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table)]


def _dump_table(table: Table) -> dict[str, Any]:
    kept = Table(table.title, table.headings, table.rows[:_ROWS_KEPT])
    cut = f"Se muestran {_ROWS_KEPT} de {number(len(table.rows))} filas; el libro las tiene todas."
    return {
        "title": table.title,
        "headings": to_builtins(table.headings),
        "rows": [[row.style, [str(text) for _, text in row.cells]] for row in kept.shown_rows()],
        "note": cut if len(table.rows) > _ROWS_KEPT else table.note,
    }


def _load_table(stored: dict[str, Any]) -> Table:
    rows = [_STYLES[style](cells) for style, cells in stored["rows"]]
    return Table(stored["title"], convert(stored["headings"], list[Heading]), rows, stored["note"])
