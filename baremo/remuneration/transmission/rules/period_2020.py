"""The method of 2020-2025: Circular 5/2019 as it was approved. Every period's module has these functions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from baremo.core.formatting import listing
from baremo.remuneration.transmission.rules.assessment import Assessment
from baremo.remuneration.transmission.rules.availability import incentive
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.companies import CompanyResult, years_without_availability
from baremo.remuneration.transmission.rules.deductions import is_exempt_from_prudence, prudence_penalty
from baremo.remuneration.transmission.rules.faults import Concern
from baremo.remuneration.transmission.rules.groups import Line, Sums
from baremo.remuneration.transmission.rules.investment import Valuation, investment_value, is_early_singular
from baremo.remuneration.transmission.rules.parameters import Parameters, Typology
from baremo.remuneration.transmission.rules.records import Company, Installation, Spending
from baremo.remuneration.transmission.rules.terms import LIFE_TERMS, Term


def remunerated(result: CompanyResult, parameters: Parameters) -> CompanyResult:
    """R = RI + ROM + REVU + availability incentive (art. 5.2), and the penalty of art. 19."""
    company, available = result.company, result.availability
    earned = incentive(result.rom, available.achieved, available.minimum, parameters)
    remuneration = result.ri + result.rom + result.revu + earned.amount
    ratio_index = None if is_exempt_from_prudence(company, parameters) else company.ratio_index
    penalty = prudence_penalty(remuneration, ratio_index, parameters)
    return replace(result, incentive=earned, remuneration=remuneration, penalty=penalty)


def value(installation: Installation, typology: Typology | None, parameters: Parameters) -> Valuation:
    return investment_value(installation, typology, parameters)


def life_term(installation: Installation, parameters: Parameters) -> Term:
    return LIFE_TERMS[installation.asset_class]


def shares_joint_limit(installation: Installation, parameters: Parameters) -> bool:
    """Whether the limit of a singularity ruling that covers it counts it."""
    return not is_early_singular(installation, parameters)


def summed(sums: Sums, lines: Sequence[Line], parameters: Parameters, spending: Sequence[Spending], sign: int) -> Sums:
    """Adds what else `remunerated` needs of a company's lines."""
    return sums


def installation_concerns(assessment: Assessment, parameters: Parameters) -> Sequence[tuple[Concern, str]]:
    """Of an active installation."""
    return ()


def company_concerns(
    result: CompanyResult, lines: Sequence[Line], parameters: Parameters
) -> Iterator[tuple[Concern, str]]:
    company, available = result.company, result.availability
    if available.achieved is None or available.minimum is None:
        lacking = years_without_availability(available)
        yield (
            Concern.AVAILABILITY,
            f"el incentivo de disponibilidad es 0, porque faltan los índices de {lacking} o sus familias no pesan.",
        )
    given = {"incentivo_calidad": company.quality_incentive, "el ajuste trienal": company.adjustments or None}
    if unused := [name for name, found in given.items() if found is not None]:
        yield Concern.COMPANY_DATA, f"el método de {parameters.year} no usa {listing(unused, 'ni')}."


def spending_concern(spending: Spending, line: Line, parameters: Parameters) -> str:
    """Why a row of work in progress is not paid, or nothing."""
    return f"El método de {parameters.year} no retribuye la obra en curso."


def open_questions(result: Result) -> Sequence[str]:
    """What an officer must settle before the hearing and the approval."""
    return ()


def projected(held: CompanyResult, company: Company, parameters: Parameters) -> Company:
    """`company` as a projection takes it into a year of this period. `held` is its result of the year before."""
    return company


def check_parameters(parameters: Parameters) -> None:
    """Reads the values of other years that it may need."""
