from decimal import Decimal

from baremo.core.formatting import euros, number
from baremo.settlements.stranded.rules.currency import Currency, million_pesetas
from baremo.settlements.stranded.rules.sharing import Share

DECREE = "Real Decreto 2017/1997"


def in_pesetas(amount: Decimal) -> str:
    return f"{number(million_pesetas(amount))} millones de pesetas"


def both(amount: Decimal) -> str:
    return f"{number(amount, 2)} euros ({in_pesetas(amount)})"


def as_given(amount: Decimal, currency: str) -> str:
    return f"{number(amount)} pesetas ÷ 166,386" if currency == Currency.PESETAS else euros(amount)


def shared(share: Share, *, by_percent: bool = False) -> str:
    """The arithmetic of a share. It is empty if the account took all it could."""
    if share.pot is None:
        return ""
    if by_percent:
        return f"{euros(share.pot)} × {number(share.weight)} % ÷ {number(share.weights)} %"
    return f"{euros(share.pot)} × {euros(share.weight)} ÷ {euros(share.weights)}"
