"""The investment value VI (arts. 6.1, 7 and 9.9; RD 1047/2013 art. 10 and second transitional provision)."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache

from msgspec import Struct, structs

from baremo.core.money import ONE, ZERO, cents
from baremo.core.parameters.formulas import Applied
from baremo.core.parameters.values import Parameter, Period
from baremo.remuneration.transmission.rules import AID_CEILING, EARLY_SINGULAR
from baremo.remuneration.transmission.rules.faults import BadData
from baremo.remuneration.transmission.rules.parameters import Parameters, Term, Typology
from baremo.remuneration.transmission.rules.records import LAG, POOL_ENDS, Installation
from baremo.remuneration.transmission.rules.returns import full_life, useful_life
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
    EARLY_SINGULAR = "singular_1998_2014"
    AHEAD_OF_PLAN = "adelantada"
    SINGULAR_FORMULA = "singular_formula"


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
    Basis.EARLY_SINGULAR: (
        "Valor real de una singular antigua",
        "Real Decreto 1047/2013, disposición transitoria segunda, 3",
    ),
    Basis.AHEAD_OF_PLAN: ("Adelantada a la planificación", "Circular 5/2019, art. 20; Real Decreto 1047/2013, art. 18"),
    Basis.SINGULAR_FORMULA: (
        "Fórmula de las singulares",
        "Circular 5/2019, art. 9.9, modificado por la Circular 7/2025",
    ),
}


class Base(Struct, frozen=True, gc=False):
    """`candidates` are the values of which the least was taken."""

    basis: Basis
    value: Decimal
    real: Decimal | None = None
    unit: UnitValue | None = None
    candidates: tuple[Decimal, ...] = ()
    singularity: Decimal | None = None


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
    margin_on_all_aid: bool = False
    applied: Applied | None = None
    """The typed formula that gave the VI, if one did."""


class Valuation(Struct, frozen=True, gc=False):
    basis: Basis
    value: Decimal | None
    workings: Workings | None = None


_POOLED = Valuation(Basis.POOL, None)
_FIXED_DELAY = (Basis.REPLACEMENT, Basis.EARLY_SINGULAR)
_NO_DELAY = Delay(ZERO, Parameter("", ZERO, "", Period(0, 0), ""), ONE)


def investment_value(installation: Installation, typology: Typology | None, parameters: Parameters) -> Valuation:
    """VI = max(0, base · δ − AY) · (1 + TRF) ^ tr."""
    if installation.is_pooled:
        return _POOLED
    if installation.recognised_value is not None:
        return Valuation(Basis.RECOGNISED, cents(installation.recognised_value))
    if installation.transferred:
        raise BadData("vi_reconocido", "Una instalación transmitida necesita el VI que se le reconoció (art. 14.2).")
    if installation.is_ahead_of_plan:
        return _ahead_of_plan(installation, typology, parameters)
    base = _base(installation, typology, parameters)
    workings = workings_from(installation, base, parameters, margin_on_all_aid=base.basis is Basis.REAL_COST)
    if base.basis is Basis.SINGULAR_MIDPOINT and base.singularity is not None:
        limit = singular_limit(base.singularity, parameters)
        workings = structs.replace(workings, limit=limit)
        if limit < workings.before_limit:
            return Valuation(Basis.SINGULAR_LIMIT, limit, workings)
    return Valuation(base.basis, workings.before_limit, workings)


def workings_from(
    installation: Installation, base: Base, parameters: Parameters, *, margin_on_all_aid: bool
) -> Workings:
    share = own_share(installation)
    aid = deducted_aid(installation, parameters, margin_on_all=margin_on_all_aid)
    delay = _delay(installation, base.basis, parameters)
    value = net_value(base.value * share, aid, delay.factor)
    return Workings(base, share, aid, delay, value, None, margin_on_all_aid)


def net_value(financed: Decimal, aid: Decimal, delay_factor: Decimal) -> Decimal:
    return cents(max(ZERO, financed - aid) * delay_factor)


def own_share(installation: Installation) -> Decimal:
    """δ."""
    return 1 - (installation.third_party_share or ZERO) / 100


def _ahead_of_plan(installation: Installation, typology: Typology | None, parameters: Parameters) -> Valuation:
    """Art. 20.2: the unit value, less what it depreciated before its planned year. No δ, aid or delay."""
    if typology and installation.is_standard and parameters.has_unit_value(typology):
        unit = unit_value(installation, typology, parameters)
    elif installation.unit_value is not None:
        unit = UnitValue(installation.unit_value)
    else:
        raise BadData(
            "vi_unitario", "Una adelantada sin valor unitario necesita vi_unitario o vi_reconocido (art. 20)."
        )
    value = cents(unit.value * useful_life(installation, parameters) / full_life(installation, parameters))
    base = Base(Basis.AHEAD_OF_PLAN, unit.value, unit=unit)
    return Valuation(base.basis, value, Workings(base, ONE, ZERO, _NO_DELAY, value, None))


def is_early_singular(installation: Installation, parameters: Parameters) -> bool:
    """Of 1998-2014, which the Real Decreto values with a limit of its own."""
    is_early = POOL_ENDS <= installation.year < parameters[Term.MIDPOINT_FROM]
    return is_early and parameters.has(EARLY_SINGULAR)


def singular_limit(amount: Decimal, parameters: Parameters) -> Decimal:
    """Art. 9.9: the most that can be recognised over a singularity ruling's amount."""
    return cents(amount * (1 + parameters.share(Term.SINGULAR_VALUE_LIMIT)))


def deviates(real: Decimal | None, unit: Decimal | None, threshold: Decimal) -> bool:
    """Art. 7.3: (unit − real) / real < −threshold, which calls for a technical audit."""
    return real is not None and unit is not None and unit - real < -threshold * real


def _base(installation: Installation, typology: Typology | None, parameters: Parameters) -> Base:
    year = installation.year
    if typology is None or not installation.is_standard:
        return _singular_base(installation, parameters)
    if not parameters.has_unit_value(typology):
        real = real_cost(installation)
        return Base(Basis.NO_UNIT_VALUE, real, real)
    if year < parameters[Term.MIDPOINT_FROM]:
        unit = unit_value(installation, typology, parameters)
        return Base(Basis.REPLACEMENT, unit.value, unit=unit)
    real = real_cost(installation)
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


def _singular_base(installation: Installation, parameters: Parameters) -> Base:
    real, singularity = real_cost(installation), installation.singularity_value
    if is_early_singular(installation, parameters):
        ceiling = real if singularity is None else singularity * (1 + parameters.share(Term.SINGULAR_VALUE_LIMIT))
        return Base(Basis.EARLY_SINGULAR, min(real, ceiling), real, singularity=singularity)
    if singularity is None:
        return Base(Basis.SINGULAR_REAL, real, real)
    return Base(Basis.SINGULAR_MIDPOINT, (real + singularity) / 2, real, singularity=singularity)


def real_cost(installation: Installation) -> Decimal:
    if installation.real_value is None:
        raise BadData("vi_real", "Falta el valor real auditado. Indique vi_real o, si ya lo hay, vi_reconocido.")
    return installation.real_value - (installation.capitalised_interest or ZERO)


def has_aid_ceiling(installation: Installation, parameters: Parameters) -> bool:
    return installation.year >= parameters[Term.CIRCULAR_FROM] or not parameters.has(AID_CEILING)


def deducted_aid(installation: Installation, parameters: Parameters, *, margin_on_all: bool) -> Decimal:
    """AY: all aid, less the margin that the company keeps of the European part, or of all of it."""
    european = installation.eu_aid or ZERO
    if not (received := (installation.aid or ZERO) + european):
        return ZERO
    margin = (received if margin_on_all else european) * parameters.share(Term.EU_AID_MARGIN)
    if has_aid_ceiling(installation, parameters):
        margin = min(margin, parameters[Term.EU_AID_MARGIN_LIMIT])
    return received - margin


def _delay(installation: Installation, basis: Basis, parameters: Parameters) -> Delay:
    term, days, start = None, 0, installation.counts_from
    if basis in _FIXED_DELAY:
        term = Term.SHORT_DELAY if installation.year < parameters.delay_from else Term.LONG_DELAY
    elif isinstance(start, int):
        term = Term.BARE_YEAR_DELAY
    else:
        days = (date(installation.year + LAG, 1, 1) - start).days
    years = parameters[term] if term else cents(Decimal(days) / DAYS_IN_A_YEAR)
    rate = parameters.rate_in(installation.year)
    return Delay(years, rate, compounded(rate.fraction, years), term, days)


@lru_cache(maxsize=4096)
def compounded(rate: Decimal, years: Decimal) -> Decimal:
    return (1 + rate) ** years
