"""What a party holds, and what it is owed (annex I.2 to I.8)."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from statistics import median

from baremo.core.money import HUNDRED, ONE, ZERO, cents, total
from baremo.settlements.rules.records import ALL_INCOME, COST_TERMS, MONTHS, Amounts, Concept, Cost

_MONTHS_COMPARED = 6


def added(declarations: Iterable[Amounts]) -> dict[Concept, Decimal]:
    sums: dict[Concept, Decimal] = {}
    for amounts in declarations:
        for concept, amount in amounts.items():
            sums[concept] = sums.get(concept, ZERO) + amount
    return sums


def liquidable(declared: Amounts, charged: Decimal) -> Decimal:
    """Annex I.2 and I.8: L."""
    income = total(declared.get(concept, ZERO) for concept in ALL_INCOME)
    return income - charged - total(declared.get(concept, ZERO) for concept in COST_TERMS)


def energy_cost(price: Decimal, energy_mwh: Decimal, losses_percent: Decimal) -> Decimal:
    """Annex I.6: the weighted mean price, times the energy distributed with its standard losses."""
    return cents(price * energy_mwh * (ONE + losses_percent / HUNDRED))


def accrued(cost: Cost, period: int) -> Decimal:
    """Annex I.11.2: the proportional part of a year's cost."""
    if cost.period is None:
        return cents(cost.amount * min(period, MONTHS) / MONTHS)
    return cost.amount if cost.period <= period else ZERO


def instalment(difference: Decimal, applied: Decimal, number: int, count: int) -> Decimal:
    """What brings a difference up to its `number`th of `count` equal parts, when some has been `applied` already.

    Two years are open at once, so an earlier one never takes back what a later one has applied.
    """
    if number >= count:
        return difference - applied
    due = cents(difference * number / count) - applied
    return due if number > 0 and due * difference > 0 else ZERO


def _price_index(cpi_percent: Decimal) -> Decimal:
    return ONE + (cpi_percent - ONE) / HUNDRED


def indexed_transport(previous: Decimal, cpi_percent: Decimal, new_investment: Decimal) -> Decimal:
    """Annex I.3."""
    return cents(previous * _price_index(cpi_percent) + new_investment)


def indexed_distribution(previous: Decimal, cpi_percent: Decimal, demand_growth: Decimal, factor: Decimal) -> Decimal:
    """Annex I.4. `demand_growth` is a fraction, and a fall counts as none."""
    return cents(previous * _price_index(cpi_percent) * (ONE + max(demand_growth, ZERO) * factor))


def unusual(amounts: Amounts, earlier: Sequence[Amounts], tolerance: Decimal) -> dict[Concept, Decimal]:
    """The concepts that are far from the median of the last months, each with that median."""
    recent = earlier[-_MONTHS_COMPARED:]
    if not recent:
        return {}
    stated = set(amounts).union(*recent)
    usual = {c: cents(median(month.get(c, ZERO) for month in recent)) for c in Concept if c in stated}
    return {c: value for c, value in usual.items() if abs(amounts.get(c, ZERO) - value) > tolerance * abs(value)}
