"""Numbers a document's tables, and sends to an appendix those too long to lay out within the text."""

import re
from dataclasses import dataclass, field, replace

from django.utils.text import slugify

from baremo.core.output.tables import Table

LONGEST_IN_TEXT = 100
ROWS_IN_TEXT = 600
"""HTML layout takes about 7 ms and 150 kB a row."""


@dataclass(frozen=True)
class Placed:
    table: Table
    in_appendix: bool = False
    withheld: bool = False
    """Some of its rows are not for this reader."""
    name: str = ""
    """For a table whose title is not the same in every edition."""

    @property
    def key(self) -> str:
        """What texts are anchored to. It has no figures, so it lasts from one year to the next."""
        return self.name or slugify(re.sub(r"^Tabla|\d", "", self.table.title))[:70]


@dataclass
class Placer:
    """Call it on the tables in the order in which the document shows them."""

    appendix: list[Table] = field(default_factory=list)
    _count: int = 0
    _rows_in_text: int = 0

    def __call__(self, table: Table, *, withheld: bool = False, may_move: bool = True) -> Placed:
        self._count += 1
        table, rows = replace(table, title=f"Tabla {self._count}. {table.title}"), len(table.rows)
        if may_move and rows > 15 and (rows > LONGEST_IN_TEXT or self._rows_in_text + rows > ROWS_IN_TEXT):
            self.appendix.append(table)
            return Placed(table, True, withheld)
        self._rows_in_text += rows
        return Placed(table, False, withheld)
