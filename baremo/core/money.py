"""Money is `Decimal` in the rules and whole cents in the database."""

from collections.abc import Iterable, Mapping
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

ZERO = Decimal("0.00")
ONE = Decimal(1)
HUNDRED = Decimal(100)
CENT = Decimal("0.01")


def cents(amount: Decimal) -> Decimal:
    """Round half up to two decimals, never to a negative zero."""
    return amount.quantize(CENT, ROUND_HALF_UP) or ZERO


def total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, ZERO)


def to_cents(amount: Decimal) -> int:
    numerator, denominator = amount.as_integer_ratio()
    if 100 % denominator:
        raise ValueError(f"{amount} is not a whole number of cents")
    return numerator * 100 // denominator


def from_cents(amount: int) -> Decimal:
    return Decimal(amount).scaleb(-2)


def apportion(amount: Decimal, shares: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Split by largest remainders, ties in the order of the keys, so that the parts add up to `amount`."""
    whole = to_cents(amount)
    exact = {key: Fraction(share) for key, share in shares.items()}  # floors a negative share too, and never rounds
    weight = sum(exact.values())
    parts = {key: divmod(abs(whole) * share / weight, 1) for key, share in exact.items()}
    spare = abs(whole) - sum(int(part) for part, _ in parts.values())
    favoured = set(sorted(parts, key=lambda key: (-parts[key][1], key))[:spare])
    sign = -1 if whole < 0 else 1
    return {key: from_cents(sign * (int(part) + (key in favoured))) for key, (part, _) in parts.items()}
