"""The investment value VI (arts. 6.1, 7 and 9.9; RD 1047/2013 art. 10 and second transitional provision)."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache

from msgspec import Struct

from baremo.core.money import ZERO, cents
from baremo.core.parameters.values import Parameter
from baremo.remuneration.transmission.rules.faults import BadData
from baremo.remuneration.transmission.rules.parameters import Parameters, Term, Typology
from baremo.remuneration.transmission.rules.records import LAG, Installation
from baremo.remuneration.transmission.rules.unit_value import UnitValue, unit_value

DAYS_IN_A_YEAR = 365


class Basis(StrEnum):
    """The paragraph that decided the VI."""

    POOL = "pre1998"
    RECOGNISED = "reconocido"
    SINGULAR_MIDPOINT = "singular_semisuma"
    SINGULAR_LIMIT = "singular_limite"
    SINGULAR_REAL = "singular_real"
    NO_UNIT_VALUE = "sin_valor_unitario"
    REPLACEMENT = "reposicion"
    DECREE_MIDPOINT = "decreto_semisuma"
    DECREE_REAL_LIMIT = "decreto_limite_real"
    MIDPOINT = "semisuma"
    UNIT_LIMIT = "limite_unitario"
    REAL_LIMIT = "limite_real"
    REAL_COST = "coste_real"


BASIS_TEXTS = {
    Basis.POOL: ("Conjunto anterior a 1998", "Circular 5/2019, art. 6.1.a)"),
    Basis.RECOGNISED: ("VI ya reconocido", "Circular 5/2019, arts. 6.1 y 6.2"),
    Basis.SINGULAR_MIDPOINT: ("Semisuma con el valor de singularidad", "Circular 5/2019, art. 9.9"),
    Basis.SINGULAR_LIMIT: ("Límite sobre el valor de singularidad", "Circular 5/2019, art. 9.9"),
    Basis.SINGULAR_REAL: ("Valor real de una singular", "Circular 5/2019, arts. 7.5 y 9"),
    Basis.NO_UNIT_VALUE: ("Valor real, sin valor unitario", "Circular 5/2019, art. 7.5"),
    Basis.REPLACEMENT: ("Coste de reposición", "Real Decreto 1047/2013, disposición transitoria segunda"),
    Basis.DECREE_MIDPOINT: ("Semisuma (RD 1047/2013)", "Real Decreto 1047/2013, art. 10"),
    Basis.DECREE_REAL_LIMIT: ("Límite sobre el valor real (RD 1047/2013)", "Real Decreto 1047/2013, art. 10"),
    Basis.MIDPOINT: ("Semisuma", "Circular 5/2019, art. 7.2"),
    Basis.UNIT_LIMIT: ("Límite sobre el valor unitario", "Circular 5/2019, art. 7.3"),
    Basis.REAL_LIMIT: ("Límite sobre el valor real", "Circular 5/2019, art. 7.4"),
    Basis.REAL_COST: ("Valor real", "Circular 5/2019, art. 7, modificado por la Circular 7/2025"),
}


class Base(Struct, frozen=True, gc=False):
    """`candidates` are the values of which the least was taken."""

    basis: Basis
    value: Decimal
    real: Decimal | None = None
    unit: UnitValue | None = None
    candidates: tuple[Decimal, ...] = ()


class Delay(Struct, frozen=True, gc=False):
    """`term` is the parameter that fixed the years; without one they were counted from `days`."""

    years: Decimal
    rate: Parameter
    factor: Decimal
    term: Term | None = None
    days: int = 0


class Workings(Struct, frozen=True, gc=False):
    base: Base
    own_share: Decimal
    aid: Decimal
    delay: Delay
    before_limit: Decimal
    limit: Decimal | None


class Valuation(Struct, frozen=True, gc=False):
    basis: Basis
    value: Decimal | None
    workings: Workings | None = None


_POOLED = Valuation(Basis.POOL, None)


def investment_value(installation: Installation, typology: Typology | None, parameters: Parameters) -> Valuation:
    """VI = max(0, base · δ − AY) · (1 + TRF) ^ tr."""
    if installation.is_pooled:
        return _POOLED
    if installation.recognised_value is not None:
        return Valuation(Basis.RECOGNISED, cents(installation.recognised_value))
    base = _base(installation, typology, parameters)
    own_share = 1 - (installation.third_party_share or ZERO) / 100
    aid = _deducted_aid(installation, base.basis, parameters)
    delay = _delay(installation, base.basis, parameters)
    value = cents(max(ZERO, base.value * own_share - aid) * delay.factor)
    limit = None
    if base.basis is Basis.SINGULAR_MIDPOINT and installation.singularity_value is not None:
        limit = singular_limit(installation.singularity_value, parameters)
    workings = Workings(base, own_share, aid, delay, value, limit)
    if limit is not None and limit < value:
        return Valuation(Basis.SINGULAR_LIMIT, limit, workings)
    return Valuation(base.basis, value, workings)


def singular_limit(amount: Decimal, parameters: Parameters) -> Decimal:
    """Art. 9.9: the most that can be recognised over a singularity ruling's amount."""
    return cents(amount * (1 + parameters.share(Term.SINGULAR_VALUE_LIMIT)))


def deviates(real: Decimal | None, unit: Decimal | None, threshold: Decimal) -> bool:
    """Art. 7.3: (unit − real) / real < −threshold, which calls for a technical audit."""
    return real is not None and unit is not None and unit - real < -threshold * real


def _base(installation: Installation, typology: Typology | None, parameters: Parameters) -> Base:
    year = installation.year
    if typology is None or not installation.is_standard:
        real = _real(installation)
        if installation.singularity_value is None:
            return Base(Basis.SINGULAR_REAL, real, real)
        return Base(Basis.SINGULAR_MIDPOINT, (real + installation.singularity_value) / 2, real)
    if not parameters.has_unit_value(typology):
        real = _real(installation)
        return Base(Basis.NO_UNIT_VALUE, real, real)
    if year < parameters[Term.MIDPOINT_FROM]:
        unit = unit_value(installation, typology, parameters)
        return Base(Basis.REPLACEMENT, unit.value, unit=unit)
    real = _real(installation)
    if year >= parameters[Term.REAL_COST_FROM]:
        return Base(Basis.REAL_COST, real, real)

    unit = unit_value(installation, typology, parameters)
    midpoint, over_real = (real + unit.value) / 2, real * (1 + parameters.share(Term.LIMIT_OVER_REAL))
    if year < parameters[Term.CIRCULAR_FROM]:
        candidates = {Basis.DECREE_MIDPOINT: midpoint, Basis.DECREE_REAL_LIMIT: over_real}
    else:
        over_unit = unit.value * (1 + parameters.share(Term.LIMIT_OVER_UNIT))
        candidates = {Basis.MIDPOINT: midpoint, Basis.REAL_LIMIT: over_real, Basis.UNIT_LIMIT: over_unit}
    basis = min(candidates, key=candidates.__getitem__)
    return Base(basis, candidates[basis], real, unit, tuple(candidates.values()))


def _real(installation: Installation) -> Decimal:
    if installation.real_value is None:
        raise BadData("vi_real", "Falta el valor real auditado. Indique vi_real o, si ya lo hay, vi_reconocido.")
    return installation.real_value - (installation.capitalised_interest or ZERO)


def _deducted_aid(installation: Installation, basis: Basis, parameters: Parameters) -> Decimal:
    """AY: all aid, less the margin that the company keeps of the European part (of all of it, from 2024)."""
    european = installation.eu_aid or ZERO
    received = (installation.aid or ZERO) + european
    with_margin = received if basis is Basis.REAL_COST else european
    return received - min(with_margin * parameters.share(Term.EU_AID_MARGIN), parameters[Term.EU_AID_MARGIN_LIMIT])


def _delay(installation: Installation, basis: Basis, parameters: Parameters) -> Delay:
    term, days = None, 0
    if basis is Basis.REPLACEMENT:
        term = Term.SHORT_DELAY if installation.year < parameters.delay_from else Term.LONG_DELAY
    elif isinstance(installation.commissioned, int):
        term = Term.BARE_YEAR_DELAY
    else:
        days = (date(installation.year + LAG, 1, 1) - installation.commissioned).days
    years = parameters[term] if term else cents(Decimal(days) / DAYS_IN_A_YEAR)
    rate = parameters.rate_in(installation.year)
    return Delay(years, rate, _compound(rate.fraction, years), term, days)


@lru_cache(maxsize=4096)
def _compound(rate: Decimal, years: Decimal) -> Decimal:
    return (1 + rate) ** years
