"""How much of a year's retribución fija is paid out."""

from baremo.core.money import ZERO
from baremo.settlements.stranded.rules.records import Funds, Inputs


def funds_of(inputs: Inputs) -> Funds:
    """The deviations of 1997 come first (art. 14.2.e), and the maximum limits the rest (art. 10)."""
    collected = inputs.fixed + inputs.correction
    positive = max(ZERO, collected)
    deviations = min(positive, inputs.deviations)
    left = positive - deviations
    payable = left if inputs.maximum is None else min(left, inputs.maximum)
    return Funds(
        fixed=inputs.fixed,
        correction=inputs.correction,
        shortfall=positive - collected,
        deviations_due=inputs.deviations,
        deviations=deviations,
        maximum=inputs.maximum,
        excess=left - payable,
        payable=payable,
    )
