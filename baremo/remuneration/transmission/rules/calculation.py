"""A whole year: corrections, every installation, the singularity rulings, then every company."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain
from operator import attrgetter

from baremo.core.formatting import listing
from baremo.core.money import total
from baremo.core.parameters.formulas import Formula, FormulaError
from baremo.core.parameters.values import MissingParameter, Parameter, Unconfirmed
from baremo.core.rule_corrections import RuleCorrection
from baremo.core.text import identity
from baremo.remuneration.transmission.rules import Undone
from baremo.remuneration.transmission.rules.assessment import assess, concerns
from baremo.remuneration.transmission.rules.companies import (
    CompanyResult,
    as_first_reported,
    company_cautions,
    company_result,
    summed,
)
from baremo.remuneration.transmission.rules.corrections import Change, apply_corrections
from baremo.remuneration.transmission.rules.derivation import read_behind_thetas
from baremo.remuneration.transmission.rules.faults import BadData, Caution, Concern, Fault, Source, Uncalculable
from baremo.remuneration.transmission.rules.groups import Line, Sums
from baremo.remuneration.transmission.rules.methods import Method, method_of
from baremo.remuneration.transmission.rules.parameters import Parameters, Term
from baremo.remuneration.transmission.rules.plans import PlanYear, follow_plans, plan_cautions, reduction_cautions
from baremo.remuneration.transmission.rules.records import (
    LAG,
    Company,
    DerivedBeta,
    DerivedTheta,
    Inputs,
    Spending,
)
from baremo.remuneration.transmission.rules.returns import with_pool
from baremo.remuneration.transmission.rules.rulings import (
    RulingLimit,
    lone_amounts,
    ruling_cautions,
    ruling_faults,
    ruling_limit,
)
from baremo.remuneration.transmission.rules.slips import slips
from baremo.remuneration.transmission.rules.terms import QUALITY

Progress = Callable[[float], None]
_QUALITY_REMEDY = (
    "D y D_anterior salen de los índices de indisponibilidad, y TIM, de tim o de ens_mwh y demanda_mwh en los datos "
    "de las empresas. A una empresa que no los tenga, fíjele ahí su incentivo_calidad, aunque sea 0, con su motivo."
)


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
    unconfirmed: Sequence[Unconfirmed] = ()
    """The rows that it read and that nobody has confirmed."""
    formulas: Sequence[Formula] = ()
    """Those of its method, read or not."""
    spending: Sequence[Spending] = ()
    undone: Undone = ()
    """The corrections that its rules did not have yet."""

    @property
    def method(self) -> Method:
        return method_of(self.year, self.undone)

    def has(self, correction: RuleCorrection) -> bool:
        return correction not in self.undone

    @property
    def values(self) -> dict[str, Decimal]:
        return {term: parameter.value for term, parameter in self.terms.items()}

    @property
    def service_year(self) -> int:
        return self.year - LAG

    @property
    def is_projection(self) -> bool:
        return bool(self.unconfirmed or self.method.left_out)

    @property
    def projection_reason(self) -> str:
        """What ends «Es una proyección: …»."""
        if self.method.left_out:
            return f"no incluye {self.method.left_out}"
        return f"usa parámetros sin confirmar ({listing(self.unconfirmed_names)})" if self.unconfirmed else ""

    @property
    def unconfirmed_names(self) -> list[str]:
        return sorted({row.name for row in self.unconfirmed})

    @property
    def total(self) -> Decimal:
        return total(company.total for company in self.companies)


@dataclass(frozen=True, slots=True)
class Assessed:
    """A year's installations, before any company's formula."""

    companies: Mapping[str, Company]
    lines: Sequence[Line]
    changes: Sequence[Change]
    rulings: Sequence[RulingLimit]
    cautions: Sequence[Caution]
    spending: Sequence[Spending]


def calculate(inputs: Inputs, parameters: Parameters, progress: Progress = lambda done: None) -> Result:
    """Raises `Uncalculable` with every fault of the inputs."""
    parameters = parameters.unread()
    assessed = assess_all(inputs, parameters, progress)
    owned, warnings = by_company(assessed.lines), list(assessed.cautions)
    results, refusals = [], []
    for key, company in sorted(assessed.companies.items()):
        try:
            sums = summed(Sums(), owned[key], parameters, assessed.spending)
            results.append(company_result(company, sums, inputs.unavailability, parameters))
        except FormulaError as error:
            refusals.append(str(error))
    if refusals:
        remedy = [_QUALITY_REMEDY] if any(QUALITY.key in refusal for refusal in refusals) else []
        raise FormulaError("\n".join([*refusals, *remedy]))
    warnings += (caution for r in results for caution in company_cautions(r, owned[r.company.key], parameters))
    plans = follow_plans(inputs.plans, assessed.lines, parameters, inputs.rulings)
    warnings += plan_cautions(plans, parameters.service_year)
    warnings += reduction_cautions(results, plans)
    if inputs.thetas:
        read_behind_thetas((line.installation for line in assessed.lines), parameters)
    if inputs.betas:
        parameters.values_of(Term.BETA_SHARE)  # an adopted β rests on it
    result = Result(
        year=parameters.year,
        terms={str(term): parameter for term, parameter in parameters.terms.items()},
        companies=results,
        lines=assessed.lines,
        changes=sorted(assessed.changes, key=lambda change: (change.company, change.code, change.column)),
        rulings=assessed.rulings,
        plans=plans,
        thetas=inputs.thetas,
        betas=inputs.betas,
        first_reported=as_first_reported(results, inputs.unavailability, inputs.first_reported, parameters),
        unconfirmed=sorted(parameters.unconfirmed, key=lambda row: (row.name, row.period.first)),
        formulas=_formulas(parameters),
        spending=assessed.spending,
        undone=parameters.undone,
    )
    if result.is_projection:
        text = f"El ejercicio {result.year} es una proyección: {result.projection_reason}."
        warnings.append(Caution(Concern.PROJECTION, text))
    warnings.sort(key=lambda caution: (caution.code is not None, caution.company or "", caution.code or ""))
    return replace(result, cautions=warnings)


def _formulas(parameters: Parameters) -> list[Formula]:
    found = []
    for key in parameters.method.formulas:
        with suppress(MissingParameter):  # an error only for the rule that reads it
            found.append(Formula.in_force(parameters.tables, key.key, parameters.year))
    return found


def assess_all(inputs: Inputs, parameters: Parameters, progress: Progress = lambda done: None) -> Assessed:
    """Raises `Uncalculable` with every fault of the inputs."""
    corrected = apply_corrections(inputs.installations, inputs.corrections)
    installations = sorted(sorted(corrected.installations, key=attrgetter("code")), key=attrgetter("company"))
    named = set(map(attrgetter("company"), chain(inputs.installations, installations, inputs.unavailability)))
    companies = {key: Company(key) for key in named}
    companies |= {company.key: with_pool(company, parameters) for company in inputs.companies}

    lines: list[Line] = []
    faults, warnings = list(corrected.faults), [*inputs.cautions, *slips(installations, parameters.typologies)]
    lone = lone_amounts(inputs.rulings, parameters)
    for index, installation in enumerate(installations):
        if index % 5000 == 0:
            progress(index / len(installations))
        try:
            ruled = lone.get(identity(installation.code)) if lone else None
            assessment = assess(installation, companies[installation.company], parameters, None, ruled)
        except BadData as bad:
            faults.append(Fault(installation.code, bad.column, str(bad)))
        else:
            lines.append(assessment.line)
            for concern, text in concerns(assessment, parameters):
                warnings.append(Caution(concern, text, installation.company, installation.code))
    if inputs.rulings or inputs.spending:
        inventory = {identity(item.code): item for item in installations}
        faults += (*ruling_faults(inputs.rulings, inventory), *spending_faults(inputs.spending, inventory))
    if faults:
        raise Uncalculable(faults)

    places = (
        {identity(line.installation.code): i for i, line in enumerate(lines)}
        if inputs.rulings or inputs.spending
        else {}
    )
    limits = [
        ruling_limit(ruling, [lines[places[identity(code)]] for code in ruling.codes], parameters)
        for ruling in inputs.rulings
    ]
    for limit in limits:
        warnings += ruling_cautions(limit)
        for code, value in limit.cuts.items():
            index, owner = places[identity(code)], companies[limit.company]
            lines[index] = assess(lines[index].installation, owner, parameters, value, lone.get(identity(code))).line
    spent = [(row, lines[places[identity(row.code)]]) for row in inputs.spending]
    warnings += dict.fromkeys(
        Caution(Concern.CONSTRUCTION, text, line.installation.company, line.installation.code)
        for row, line in spent
        if (text := parameters.method.rules.spending_concern(row, line, parameters))
    )
    spending = [replace(row, code=line.installation.code, company=line.installation.company) for row, line in spent]
    return Assessed(companies, lines, corrected.changes, limits, warnings, spending)


def spending_faults(spending: Iterable[Spending], inventory: Container[str]) -> Iterator[Fault]:
    for code in dict.fromkeys(row.code for row in spending if identity(row.code) not in inventory):
        yield Fault(code, "codigo", "La obra en curso cita un código que no está en el inventario.", Source.SPENDING)


def by_company(lines: Iterable[Line]) -> defaultdict[str, list[Line]]:
    owned = defaultdict(list)
    for line in lines:
        owned[line.installation.company].append(line)
    return owned
