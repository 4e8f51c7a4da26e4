"""What some corrections are worth, without reading the installations that they do not touch."""

from collections.abc import Iterable, Sequence

from baremo.core.text import identity
from baremo.remuneration.transmission.rules.calculation import Result, assess_all, by_company
from baremo.remuneration.transmission.rules.companies import CompanyResult, company_result, summed
from baremo.remuneration.transmission.rules.groups import Line, Sums
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import Company, Correction, Inputs, Ruling, Unavailability


def affected(result: Result, codes: Iterable[str]) -> tuple[set[str], tuple[Ruling, ...]]:
    """The keys of the lines that a change to these codes can alter, and the rulings that bind them."""
    keys = set(map(identity, codes))
    rulings = tuple(limit.ruling for limit in result.rulings if keys.intersection(map(identity, limit.ruling.codes)))
    return keys.union(identity(code) for ruling in rulings for code in ruling.codes), rulings


def reported_indices(result: CompanyResult) -> list[Unavailability]:
    return [
        Unavailability(result.company.key, family, year.year, index)
        for year in result.availability.years
        for family, index in year.indices.items()
    ]


def corrected_companies(
    result: Result, old_lines: Sequence[Line], corrections: Sequence[Correction], parameters: Parameters
) -> dict[str, CompanyResult]:
    """The companies that the corrections touch, as a full recalculation would give them.

    `old_lines` are the result's lines for the `affected` keys.
    """
    before = {company.company.key: company for company in result.companies}
    _, rulings = affected(result, (correction.code for correction in corrections))
    inputs = Inputs(
        tuple(line.installation for line in old_lines),
        tuple(company.company for company in result.companies),
        corrections=tuple(corrections),
        rulings=rulings,
    )
    removed, added = by_company(old_lines), by_company(assess_all(inputs, parameters).lines)
    after = {}
    for key in {*removed, *added}:
        held = before.get(key)
        sums = summed(held.sums if held else Sums(), removed[key], parameters, result.spending, -1)
        sums = summed(sums, added[key], parameters, result.spending)
        company, indices = (held.company, reported_indices(held)) if held else (Company(key), [])
        after[key] = company_result(company, sums, indices, parameters)
    return after
