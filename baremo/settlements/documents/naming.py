"""Tables are built with the parties' keys. People get names in their place, and programs get both."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from baremo.core.output.tables import Heading, Link, Table, Total, Value
from baremo.settlements.rules.records import DEPOSIT, DEPOSIT_NAME, Inputs

_PARTY_COLUMNS = ("Sujeto", "Pagador", "Perceptor")


def names_in(inputs: Inputs) -> dict[str, str]:
    """As they were when the settlement was sealed."""
    return {DEPOSIT: DEPOSIT_NAME, **{account.key: account.name for account in inputs.accounts}}


def _party_columns(table: Table) -> list[int]:
    return [index for index, heading in enumerate(table.headings) if heading.label in _PARTY_COLUMNS]


def named(table: Table, names: Mapping[str, str]) -> Table:
    columns = _party_columns(table)

    def name(key: Value) -> str:
        text = names.get(str(key), str(key))
        return Link(text, key.url) if isinstance(key, Link) else text

    def shown(row: Sequence[Value]) -> Sequence[Value]:
        return row if isinstance(row, Total) else [name(v) if i in columns else v for i, v in enumerate(row)]

    headings = [Heading(h.label, 2.5) if i in columns else h for i, h in enumerate(table.headings)]
    return replace(table, headings=headings, rows=list(map(shown, table.rows)))


def with_names(table: Table, names: Mapping[str, str]) -> Table:
    """For an export: the names go last, so that no column moves."""
    columns = _party_columns(table)

    def extended(row: Sequence[Value]) -> Sequence[Value]:
        if isinstance(row, Total):
            return Total((*row, *[""] * len(columns)))
        return (*row, *(names.get(str(row[index]), "") for index in columns))

    added = [Heading(f"Nombre del {table.headings[index].label.lower()}", 3) for index in columns]
    return replace(table, headings=[*table.headings, *added], rows=list(map(extended, table.rows)))
