"""Workbooks that calculate: inputs in blue, and formulas that carry Baremo's own results until recalculated.

In a formula, `[vi]` is the cell of that column in the same row, and `[Instalaciones.vi]` that column of that sheet.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from baremo.core.money import total
from baremo.core.output.sheet_rows import column_letters
from baremo.core.output.tables import Heading, Table, Total, Value
from baremo.core.output.workbook import Formulas, first_row, tables_workbook

_REFERENCE = re.compile(r"\[(?:(\w+)\.)?(\w+)\]")


@dataclass(frozen=True)
class LiveColumn:
    key: str
    heading: Heading
    value: Callable[[Any], Value]
    formula: str = ""
    is_input: bool = False
    adds_up: bool = False


@dataclass(frozen=True)
class LiveSheet:
    name: str
    """One word, so that formulas need not quote it."""
    title: str
    columns: Sequence[LiveColumn]
    items: Sequence[Any]
    note: str = ""
    frozen_columns: int = 0

    def position(self, key: str) -> int:
        return [column.key for column in self.columns].index(key)

    def table(self) -> Table:
        getters = [column.value for column in self.columns]
        rows: list[Sequence[Any]] = [[of(item) for of in getters] for item in self.items]
        if rows and any(column.adds_up for column in self.columns):
            sums = (total(Decimal(row[i]) for row in rows) if c.adds_up else "" for i, c in enumerate(self.columns))
            rows.append(Total(("Total", *list(sums)[1:])))
        return Table(self.title, [column.heading for column in self.columns], rows, self.note)


def live_workbook(
    sheets: Sequence[LiveSheet], names: Mapping[str, tuple[str, str, int] | str], preamble: Sequence[str]
) -> bytes:
    """Each of `names` stands for a cell, as (sheet, column, index of its item), or for an expression."""
    by_name, tables = {sheet.name: sheet for sheet in sheets}, {sheet.name: sheet.table() for sheet in sheets}

    def cell(sheet: str, key: str, index: int, fixed: str = "$") -> str:
        letters = column_letters(by_name[sheet].position(key))
        return f"{fixed}{letters}{fixed}{first_row(tables[sheet], preamble) + index}"

    def area(sheet: str, key: str) -> str:
        return f"{sheet}!{cell(sheet, key, 0)}:{cell(sheet, key, max(0, len(by_name[sheet].items) - 1))}"

    def formulas(sheet: LiveSheet) -> Formulas:
        def resolve(found: re.Match[str]) -> str:
            return area(found[1], found[2]) if found[1] else cell(sheet.name, found[2], 0, "")

        columns = list(enumerate(sheet.columns))
        return Formulas(
            {index: _REFERENCE.sub(resolve, column.formula) for index, column in columns if column.formula},
            {index: f"ROUND(SUM({area(sheet.name, column.key)}),2)" for index, column in columns if column.adds_up},
            {index for index, column in columns if column.is_input},
            sheet.frozen_columns,
        )

    defined = {name: to if isinstance(to, str) else f"{to[0]}!{cell(*to)}" for name, to in names.items()}
    return tables_workbook(tables, preamble, {sheet.name: formulas(sheet) for sheet in sheets}, defined)
