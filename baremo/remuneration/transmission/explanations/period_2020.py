"""What only the method of 2020-2025 has to explain. Every period's module has these names."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from baremo.core.formatting import approximate, euros, number
from baremo.core.trace import Explanation, Step
from baremo.remuneration.transmission.rules.assessment import Assessment
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.parameters import Parameters, Term

EARLIER = "Dmín"
"""Its name for the mean availability of the earlier years."""
_ARTICLE_15 = "Circular 5/2019, art. 15"


def incentive(result: CompanyResult, year: Result) -> Iterator[Step]:
    """The steps that follow D and that mean."""
    available, incentive, terms = result.availability, result.incentive, year.terms
    if incentive.ratio is None:
        yield Step("Incentivo", euros(incentive.amount), _ARTICLE_15, note="Sin D y Dmín no hay incentivo.")
        return
    target, least = terms[Term.AVAILABILITY_TARGET], terms[Term.LEAST_DENOMINATOR]
    achieved, minimum, ratio = (
        number(available.achieved, 2),
        number(available.minimum, 2),
        approximate(incentive.ratio, 12),
    )
    yield Step(
        "Grado de cumplimiento",
        ratio,
        f"{_ARTICLE_15}.7",
        "(D − Dmín) / máx(objetivo − Dmín; mínimo)",
        f"({achieved} − {minimum}) / máx({number(target.value)} − {minimum}; {number(least.value)})",
        parameters=(target, least),
    )
    bound, end, term = ("mín", "1", Term.BONUS_LIMIT) if incentive.ratio >= 0 else ("máx", "−1", Term.PENALTY_LIMIT)
    yield Step(
        "Incentivo",
        euros(incentive.amount),
        f"{_ARTICLE_15}.7",
        f"{bound}(cumplimiento; {end}) · límite · ROM",
        f"{bound}({ratio}; {end}) · {terms[term].shown} · {euros(result.rom)}",
        parameters=(terms[term],),
    )


def penalty(result: CompanyResult, year: Result, step: Step) -> Step:
    """Fills in the step of a company that has an IGR and no exemption."""
    rate, threshold = year.terms[Term.PRUDENCE_RATE], year.terms[Term.PRUDENCE_THRESHOLD]
    step = replace(step, formula=f"− tasa · R · (1 − IGR), si IGR < {threshold.shown}", parameters=(rate, threshold))
    index = result.company.ratio_index
    if index is None or index >= threshold.value:
        return replace(step, note="El IGR alcanza el umbral.")
    return replace(step, values=f"− {rate.shown} · {euros(result.remuneration)} · (1 − {number(index)})")


def other_terms(result: CompanyResult, year: Result) -> Sequence[Explanation]:
    """Of a company."""
    return ()


def installation_terms(assessment: Assessment, parameters: Parameters) -> Sequence[Explanation]:
    """Of an active installation."""
    return ()
