"""The ledger is kept in euros. The law, and the figures of its first years, are in pesetas."""

from decimal import ROUND_HALF_UP, Decimal
from enum import StrEnum

from baremo.core.money import cents

PESETAS_PER_EURO = Decimal("166.386")
MILLION = 10**6


class Currency(StrEnum):
    EUROS = "euros"
    PESETAS = "pesetas"

    def to_euros(self, amount: Decimal) -> Decimal:
        return cents(amount / PESETAS_PER_EURO if self is Currency.PESETAS else amount)


def million_pesetas(euros: Decimal) -> Decimal:
    """To the thousand pesetas: a cent is 1.66 of them, so the last peseta would be noise."""
    return (euros * PESETAS_PER_EURO / MILLION).quantize(Decimal("0.001"), ROUND_HALF_UP)
