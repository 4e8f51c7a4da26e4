"""A whole year: corrections, every installation, the singularity rulings, then every company."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from operator import attrgetter

from baremo.core.money import total
from baremo.core.parameters.values import Parameter
from baremo.core.text import identity
from baremo.remuneration.transmission.rules.assessment import assess, cautions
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
from baremo.remuneration.transmission.rules.records import LAG, Company, DerivedBeta, DerivedTheta, Inputs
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
    installations = sorted(corrected.installations, key=attrgetter("company", "code"))
    named = [item.company for item in (*inputs.installations, *installations)]
    companies = {key: Company(key) for key in {*named, *(entry.company for entry in inputs.unavailability)}}
    companies |= {company.key: company for company in inputs.companies}

    lines: dict[str, Line] = {}
    faults, warnings = list(corrected.faults), [*inputs.cautions, *slips(installations, parameters.typologies)]
    for index, installation in enumerate(installations):
        if index % 5000 == 0:
            progress(index / len(installations))
        try:
            assessment = assess(installation, companies[installation.company], parameters)
        except BadData as bad:
            faults.append(Fault(installation.code, bad.column, str(bad)))
        else:
            lines[identity(installation.code)] = assessment.line
            warnings += cautions(assessment, parameters)
    if inputs.rulings:
        faults += ruling_faults(inputs.rulings, {identity(item.code): item for item in installations})
    if faults:
        raise Uncalculable(faults)

    limits = [
        ruling_limit(ruling, [lines[identity(code)] for code in ruling.codes], parameters) for ruling in inputs.rulings
    ]
    for limit in limits:
        warnings += ruling_cautions(limit)
        for code, value in limit.cuts.items():
            installation = lines[identity(code)].installation
            lines[identity(code)] = assess(installation, companies[limit.company], parameters, value).line

    owned = by_company(lines.values())
    results = [
        company_result(company, Sums().plus(owned[key]), inputs.unavailability, parameters)
        for key, company in sorted(companies.items())
    ]
    warnings += (caution for result in results for caution in company_cautions(result))
    plans = follow_plans(inputs.plans, lines.values(), parameters)
    warnings += plan_cautions(plans, parameters.service_year)
    warnings += reduction_cautions(results, plans)
    if parameters.year in PROJECTED_YEARS:
        text = f"El ejercicio {parameters.year} es una proyección: no incluye {LEFT_OUT_OF_PROJECTIONS}."
        warnings.append(Caution(Concern.PROJECTION, text))
    return Result(
        parameters.year,
        {str(term): parameter for term, parameter in parameters.terms.items()},
        results,
        list(lines.values()),
        sorted(corrected.changes, key=lambda change: (change.company, change.code, change.column)),
        limits,
        sorted(warnings, key=lambda caution: (caution.code is not None, caution.company or "", caution.code or "")),
        plans,
        inputs.thetas,
        inputs.betas,
        as_first_reported(results, inputs.unavailability, inputs.first_reported, parameters),
    )


def by_company(lines: Iterable[Line]) -> defaultdict[str, list[Line]]:
    owned = defaultdict(list)
    for line in lines:
        owned[line.installation.company].append(line)
    return owned
