"""Art. 14.2.a: what a company earned in the market above 6 pesetas a kWh."""

from dataclasses import dataclass
from decimal import Decimal

from baremo.core.money import ZERO
from baremo.settlements.stranded.rules.currency import Currency

KWH_PER_MWH = 1000


@dataclass(frozen=True)
class Sales:
    company: str
    energy: Decimal
    """MWh."""
    income: Decimal
    currency: Currency
    row: int = 0


@dataclass(frozen=True)
class MarketExcess:
    sales: Sales
    income: Decimal
    at_limit: Decimal
    excess: Decimal


def market_excess(sales: Sales, price_limit: Decimal) -> MarketExcess:
    """A year below the limit gives nothing back."""
    income = sales.currency.to_euros(sales.income)
    at_limit = Currency.PESETAS.to_euros(sales.energy * KWH_PER_MWH * price_limit)
    return MarketExcess(sales, income, at_limit, max(ZERO, income - at_limit))
