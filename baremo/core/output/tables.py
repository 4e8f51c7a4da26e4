"""A table as data, to be shown on a page, in a PDF, a workbook, a CSV or a terminal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from baremo.core.formatting import NOT_APPLICABLE, number, short_date

Value = str | int | Decimal | date | None
_common_number = lru_cache(maxsize=1024)(number)
"""Zeros and counts make up half the figures of a long annex."""


@dataclass(frozen=True)
class Heading:
    label: str
    width: float = 1
    """Relative to the other columns, where the layout is not automatic."""
    is_figure: bool = False
    places: int | None = None
    is_code: bool = False

    def text(self, value: Value) -> str:
        if isinstance(value, str):
            return value
        if value is None:
            return NOT_APPLICABLE
        if isinstance(value, date):
            return short_date(value)
        return (number if value and isinstance(value, Decimal) else _common_number)(value, self.places)


def figure(label: str, places: int | None = None, width: float = 1) -> Heading:
    return Heading(label, width, is_figure=True, places=places)


def amount(label: str, width: float = 1.3) -> Heading:
    return figure(label, 2, width)


def code(label: str, width: float = 1) -> Heading:
    return Heading(label, width, is_code=True)


class Total(tuple[Value, ...]):
    """A row that adds up others."""


class Subtotal(Total):
    pass


class Caption(tuple[Value, ...]):
    """A row whose one cell names the rows below it."""


class Link(str):
    """Text that leads somewhere on a page, and is plain text elsewhere."""

    url: str

    def __new__(cls, text: str, url: str) -> "Link":
        link = super().__new__(cls, text)
        link.url = url
        return link


class ShownRow(NamedTuple):
    style: str
    cells: list[tuple[Heading, str]]


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[Heading]
    rows: Sequence[Sequence[Value]]
    note: str = ""

    def shown_rows(self) -> Iterator[ShownRow]:
        for row in self.rows:
            style = type(row).__name__.lower() if isinstance(row, Total | Caption) else ""
            pairs = zip(self.headings, row, strict=style != "caption")
            yield ShownRow(style, [(heading, heading.text(value)) for heading, value in pairs])

    def as_text(self) -> str:
        rows = [[(heading, heading.label) for heading in self.headings]]
        rows += [row.cells for row in self.shown_rows()]
        widths = [max(len(row[i][1]) for row in rows if i < len(row)) for i in range(len(self.headings))]
        lines = [
            "  ".join(
                text.rjust(width) if heading.is_figure else text.ljust(width)
                for (heading, text), width in zip(row, widths, strict=False)
            ).rstrip()
            for row in rows
        ]
        return "\n".join([self.title, "", lines[0], "  ".join("-" * width for width in widths), *lines[1:]])
