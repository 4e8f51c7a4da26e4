"""A whole year: corrections, every installation, the singularity rulings, then every company."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain
from operator import attrgetter

from baremo.core.money import total
from baremo.core.parameters.values import Parameter
from baremo.core.text import identity
from baremo.remuneration.transmission.rules.assessment import assess, concerns
from baremo.remuneration.transmission.rules.companies import (
    CompanyResult,
    as_first_reported,
    company_cautions,
    company_result,
)
from baremo.remuneration.transmission.rules.corrections import Change, apply_corrections
from baremo.remuneration.transmission.rules.faults import BadData, Caution, Concern, Fault, Uncalculable
from baremo.remuneration.transmission.rules.groups import Line, Sums
from baremo.remuneration.transmission.rules.parameters import (
    LEFT_OUT_OF_PROJECTIONS,
    PROJECTED_YEARS,
    Parameters,
)
from baremo.remuneration.transmission.rules.plans import PlanYear, follow_plans, plan_cautions, reduction_cautions
from baremo.remuneration.transmission.rules.records import LAG, Company, DerivedBeta, DerivedTheta, Inputs, Ruling
from baremo.remuneration.transmission.rules.rulings import (
    RulingLimit,
    ruling_cautions,
    ruling_faults,
    ruling_limit,
)
from baremo.remuneration.transmission.rules.slips import slips

Progress = Callable[[float], None]


@dataclass(frozen=True, slots=True)
class Result:
    """Everything that a page or a document says about a year. `terms` are the parameters that it used."""

    year: int
    terms: Mapping[str, Parameter]
    companies: Sequence[CompanyResult]
    lines: Sequence[Line] = ()
    changes: Sequence[Change] = ()
    rulings: Sequence[RulingLimit] = ()
    cautions: Sequence[Caution] = ()
    plans: Sequence[PlanYear] = ()
    thetas: Sequence[DerivedTheta] = ()
    betas: Sequence[DerivedBeta] = ()
    first_reported: Sequence[CompanyResult] = ()

    @property
    def service_year(self) -> int:
        return self.year - LAG

    @property
    def is_projection(self) -> bool:
        return self.year in PROJECTED_YEARS

    @property
    def total(self) -> Decimal:
        return total(company.total for company in self.companies)


def calculate(inputs: Inputs, parameters: Parameters, progress: Progress = lambda done: None) -> Result:
    """Raises `Uncalculable` with every fault of the inputs."""
    corrected = apply_corrections(inputs.installations, inputs.corrections)
    installations = sorted(sorted(corrected.installations, key=attrgetter("code")), key=attrgetter("company"))
    named = set(map(attrgetter("company"), chain(inputs.installations, installations, inputs.unavailability)))
    companies = {key: Company(key) for key in named}
    companies |= {company.key: company for company in inputs.companies}

    lines: list[Line] = []
    faults, warnings = list(corrected.faults), [*inputs.cautions, *slips(installations, parameters.typologies)]
    for index, installation in enumerate(installations):
        if index % 5000 == 0:
            progress(index / len(installations))
        try:
            assessment = assess(installation, companies[installation.company], parameters)
        except BadData as bad:
            faults.append(Fault(installation.code, bad.column, str(bad)))
        else:
            lines.append(assessment.line)
            for concern, text in concerns(assessment, parameters):
                warnings.append(Caution(concern, text, installation.company, installation.code))
    if inputs.rulings:
        faults += ruling_faults(inputs.rulings, {identity(item.code): item for item in installations})
    if faults:
        raise Uncalculable(faults)

    limits = _apply_rulings(inputs.rulings, lines, companies, parameters) if inputs.rulings else []
    warnings += (caution for limit in limits for caution in ruling_cautions(limit))

    owned = by_company(lines)
    results = [
        company_result(company, Sums().plus(owned[key]), inputs.unavailability, parameters)
        for key, company in sorted(companies.items())
    ]
    warnings += (caution for result in results for caution in company_cautions(result))
    plans = follow_plans(inputs.plans, lines, parameters)
    warnings += plan_cautions(plans, parameters.service_year)
    warnings += reduction_cautions(results, plans)
    if parameters.year in PROJECTED_YEARS:
        text = f"El ejercicio {parameters.year} es una proyección: no incluye {LEFT_OUT_OF_PROJECTIONS}."
        warnings.append(Caution(Concern.PROJECTION, text))
    return Result(
        parameters.year,
        {str(term): parameter for term, parameter in parameters.terms.items()},
        results,
        lines,
        sorted(corrected.changes, key=lambda change: (change.company, change.code, change.column)),
        limits,
        sorted(warnings, key=lambda caution: (caution.code is not None, caution.company or "", caution.code or "")),
        plans,
        inputs.thetas,
        inputs.betas,
        as_first_reported(results, inputs.unavailability, inputs.first_reported, parameters),
    )


def _apply_rulings(
    rulings: Iterable[Ruling], lines: list[Line], companies: Mapping[str, Company], parameters: Parameters
) -> list[RulingLimit]:
    """Replaces the lines whose VI a ruling cuts."""
    places = {identity(line.installation.code): index for index, line in enumerate(lines)}
    limits = [
        ruling_limit(ruling, [lines[places[identity(code)]] for code in ruling.codes], parameters) for ruling in rulings
    ]
    for limit in limits:
        for code, value in limit.cuts.items():
            index = places[identity(code)]
            lines[index] = assess(lines[index].installation, companies[limit.company], parameters, value).line
    return limits


def by_company(lines: Iterable[Line]) -> defaultdict[str, list[Line]]:
    owned = defaultdict(list)
    for line in lines:
        owned[line.installation.company].append(line)
    return owned
