"""What a settlement reads and gives. Sealed settlements hold these as JSON, so a field never changes its name or
meaning, and a new one needs a default."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum

from baremo.core.money import ONE, ZERO, total
from baremo.core.parameters.values import Parameter

DEPOSIT = "DEPOSITO"
DEPOSIT_NAME = "Cuenta de depósito"
MONTHS = 12
LAST_PERIOD = 15
TRANSPORT, DISTRIBUTION, LOSS_INCENTIVE = "transporte", "distribucion", "incentivo_perdidas"
RIGHT_UNIT = Decimal(10)
"""A collection right is stated in thousands of euros with two decimals."""
FIRST_LIMITED_YEAR = 2014
"""The limits of Ley 24/2013 art. 19 count debt from this year on (sixth additional provision, 1)."""


class Regime(StrEnum):
    DECREE = "1997"
    COVERAGE = "cobertura"

    @property
    def last_monthly(self) -> int:
        return 12 if self is Regime.DECREE else 14

    @property
    def closing_period(self) -> int:
        """The definitive settlement of 1997 covers the same twelve periods again."""
        return 12 if self is Regime.DECREE else LAST_PERIOD

    @property
    def label(self) -> str:
        return "Real Decreto 2017/1997" if self is Regime.DECREE else "Cobertura (Ley 24/2013)"


class Stream(StrEnum):
    """What consumers pay apart since June 2021 (Real Decreto 148/2021 art. 2)."""

    TRANSPORT = "transporte"
    DISTRIBUTION = "distribucion"
    CHARGES = "cargos"

    @property
    def label(self) -> str:
        return "Distribución" if self is Stream.DISTRIBUTION else self.capitalize()


class Concept(StrEnum):
    TARIFF = "facturacion_tarifa"
    TOLLS = "facturacion_peajes"
    TRANSPORT_TOLL = "peaje_transporte"
    DISTRIBUTION_TOLL = "peaje_distribucion"
    CHARGES = "cargos"
    CAPACITY = "pagos_capacidad"
    CO2_AUCTIONS = "subastas_co2"
    ENERGY_TAXES = "ley_15_2012"
    CONTRIBUTIONS = "otras_aportaciones"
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
    Concept.TRANSPORT_TOLL: "Peaje de transporte",
    Concept.DISTRIBUTION_TOLL: "Peaje de distribución",
    Concept.CHARGES: "Cargos",
    Concept.CAPACITY: "Pagos por capacidad",
    Concept.CO2_AUCTIONS: "Subastas de CO2",
    Concept.ENERGY_TAXES: "Tributos de la Ley 15/2012",
    Concept.CONTRIBUTIONS: "Otras aportaciones",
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
"""The terms of L in a year that is not split. Purchases and a producer's sales only bear on the earmarked charges."""
STREAM_OF = {
    Concept.TRANSPORT_TOLL: Stream.TRANSPORT,
    Concept.INTERCONNECTIONS: Stream.TRANSPORT,
    Concept.DISTRIBUTION_TOLL: Stream.DISTRIBUTION,
    Concept.CHARGES: Stream.CHARGES,
    Concept.CAPACITY: Stream.CHARGES,
    Concept.CO2_AUCTIONS: Stream.CHARGES,
    Concept.ENERGY_TAXES: Stream.CHARGES,
    Concept.CONTRIBUTIONS: Stream.CHARGES,
    Concept.OTHER_INCOME: Stream.CHARGES,
}
"""The terms of L in a split year, all of them income."""
SPLIT_ONLY = tuple(concept for concept in STREAM_OF if concept not in TERMS)
ALL_INCOME = tuple(concept for concept in Concept if concept in INCOME_TERMS or concept in STREAM_OF)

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
    """An earmarked charge's rates, in percent, on the billing of some periods."""

    key: str
    on_tariffs: Decimal
    on_tolls: Decimal
    on_charges: Decimal = Decimal(0)
    first_period: int = 1
    last_period: int = LAST_PERIOD

    @property
    def periods(self) -> range:
        return range(self.first_period, self.last_period + 1)

    @property
    def is_whole_year(self) -> bool:
        return len(self.periods) == LAST_PERIOD

    @property
    def is_nil(self) -> bool:
        return not (self.on_tariffs or self.on_tolls or self.on_charges)

    @property
    def span(self) -> str:
        if self.first_period == self.last_period:
            return f"periodo {self.first_period}"
        return "todo el ejercicio" if self.is_whole_year else f"periodos {self.first_period} a {self.last_period}"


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
    stream: Stream | None = None
    """In a split year, in place of the one that its item implies."""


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
    by_period: dict[int, dict[Concept, Decimal]] = field(default_factory=dict)
    """`declared`, period by period. Needed only if a charge's rates change within the year."""


@dataclass(frozen=True, slots=True)
class Limits:
    estimated_income: Decimal
    debt: Decimal
    """Of 2014 and later. Version 1 of the rules sealed all debt here."""
    shortfall_limit: Parameter
    debt_limit: Parameter
    older_debt: Decimal = ZERO


@dataclass(frozen=True, slots=True)
class Inputs:
    regime: Regime
    period: int
    accounts: tuple[Account, ...]
    quotas: tuple[Quota, ...] = ()
    brought_forward: tuple[Cost, ...] = ()
    """Surpluses released into this year, which the deposit account holds. What is released out of it is negative."""
    limits: Limits | None = None
    """Only for a closing settlement."""
    is_split: bool = False
    """Whether tolls and charges are three streams."""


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
class StreamResult:
    stream: Stream
    income: Decimal
    charged: Decimal
    released: Decimal
    costs: Decimal

    @property
    def result(self) -> Decimal:
        return self.income - self.charged + self.released - self.costs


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
    streams: tuple[StreamResult, ...] = ()

    @property
    def costs(self) -> Decimal:
        return self.priority + self.other

    @property
    def fixed(self) -> Decimal | None:
        return None if self.transport is None else self.income - self.costs
