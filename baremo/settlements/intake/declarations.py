"""What parties declare. Rows add up, and a correction may be negative."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from baremo.core.formatting import euros
from baremo.core.intake import BadValue, Choice, Column, Number, Problem, Reading, Row, Schema, Unit
from baremo.core.intake.cells import Cell, shown
from baremo.core.intake.fields import Conventions
from baremo.core.text import fold
from baremo.settlements.intake.fields import PARTY, Euros, Period
from baremo.settlements.rules.amounts import added, energy_cost
from baremo.settlements.rules.records import TERMS, Concept, Regime
from baremo.settlements.rules.streams import concept_refusal

NAME = "declaraciones"
ENERGY_COLUMNS = (
    Column(
        "precio_eur_mwh",
        Number(Unit.EUROS, -10_000, 10_000),
        "Precio medio ponderado, en €/MWh",
        "Con la energía y las pérdidas, da el coste de la energía (anexo I.6).",
    ),
    Column("energia_mwh", Number(minimum=-(10**9), maximum=10**9), "Energía distribuida, en MWh"),
    Column("perdidas_pct", Number(Unit.PERCENT, maximum=100), "Pérdidas estándar, en %"),
)


@dataclass(frozen=True, slots=True)
class Line:
    concept: Concept
    amount: Decimal
    energy: tuple[Decimal, Decimal, Decimal] | None = None
    """The price, energy and losses that give the amount."""
    row: int | None = None


def amounts_of(lines: list[Line]) -> dict[Concept, Decimal]:
    return added({line.concept: line.amount} for line in lines)


class _ConceptOfTheYear(Choice):
    """It tells a concept of the other kind of year from a misspelt one."""

    def __init__(self, concepts: tuple[Concept, ...]) -> None:
        names = {concept.label: concept for concept in concepts}
        super().__init__(list(concepts), names, unknown="No es un concepto que se pueda declarar.")
        self._known = {fold(spelling): concept for concept in Concept for spelling in (concept, concept.label)}
        self._is_split = Concept.TOLLS not in concepts

    def parse(self, cell: Cell, conventions: Conventions) -> str:
        try:
            return super().parse(cell, conventions)
        except BadValue as unknown:
            known = self._known.get(fold(shown(cell)))
            if known and (refusal := concept_refusal(known, self._is_split)):
                raise BadValue(refusal) from unknown
            raise


def declarations_schema(regime: Regime, party: Column = PARTY, concepts: tuple[Concept, ...] = TERMS) -> Schema:
    concept = _ConceptOfTheYear(concepts)
    amount = Column("importe", Euros(), "Importe", "En euros. Una corrección puede ser negativa.")
    return Schema(
        NAME,
        (
            party,
            Column("periodo", Period(regime), "Periodo", f"De 1 a {regime.closing_period}.", ("mes",), required=True),
            Column("concepto", concept, "Concepto", f"Uno de: {', '.join(concepts)}.", required=True),
            replace(amount, header_required=True),
            *ENERGY_COLUMNS,
        ),
        may_be_empty=False,
    )


def line_from(values: Mapping[str, Any], row: int | None = None) -> Line | Problem:
    concept, amount = Concept(values["concepto"]), values.get("importe")
    factors = [values[column.name] for column in ENERGY_COLUMNS if column.name in values]
    if not factors:
        return Problem("Falta el importe.", row, "importe") if amount is None else Line(concept, amount, row=row)
    if concept is not Concept.ENERGY:
        return Problem(f"El precio, la energía y las pérdidas solo valen para {Concept.ENERGY}.", row, "concepto")
    if len(factors) < len(ENERGY_COLUMNS):
        missing = next(column.name for column in ENERGY_COLUMNS if column.name not in values)
        return Problem("El coste de la energía necesita los tres datos: precio, energía y pérdidas.", row, missing)
    cost = energy_cost(*factors)
    if amount is not None and amount != cost:
        message = f"El precio, la energía y las pérdidas dan {euros(cost)}. Corrija el importe o déjelo vacío."
        return Problem(message, row, "importe", euros(amount))
    return Line(concept, cost, (factors[0], factors[1], factors[2]), row)


def lines_in(reading: Reading) -> Iterator[tuple[Row, Line]]:
    """The sound rows. The others go to the reading's problems."""
    reading.check_refused(
        lambda rows: [p for row in rows if isinstance(p := line_from(row.values, row.number), Problem)]
    )
    for row in reading.rows:
        line = line_from(row.values, row.number)
        if isinstance(line, Problem):
            reading.problems.append(line)
        else:
            yield row, line
