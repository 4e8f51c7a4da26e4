"""The retribución fija of a year that has been settled in Baremo."""

from typing import Any

from baremo.core.money import to_cents
from baremo.settlements.selectors.years import settled_in_full


def settled(year: int) -> dict[str, Any] | None:
    """As plain JSON, for a closing to keep. Annex I.9: what is left once the networks are paid."""
    if (settlement := settled_in_full(year)) is None:
        return None
    return {
        "name": f"{settlement} ({settlement.reference})",
        "url": settlement.get_absolute_url(),
        "cents": to_cents(settlement.income - settlement.costs),
    }
