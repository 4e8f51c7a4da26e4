"""The pay for a singular installation's work in progress (art. 9.11)."""

from collections.abc import Sequence

from baremo.core.money import ZERO, cents, total
from baremo.remuneration.transmission.rules.groups import Line
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import AssetClass, Construction, ConstructionYear, Spending
from baremo.remuneration.transmission.rules.terms import WORK_IN_PROGRESS, Term

YEARS_PAID = 5


def years_paid(parameters: Parameters) -> range:
    """n − 7 to n − 3."""
    return range(parameters.service_year - YEARS_PAID, parameters.service_year)


def is_due(line: Line, parameters: Parameters) -> bool:
    installation = line.installation
    is_new = installation.year == parameters.service_year
    return is_new and line.is_active and installation.asset_class is AssetClass.SINGULAR


def construction(line: Line, spending: Sequence[Spending], parameters: Parameters) -> Construction:
    """`spending` is that installation's."""
    years, simple, compound = [], ZERO, ZERO
    for year in years_paid(parameters):
        balance = total(row.net for row in spending if row.year <= year)
        if balance or compound:
            cost = parameters.term_in(Term.DEBT_COST, year)
            simple += balance * cost.fraction
            compound += (balance + compound) * cost.fraction
            years.append(ConstructionYear(year, balance, cost))
    installation = line.installation
    applied = parameters.formula(WORK_IN_PROGRESS).applied_to(
        f"{installation.code}, de {installation.company}",
        intereses=simple,
        intereses_compuestos=compound,
        trf_aps=parameters.rate_in(installation.year).fraction,
    )
    return Construction(installation.code, installation.name, tuple(years), applied, cents(applied.result))
