"""What a set takes from the shipped one: the mark of a guess, and what a later release has added. No value changes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from baremo.core.parameters.values import FORMULAS, SCALARS, Period, Tables, is_confirmed

Row = Mapping[str, Any]
KEYED = (SCALARS, FORMULAS)
_NOT_ITS_VALUE = {"periodo", "descripcion", "fuente", "confirmado", "unidad"}


def _content(row: Row) -> dict[str, Any]:
    content = {name: value for name, value in row.items() if name not in _NOT_ITS_VALUE}
    if "formula" in content:
        content["formula"] = "".join(content["formula"].split()).lstrip("=").replace(".", ",").upper()
    return content


def _split(row: Row, periods: Iterable[Period]) -> Iterator[tuple[bool, Row]]:
    """A row cut into runs of years, each with whether it lies within those periods."""
    period, within = row["periodo"], list(periods)
    for is_within, run in groupby(range(period.first, period.last + 1), lambda year: any(year in p for p in within)):
        years = list(run)
        yield is_within, {**row, "periodo": Period(years[0], years[-1])}


def marked_rows(rows: Sequence[Row], shipped: Sequence[Row]) -> list[Row]:
    """A row that says nothing of its confirmation is unconfirmed in the years in which it repeats a shipped guess."""
    guesses = [(_content(row), row["periodo"]) for row in shipped if not is_confirmed(row)]
    marked: list[Row] = []
    for row in rows:
        repeated = [period for content, period in guesses if "confirmado" not in row and content == _content(row)]
        if repeated:
            marked += ({**part, "confirmado": False} if is_guess else part for is_guess, part in _split(row, repeated))
        else:
            marked.append(row)
    return marked


def marked(tables: Tables, shipped: Tables) -> Tables:
    return {name: marked_rows(rows, shipped.get(name, ())) for name, rows in tables.items()}


def absent_keys(rows: Sequence[Row], shipped: Sequence[Row]) -> list[Row]:
    known = {row["clave"] for row in rows}
    return [row for row in shipped if row["clave"] not in known]


def completed(tables: Tables, shipped: Tables) -> Tables:
    """With the tables, the keys and the periods that it lacks."""
    return {name: [*tables[name], *rows] for name, rows in absent(tables, shipped).items()}


def absent(tables: Tables, shipped: Tables) -> Tables:
    return {name: list(_absent(name, rows, shipped.get(name, ()))) for name, rows in tables.items()}


def _absent(name: str, rows: Sequence[Row], shipped: Sequence[Row]) -> Iterator[Row]:
    if not rows:
        yield from shipped
    elif name in KEYED:
        periods: dict[str, list[Period]] = {}
        for row in rows:
            periods.setdefault(row["clave"], []).append(row["periodo"])
        for row in shipped:
            if row["periodo"] not in (held := periods.get(row["clave"], [])):
                yield from (part for is_held, part in _split(row, held) if not is_held)
    elif "fuente" in rows[0]:
        # Only later periods, since a row that is missing from an earlier one was taken out on purpose.
        last = max(row["periodo"].last for row in rows)
        yield from (row for row in shipped if row["periodo"].first > last)
