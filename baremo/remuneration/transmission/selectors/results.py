"""Sealed figures. `companies` limits them to those keys; None, for staff and jobs, means all."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import Decimal

from django.db.models import Exists, QuerySet
from msgspec import convert

from baremo.cases.models import Calculation
from baremo.core.models import User
from baremo.core.money import ZERO
from baremo.core.parameters.formulas import Formula, FormulaError
from baremo.core.parameters.values import Parameter, Unconfirmed
from baremo.core.text import identity
from baremo.remuneration.transmission.models import (
    CompanyFigures,
    InstallationFigures,
    MethodFigures,
    StoredCaution,
    YearFigures,
)
from baremo.remuneration.transmission.models.sealing import line_from, line_rows, same_line_in
from baremo.remuneration.transmission.rules import undone_in
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.comparison import Comparison, compare
from baremo.remuneration.transmission.rules.corrections import Change
from baremo.remuneration.transmission.rules.faults import Uncalculable
from baremo.remuneration.transmission.rules.groups import Line
from baremo.remuneration.transmission.rules.impact import affected, corrected_companies
from baremo.remuneration.transmission.rules.plans import PlanYear
from baremo.remuneration.transmission.rules.records import Correction, DerivedBeta, DerivedTheta, Spending
from baremo.remuneration.transmission.rules.rulings import RulingLimit
from baremo.remuneration.transmission.selectors.parameters import parameters_of

Scope = Collection[str] | None


def scope_of(user: User) -> Scope:
    return None if user.is_regulator else [party.key for party in user.represented]


def figures_in(calculation: Calculation, companies: Scope) -> QuerySet[InstallationFigures]:
    found = InstallationFigures.objects.filter(calculation=calculation).order_by("position")
    return found if companies is None else found.filter(company__in=companies)


def cautions_in(calculation: Calculation, companies: Scope) -> QuerySet[StoredCaution]:
    found = StoredCaution.objects.filter(calculation=calculation).order_by("position")
    return found if companies is None else found.filter(company__in=[*companies, ""])


def lines_of(figures: QuerySet[InstallationFigures]) -> list[Line]:
    return [line_from(row) for row in line_rows(figures).iterator(5000)]


def summary_of(calculation: Calculation, companies: Scope) -> Result:
    """The result without its lines and cautions."""

    def shown(company: str) -> bool:
        return companies is None or company in companies

    year = YearFigures.objects.get(calculation=calculation)
    method = MethodFigures.objects.filter(calculation=calculation).first()
    figures = CompanyFigures.objects.filter(calculation=calculation).order_by("pk")
    return Result(
        calculation.case.year,
        convert(year.terms, dict[str, Parameter]),
        [convert(company.detail, CompanyResult) for company in figures if shown(company.company)],
        changes=[change for change in convert(year.changes, list[Change]) if shown(change.company)],
        rulings=[limit for limit in convert(year.rulings, list[RulingLimit]) if shown(limit.company)],
        plans=[plan for plan in convert(year.plans, list[PlanYear]) if shown(plan.company)],
        thetas=[theta for theta in convert(year.thetas, list[DerivedTheta]) if shown(theta.company)],
        betas=[beta for beta in convert(year.betas, list[DerivedBeta]) if shown(beta.company)],
        first_reported=[c for c in convert(year.first_reported, list[CompanyResult]) if shown(c.company.key)],
        unconfirmed=convert(method.unconfirmed, list[Unconfirmed]) if method else (),
        formulas=convert(method.formulas, list[Formula]) if method else (),
        spending=[row for row in convert(method.spending, list[Spending]) if shown(row.company)] if method else (),
        undone=undone_in(calculation.rules_version),
    )


def result_of(calculation: Calculation, companies: Scope) -> Result:
    return replace(summary_of(calculation, companies), lines=lines_of(figures_in(calculation, companies)))


class Estimator:
    """What corrections would do to a sealed calculation, through θ and the incentive to each total."""

    def __init__(self, calculation: Calculation, companies: Scope, codes: Collection[str]) -> None:
        self.summary, self.parameters = summary_of(calculation, companies), parameters_of(calculation)
        keys, _ = affected(self.summary, codes)
        found = lines_of(figures_in(calculation, companies).filter(key__in=keys))
        self.lines = {identity(line.installation.code): line for line in found}

    def effect(self, corrections: Sequence[Correction]) -> dict[str, Decimal]:
        """By company. Raises `Uncalculable` if the corrections cannot stand."""
        keys, _ = affected(self.summary, (correction.code for correction in corrections))
        old_lines = [self.lines[key] for key in sorted(keys) if key in self.lines]
        before = {company.company.key: company.total for company in self.summary.companies}
        after = corrected_companies(self.summary, old_lines, corrections, self.parameters)
        return {key: company.total - before.get(key, ZERO) for key, company in sorted(after.items())}

    def worth(self, corrections: Sequence[Correction]) -> Decimal | None:
        try:
            return sum(self.effect(corrections).values(), ZERO)
        except (Uncalculable, FormulaError):
            return None


def comparison_of(before: Calculation, after: Calculation, companies: Scope) -> Comparison:
    def differing(one: Calculation, other: Calculation) -> Result:
        lines = lines_of(figures_in(one, companies).filter(~Exists(same_line_in(figures_in(other, companies)))))
        return replace(summary_of(one, companies), lines=lines)

    def basis(calculation: Calculation) -> tuple[object, ...]:
        return calculation.parameter_set_id, calculation.case.year, calculation.rules_version

    same = basis(before) == basis(after)
    return compare(differing(before, after), differing(after, before), parameters_of(before), same_parameters=same)
