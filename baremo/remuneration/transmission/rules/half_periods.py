"""The three-year adjustment of real costs towards unit costs (art. 7 bis)."""

from collections.abc import Iterable
from decimal import Decimal

from baremo.core.money import ZERO, cents
from baremo.core.parameters.formulas import Applied
from baremo.remuneration.transmission.rules.groups import Line
from baremo.remuneration.transmission.rules.investment import Base, Basis, Workings, workings_from
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import LAG, Company, HalfPeriod, Installation, PaidAdjustment
from baremo.remuneration.transmission.rules.returns import investment_return
from baremo.remuneration.transmission.rules.terms import HALF_PERIOD_VALUE, Term
from baremo.remuneration.transmission.rules.unit_value import UnitValue, unit_value

LENGTH = 3


def years_adjusted_in(year: int) -> range:
    """The commissioning years n − 4 to n − 2."""
    return range(year - LAG - LENGTH + 1, year - LAG + 1)


def unit_to_compare(installation: Installation, parameters: Parameters) -> UnitValue | None:
    """An active installation's unit value, if it is of those that this year's adjustment looks at."""
    year = parameters.year
    if year not in parameters.method.adjustment_years or installation.year not in years_adjusted_in(year):
        return None
    if not installation.is_standard or installation.transferred or installation.is_ahead_of_plan:
        return None
    if not parameters.has_unit_value(typology := parameters.typologies[installation.typology or ""]):
        return None
    return unit_value(installation, typology, parameters)


def at_unit_costs(installation: Installation, parameters: Parameters) -> Workings | None:
    """Its part of U. One whose aid exceeds its unit value has none (art. 7 bis.1)."""
    if (unit := unit_to_compare(installation, parameters)) is None:
        return None
    base = Base(Basis.REAL_COST, unit.value, unit=unit)
    workings = workings_from(installation, base, parameters, margin_on_all_aid=True)
    return None if workings.aid > unit.value else workings


def with_lines(held: HalfPeriod, lines: Iterable[Line], parameters: Parameters, sign: int) -> HalfPeriod:
    count, value, unit = held.installations, held.value, held.at_unit_costs
    for line in lines if parameters.year in parameters.method.adjustment_years else ():
        if line.is_active and (workings := at_unit_costs(line.installation, parameters)):
            count += sign
            value += sign * (line.vi or ZERO)
            unit += sign * workings.before_limit
    return HalfPeriod(count, value, unit)


def final_value(company: Company, compared: HalfPeriod, parameters: Parameters) -> Applied | None:
    """None where there is nothing to compare, or this year's adjustment is given."""
    if not compared.installations or parameters.year in dict(company.adjustments):
        return None
    return parameters.formula(HALF_PERIOD_VALUE).applied_to(company.key, V=compared.value, U=compared.at_unit_costs)


def paid_adjustments(
    company: Company, compared: HalfPeriod, final: Applied | None, parameters: Parameters
) -> tuple[PaidAdjustment, ...]:
    """Art. 7 bis.4: each is paid as an installation that is new in the year that sets it."""
    amounts: dict[int, Decimal] = {}
    if parameters.year in parameters.method.adjustment_years:
        amounts[parameters.year] = cents(final.result) - compared.value if final else ZERO
    amounts |= {year: cents(amount) for year, amount in company.adjustments if year <= parameters.year}
    paid = []
    for year, amount in sorted(amounts.items()):
        life = int(parameters[Term.ADJUSTMENT_LIFE])
        paid.append(
            PaidAdjustment(year, amount, investment_return(amount, parameters.year - year, life, parameters.rate))
        )
    return tuple(paid)
