"""Decides a file's decimal mark and date order, once, from the cells that prove them."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import TypeVar

from baremo.core.intake.cells import Cell, shown
from baremo.core.intake.dates import DateOrder, is_serial, proved_order
from baremo.core.intake.fields import Conventions, Date, Field, Number
from baremo.core.intake.numbers import DecimalMark, read_written
from baremo.core.intake.problems import Problem

Convention = TypeVar("Convention", DecimalMark, DateOrder)


@dataclass
class Evidence:
    """The first cell, kept as a `Problem` with no message yet, that shows each way of writing."""

    marks: dict[DecimalMark, Problem] = field(default_factory=dict)
    orders: dict[DateOrder, Problem] = field(default_factory=dict)
    ambiguous: dict[str, Problem] = field(default_factory=dict)
    serials: dict[str, Problem] = field(default_factory=dict)

    def observe(self, kind: Field, column: str, cells: Collection[Cell], row_of: Callable[[Cell], int]) -> None:
        def note(found: dict, key: object, cell: Cell) -> None:
            if key and key not in found:
                found[key] = Problem("", row_of(cell), column, shown(cell))

        texts = (cell for cell in cells if isinstance(cell, str))
        if isinstance(kind, Date):
            for text in texts:
                if order := proved_order(text):
                    note(self.orders, order, text)
            for cell in filter(is_serial, cells):
                note(self.serials, column, cell)
        elif isinstance(kind, Number):
            for text in texts:
                if text.isdigit():
                    continue
                written = read_written(text)
                note(self.marks, written.proves, text)
                if written.is_ambiguous:
                    note(self.ambiguous, "," if "," in text else ".", text)


@dataclass
class Decision:
    conventions: Conventions = field(default_factory=Conventions)
    problems: list[Problem] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    needs_mark: bool = False
    mark_is_known: bool = True


def decide(evidence: Evidence, delimiter: str, chosen: DecimalMark | None) -> Decision:
    decision = Decision()
    mark = next(iter(evidence.marks), chosen)
    if len(evidence.marks) > 1:
        decision.problems.append(_conflict(evidence.marks, "el punto y la coma como separador decimal"))
        decision.mark_is_known = False
    elif chosen and mark and mark is not chosen and evidence.ambiguous:
        message = f"Se ha indicado {chosen} decimal, y esta cifra lleva {mark}. Corrija la cifra o la indicación."
        decision.problems.append(replace(evidence.marks[mark], message=message))
        decision.mark_is_known = False
    elif chosen and mark is not chosen:
        decision.notices.append(f"Las cifras del fichero prueban que su separador decimal es: {mark}.")
    # A quoted "19,804" in a comma-separated file is as likely a Spanish spreadsheet's 19.804.
    elif mark is None and evidence.ambiguous and (delimiter != "," or "," in evidence.ambiguous):
        cell = evidence.ambiguous.get(",") or evidence.ambiguous["."]
        message = (
            "No se sabe si el separador es decimal o de miles, y ninguna otra cifra lo aclara. "
            "Indique el separador decimal del fichero (en las órdenes, --decimal punto o --decimal coma)."
        )
        decision.problems.append(replace(cell, message=message))
        decision.needs_mark, decision.mark_is_known = True, False

    order = next(iter(evidence.orders), DateOrder.DAY_FIRST)
    if len(evidence.orders) > 1:
        decision.problems.append(_conflict(evidence.orders, "fechas en orden día/mes y en orden mes/día"))
    elif order is DateOrder.MONTH_FIRST:
        proof = evidence.orders[order]
        decision.notices.append(f"Las fechas se han leído como mes/día/año, por «{proof.value}».")
    decision.notices += [
        f"En {column} hay números leídos como fechas de hoja de cálculo: "
        f"«{cell.value}», en la fila {cell.row}, es el primero."
        for column, cell in evidence.serials.items()
    ]
    decision.conventions = Conventions(mark or DecimalMark.POINT, order)
    return decision


def _conflict(proofs: dict[Convention, Problem], what: str) -> Problem:
    first, second = sorted(proofs.values(), key=lambda cell: cell.row or 0)
    message = (
        f"El fichero mezcla {what}: compare con «{first.value}» (fila {first.row}, columna {first.column}). "
        "Use una sola forma en todo el fichero."
    )
    return replace(second, message=message)
