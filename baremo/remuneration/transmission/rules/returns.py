"""The return on investment RI (art. 6)."""

from decimal import Decimal

from baremo.core.money import ZERO, cents
from baremo.remuneration.transmission.rules.parameters import Parameters, Term
from baremo.remuneration.transmission.rules.records import LAG, POOL_REFERENCE_YEAR, Company, Installation


def investment_return(value: Decimal, age: int, life: int, rate: Decimal) -> Decimal:
    """Depreciation, VI/VU, plus the return on the net value, (VI − age · VI/VU) · TRF."""
    if age >= life:
        return ZERO
    # Dividing last keeps an exact half cent exact when VI/VU does not terminate.
    return cents(value * (1 + (life - age) * rate) / life)


def age_of(installation: Installation, year: int) -> int:
    """Years already paid."""
    return year - installation.year - LAG


def useful_life(installation: Installation, parameters: Parameters) -> int:
    return installation.useful_life or parameters.lives[installation.asset_class]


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
