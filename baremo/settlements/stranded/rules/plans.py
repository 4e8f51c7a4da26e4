"""Art. 18: what an extraordinary plan gives its company, and costs each generator."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from baremo.core.errors import UserError
from baremo.core.formatting import euros
from baremo.core.money import ZERO, apportion
from baremo.core.parameters.values import Parameter
from baremo.settlements.stranded.rules.terms import Terms


class Ground(StrEnum):
    FINANCIAL = "dificultades"
    OUTAGE = "parada"

    @property
    def label(self) -> str:
        if self is Ground.FINANCIAL:
            return "Especiales dificultades financieras (art. 18.2.a)"
        return "Parada técnica de larga duración (art. 18.2.b)"


@dataclass(frozen=True)
class Assessment:
    """A plan that is refused has no value."""

    company: str
    value: Decimal
    instalment: Decimal
    available: Decimal
    charges: dict[str, Decimal]
    shares: dict[str, Parameter]


def assess(company: str, value: Decimal, instalment: Decimal, available: Decimal, terms: Terms) -> Assessment:
    """`available` is the specific allocation that no other plan has taken."""
    if value > available:
        raise UserError(f"El plan, de {euros(value)}, no cabe en la asignación específica: quedan {euros(available)}.")
    return Assessment(
        company, value, instalment if value else ZERO, available, apportion(value, terms.weights), terms.shares
    )
