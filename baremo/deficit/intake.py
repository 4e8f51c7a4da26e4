"""The files of the deficit: holders, assignments and quotes."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from baremo.core.errors import UserError
from baremo.core.formatting import counted, short_date
from baremo.core.intake import (
    BadValue,
    Choice,
    Column,
    Date,
    Depends,
    Number,
    Problem,
    Reading,
    Row,
    Schema,
    Text,
    Unit,
)
from baremo.core.intake.cells import Cell
from baremo.core.intake.fields import Conventions
from baremo.core.intake.reader import raise_problems
from baremo.core.text import fold
from baremo.deficit.rules import rates
from baremo.deficit.rules.holdings import Holdings, Overdrawn, Transfer, check_share
from baremo.deficit.rules.rates import BOND, SWAP


class Share(Number):
    def __init__(self) -> None:
        super().__init__(Unit.PERCENT, maximum=100)

    def parse(self, cell: Cell, conventions: Conventions) -> Decimal:
        share = super().parse(cell, conventions)
        try:
            check_share(share)
        except UserError as error:
            raise BadValue(str(error)) from error
        return share


RATE, BASIS_POINTS = Number(Unit.PERCENT, -50, 100), Number(minimum=-5000, maximum=10_000)
_DATE = Column("fecha", Date(), "Fecha", aliases=("día", "fecha comunicación", "fecha efectividad"), required=True)
_SHARE = Column(
    "porcentaje",
    Share(),
    "Porcentaje",
    "Del derecho entero, con cinco decimales como máximo.",
    aliases=("participación", "pct", "porcentaje cedido"),
    required=True,
)
HOLDERS = Schema(
    "titulares",
    (Column("titular", Text(200), "Titular", aliases=("empresa", "sujeto", "nombre"), required=True), _SHARE),
    unique=("titular",),
    may_be_empty=False,
)
ASSIGNMENTS = Schema(
    "cesiones",
    (
        _DATE,
        Column("cedente", Text(200), "Cedente", aliases=("transmitente",), required=True),
        Column("cesionario", Text(200), "Cesionario", aliases=("adquirente",), required=True),
        _SHARE,
    ),
)


def _assignment_problems(rows: list[Row], years: range) -> Iterator[Problem]:
    for number, values in rows:
        if {"cedente", "cesionario"} <= values.keys() and fold(values["cedente"]) == fold(values["cesionario"]):
            yield Problem("Nadie puede cederse a sí mismo.", number, "cesionario", values["cesionario"])
        if "fecha" in values and values["fecha"].year not in years:
            message = f"El derecho solo puede cederse de {years[0]} a {years[-1]}."
            yield Problem(message, number, "fecha", short_date(values["fecha"]))


def holdings_from(holders: Reading, assignments: Reading, years: range) -> Holdings:
    """A name is the same holder whatever its case, accents and punctuation, and keeps its first spelling."""
    names: dict[str, str] = {}
    initial = {}
    for number, values in holders.rows:
        if (name := names.setdefault(fold(values["titular"]), values["titular"])) in initial:
            holders.problems.append(
                Problem(f"Es el mismo titular que «{name}». Deje una sola fila.", number, "titular")
            )
        initial[name] = values["porcentaje"]
    assignments.problems += _assignment_problems([*assignments.rows, *assignments.refused], years)
    transfers = []
    for _, values in assignments.rows:
        assignor, assignee = (names.setdefault(fold(values[role]), values[role]) for role in ("cedente", "cesionario"))
        transfers.append(Transfer(values["fecha"], assignor, assignee, values["porcentaje"]))
    if not holders.problems:
        try:
            holdings = Holdings(initial, () if assignments.problems else transfers)
        except Overdrawn as error:
            row = next(row for row, t in zip(assignments.rows, transfers, strict=True) if t is error.transfer)
            assignments.problems.append(Problem(str(error), row.number, "porcentaje"))
        except UserError as error:
            holders.problems.append(Problem(str(error), column="porcentaje"))
    raise_problems([holders, assignments])
    return holdings


def quotes_schema(financiers: Mapping[str, str]) -> Schema:
    """`financiers` gives the name of each key, and a series may be called by either."""
    series = Choice(
        [SWAP, BOND, *financiers],
        {name: key for key, name in financiers.items()},
        unknown="No es IRS, BONO ni uno de los financiadores del derecho.",
    )
    value = Depends("serie", {**dict.fromkeys(financiers, BASIS_POINTS), SWAP: RATE, BOND: RATE})
    units = "El IRS y el bono, en porcentaje; los CDS, en puntos básicos."
    columns = (
        _DATE,
        Column("serie", series, "Serie", "IRS, BONO, o la clave o el nombre de un comparador.", required=True),
        Column("valor", value, "Valor", units, aliases=("cotización",), required=True),
    )
    return Schema("cotizaciones", columns, unique=("fecha", "serie"), may_be_empty=False)


def quotes_in(rows: Iterable[Mapping[str, Any]]) -> dict[str, dict[date, Decimal]]:
    quotes: dict[str, dict[date, Decimal]] = {}
    for values in rows:
        quotes.setdefault(values["serie"], {})[values["fecha"]] = Decimal(values["valor"])
    return quotes


def review_quotes(reading: Reading, year: int) -> None:
    """Each series in the file must be whole. A row refused for its value does not also count as missing."""
    present: list[Row] = [row for row in reading.rows + reading.refused if {"serie", "fecha"} <= row.values.keys()]
    quotes = quotes_in({"valor": 0, **row.values} for row in present)
    for series, by_day in quotes.items():
        try:
            rates.mean_of(quotes, series, year)
        except UserError as error:
            reading.problems.append(Problem(str(error), column="fecha"))
        if ignored := sorted(set(by_day) - set(rates.quoted_days(series, year))):
            days = ", ".join(map(short_date, ignored[:10])) + ("…" if len(ignored) > 10 else ".")
            count = counted(len(ignored), "cotización", "cotizaciones")
            reading.notices.append(
                f"{series}: no se cuenta lo que no es de un día TARGET del periodo ({count}): {days}"
            )
