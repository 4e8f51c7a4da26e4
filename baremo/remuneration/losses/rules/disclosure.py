"""When a sum over the distributors would show one of them another's figure."""

from collections.abc import Iterable
from decimal import Decimal

DOMINANT_SHARE = Decimal("0.9")


def gives_away(rest: Decimal, others: Iterable[Decimal]) -> bool:
    """`rest` is the sum less the reader's own part. It gives away any of `others` that makes up nearly all of it."""
    return any(other and abs(other) >= DOMINANT_SHARE * abs(rest) for other in others)
