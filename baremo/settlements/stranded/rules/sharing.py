"""Sharing an amount among accounts, none of which may take more than its limit."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from baremo.core.money import apportion, total


@dataclass(frozen=True)
class Share:
    """`amount` is `pot · weight / weights` to the cent, or else the account's whole limit."""

    amount: Decimal
    pot: Decimal | None = None
    weight: Decimal | None = None
    weights: Decimal | None = None


def share_out(amount: Decimal, weights: Mapping[str, Decimal], limits: Mapping[str, Decimal]) -> dict[str, Share]:
    """What an account cannot take goes to the others, by the same weights. What none can take is left over."""
    shares = {key: Share(limit) for key, limit in limits.items() if not limit}
    while waiting := {key: weights[key] for key in limits if key not in shares}:
        pot, whole = amount - total(share.amount for share in shares.values()), total(waiting.values())
        full = {key: Share(limits[key]) for key, weight in waiting.items() if pot * weight >= limits[key] * whole}
        shares |= full or {key: Share(part, pot, waiting[key], whole) for key, part in apportion(pot, waiting).items()}
    return {key: shares[key] for key in limits}


def pro_rata(amount: Decimal, claims: Mapping[str, Decimal]) -> dict[str, Share]:
    return share_out(amount, claims, claims)
