"""The return on investment RI (art. 6)."""

from dataclasses import replace
from decimal import Decimal

from baremo.core.money import ZERO, cents
from baremo.remuneration.transmission.rules.faults import BadData
from baremo.remuneration.transmission.rules.parameters import Parameters, Term
from baremo.remuneration.transmission.rules.records import LAG, POOL_REFERENCE_YEAR, Company, Installation

POOL_VALUED_IN, POOL_MEASURED_IN = 2016, 2011
"""The first year of the first regulatory period, and the one whose residual life the Real Decreto starts from."""


def investment_return(value: Decimal, age: int, life: int, rate: Decimal) -> Decimal:
    """Depreciation, VI/VU, plus the return on the net value, (VI − age · VI/VU) · TRF."""
    if age >= life:
        return ZERO
    # Dividing last keeps an exact half cent exact when VI/VU does not terminate.
    return cents(value * (1 + (life - age) * rate) / life)


def age_of(installation: Installation, year: int) -> int:
    """Years already paid."""
    return year - installation.year - LAG


def full_life(installation: Installation, parameters: Parameters) -> int:
    return installation.useful_life or int(parameters[parameters.method.rules.life_term(installation, parameters)])


def useful_life(installation: Installation, parameters: Parameters) -> int:
    """Less the years by which it came ahead of its plan (art. 20.2)."""
    life = full_life(installation, parameters)
    if installation.planned and (life := life - installation.years_ahead) < 1:
        raise BadData("fecha_planificada", "La fecha planificada llega cuando ya ha agotado su vida útil.")
    return life


def with_pool(company: Company, parameters: Parameters) -> Company:
    """Works out the pool from its RI of 2015, where that is given (RD 1047/2013, second transitional provision)."""
    if company.pool_return_2015 is None or company.pool_life_2011 is None:
        return company
    remaining = first_residual_life(company)
    rate = parameters.rate_in(POOL_VALUED_IN - 1)
    value = cents(company.pool_return_2015 * parameters[Term.POOL_LIFE] / (1 + (remaining + 1) * rate.fraction))
    return replace(
        company, pool_value=value, pool_rate=rate, pool_life=remaining - (POOL_REFERENCE_YEAR - POOL_VALUED_IN)
    )


def first_residual_life(company: Company) -> int:
    """VR of the pool in the first year of the first regulatory period."""
    return (company.pool_life_2011 or 0) - (POOL_VALUED_IN - LAG - POOL_MEASURED_IN) + (company.pool_life_added or 0)


def residual_life(company: Company, year: int) -> int | None:
    """VR of the company's pre-1998 pool, or None if it has no pool."""
    if not company.pool_value or company.pool_life is None:
        return None
    return company.pool_life - (year - POOL_REFERENCE_YEAR)


def pool_return(company: Company, parameters: Parameters) -> Decimal:
    """The pool is one installation with VR years left."""
    remaining = residual_life(company, parameters.year)
    if remaining is None or company.pool_value is None:
        return ZERO
    life = int(parameters[Term.POOL_LIFE])
    return investment_return(company.pool_value, life - remaining, life, parameters.rate)
