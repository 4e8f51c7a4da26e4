"""What a settlement reads and gives. Sealed settlements hold these as JSON, so a field never changes its name or
meaning, and a new one needs a default."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum

from baremo.core.money import ONE, ZERO, total
from baremo.core.parameters.values import Parameter

DEPOSIT = "DEPOSITO"
MONTHS = 12
TRANSPORT, DISTRIBUTION = "transporte", "distribucion"


class Regime(StrEnum):
    DECREE = "1997"
    COVERAGE = "cobertura"

    @property
    def last_monthly(self) -> int:
        return 12 if self is Regime.DECREE else 14

    @property
    def closing_period(self) -> int:
        """The definitive settlement of 1997 covers the same twelve periods again."""
        return 12 if self is Regime.DECREE else 15

    @property
    def label(self) -> str:
        return "Real Decreto 2017/1997" if self is Regime.DECREE else "Cobertura (Ley 24/2013)"


class Concept(StrEnum):
    TARIFF = "facturacion_tarifa"
    TOLLS = "facturacion_peajes"
    OTHER_INCOME = "otros_ingresos"
    INTERCONNECTIONS = "interconexiones"
    TOLLS_PAID = "peajes_pagados"
    ENERGY = "coste_energia"
    SPECIAL_REGIME = "coste_regimen_especial"
    PURCHASES = "compras_a_tarifa"
    PRODUCER_SALES = "ventas_productor"

    @property
    def label(self) -> str:
        return _CONCEPT_LABELS[self]


_CONCEPT_LABELS = {
    Concept.TARIFF: "Facturación a tarifa",
    Concept.TOLLS: "Facturación de peajes",
    Concept.OTHER_INCOME: "Otros ingresos",
    Concept.INTERCONNECTIONS: "Interconexiones",
    Concept.TOLLS_PAID: "Peajes pagados",
    Concept.ENERGY: "Coste de la energía",
    Concept.SPECIAL_REGIME: "Coste del régimen especial",
    Concept.PURCHASES: "Compras de energía a tarifa",
    Concept.PRODUCER_SALES: "Ventas del productor",
}
INCOME_TERMS = (Concept.TARIFF, Concept.TOLLS, Concept.OTHER_INCOME, Concept.INTERCONNECTIONS)
COST_TERMS = (Concept.TOLLS_PAID, Concept.ENERGY, Concept.SPECIAL_REGIME)
TERMS = INCOME_TERMS + COST_TERMS
"""The terms of L. The other concepts only bear on the earmarked charges."""

Amounts = Mapping[Concept, Decimal]


class Profile(StrEnum):
    """How a party owes the earmarked charges."""

    GENERAL = "general"
    PRODUCER = "productor"
    INTERNATIONAL = "contratos_internacionales"
    SMALL = "pequeña_distribuidora"

    @property
    def label(self) -> str:
        return self.replace("_", " ").capitalize()


@dataclass(frozen=True, slots=True)
class Quota:
    """An earmarked charge, with its rates in percent."""

    key: str
    on_tariffs: Decimal
    on_tolls: Decimal


@dataclass(frozen=True, slots=True)
class Cost:
    item: str
    amount: Decimal
    is_priority: bool = False
    period: int | None = None
    """With one, the whole amount accrues in it. Without, the amount is a year's."""
    source: str = ""
    url: str = ""
    reference: str = ""
    """Names the row of another app that it comes from."""


@dataclass(frozen=True, slots=True)
class Account:
    """One party's data, with what it has declared for all the periods settled."""

    key: str
    name: str
    declared: dict[Concept, Decimal] = field(default_factory=dict)
    costs: tuple[Cost, ...] = ()
    profile: Profile = Profile.GENERAL
    reducer: Decimal = ONE
    """What its charges are multiplied by: 0 if it is exempt."""
    settled: Decimal = ZERO
    """Its cumulative balance in the previous settlement."""
    settled_fixed: Decimal = ZERO


@dataclass(frozen=True, slots=True)
class Limits:
    estimated_income: Decimal
    debt: Decimal
    shortfall_limit: Parameter
    debt_limit: Parameter


@dataclass(frozen=True, slots=True)
class Inputs:
    regime: Regime
    period: int
    accounts: tuple[Account, ...]
    quotas: tuple[Quota, ...] = ()
    brought_forward: tuple[Cost, ...] = ()
    """Earlier years' surpluses, which the deposit account holds."""
    limits: Limits | None = None
    """Only for a closing settlement."""


@dataclass(frozen=True, slots=True)
class Position:
    """One party's figures, cumulative unless they say otherwise. A positive balance collects."""

    key: str
    charges: dict[str, Decimal]
    liquidable: Decimal
    priority: Decimal
    other: Decimal
    collected: Decimal
    balance: Decimal
    period_balance: Decimal
    priority_collected: Decimal | None = None
    transport_share: Decimal | None = None
    distribution_share: Decimal | None = None
    fixed: Decimal | None = None
    period_fixed: Decimal | None = None

    @property
    def charged(self) -> Decimal:
        return total(self.charges.values())

    @property
    def accrued(self) -> Decimal:
        return self.priority + self.other

    @property
    def uncovered(self) -> Decimal:
        return self.accrued - self.collected


@dataclass(frozen=True, slots=True)
class Movement:
    payer: str
    payee: str
    amount: Decimal


@dataclass(frozen=True, slots=True)
class Closing:
    shortfall: Decimal
    surplus: Decimal
    shortfall_cap: Decimal
    debt_cap: Decimal
    financed: dict[str, Decimal]
    toll_rise: Decimal

    @property
    def total_financed(self) -> Decimal:
        return total(self.financed.values())


@dataclass(frozen=True, slots=True)
class Result:
    period: int
    positions: tuple[Position, ...]
    movements: tuple[Movement, ...]
    income: Decimal
    priority: Decimal
    other: Decimal
    transport: Decimal | None = None
    coefficient: Decimal | None = None
    mismatch: Decimal | None = None
    closing: Closing | None = None

    @property
    def costs(self) -> Decimal:
        return self.priority + self.other

    @property
    def fixed(self) -> Decimal | None:
        return None if self.transport is None else self.income - self.costs
