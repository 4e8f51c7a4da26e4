"""Life extension, REVU (art. 10.4)."""

from decimal import Decimal
from functools import lru_cache

from msgspec import Struct

from baremo.core.money import ZERO, cents
from baremo.remuneration.transmission.rules.parameters import Parameters, Term


class Extension(Struct, frozen=True, gc=False):
    years_past: int
    coefficient: Decimal
    amount: Decimal


def years_past_life(age: int, life: int, pool_remaining: int | None) -> int:
    """X. An asset in a pool ages with the pool."""
    return age - life + 1 if pool_remaining is None else 1 - pool_remaining


def years_by_stage(years_past: int, parameters: Parameters) -> dict[Term, int]:
    """The years that fall in each stage after the first, by the parameter of that stage's yearly step."""
    stage = int(parameters[Term.MU_STAGE])
    return {
        Term.MU_STEP_2: max(0, min(years_past - stage, stage)),
        Term.MU_STEP_3: max(0, min(years_past - 2 * stage, stage)),
        Term.MU_STEP_4: max(0, years_past - 3 * stage),
    }


def life_extension(maintenance: Decimal, years_past: int, parameters: Parameters) -> Extension:
    if years_past < 1:
        return Extension(years_past, ZERO, ZERO)
    coefficient = _coefficient(years_past, parameters)
    return Extension(years_past, coefficient, cents(coefficient * maintenance))


@lru_cache(maxsize=256)
def _coefficient(years_past: int, parameters: Parameters) -> Decimal:
    """μ."""
    steps = sum(parameters[step] * years for step, years in years_by_stage(years_past, parameters).items())
    return min(parameters[Term.MU_START] + steps, parameters[Term.MU_LIMIT])
