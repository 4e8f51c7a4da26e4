"""Extraordinary plans, and the expedientes that decide them."""

from decimal import Decimal

from django.db.models import QuerySet
from msgspec import convert

from baremo.cases.models import Calculation, Case, State
from baremo.cases.models.cases import APPROVED
from baremo.cases.procedures import Versions
from baremo.cases.selectors import cases_for
from baremo.core.errors import UserError
from baremo.core.models import User
from baremo.core.money import total
from baremo.core.parameters.values import Tables
from baremo.settlements.stranded.models import PlanRequest, PlanResult, PlanTerms
from baremo.settlements.stranded.rules.ledger import base_of
from baremo.settlements.stranded.rules.plans import Assessment, assess
from baremo.settlements.stranded.rules.records import Component, Plan, sum_of
from baremo.settlements.stranded.rules.terms import YEARS, Terms
from baremo.settlements.stranded.sealing import stored_lines
from baremo.settlements.stranded.selectors.calendar import closing_of

PROCEDURE_KEY = "stranded"


def plan_cases() -> QuerySet[Case]:
    return Case.objects.filter(procedure=PROCEDURE_KEY).order_by("pk")


def plan_cases_for(user: User) -> QuerySet[Case]:
    return cases_for(user).filter(procedure=PROCEDURE_KEY)


def requests_for(user: User) -> QuerySet[PlanRequest]:
    requests = PlanRequest.objects.select_related("party", "case")
    return requests if user.is_regulator else requests.filter(party__in=user.represented)


def _standing() -> QuerySet[Case]:
    """An approved rectification takes its original's place, whether or not an order had adopted that."""
    return plan_cases().exclude(rectifications__state__in=APPROVED)


def undecided(year: int) -> QuerySet[Case]:
    return _standing().filter(year=year).exclude(state__in=(State.PUBLISHED, State.ARCHIVED))


def in_force(year: int) -> list[int]:
    """The approved calculations of the plans that have taken effect by a year."""
    return list(_standing().filter(state=State.PUBLISHED, year__lte=year).values_list("approved", flat=True))


def assessment_of(calculation: Calculation | int) -> Assessment:
    return convert(PlanResult.objects.get(calculation=calculation).assessment, Assessment)


def terms_of(calculation: Calculation) -> PlanTerms:
    return PlanTerms.objects.select_related("party").get(pk=calculation.inputs["terms"])


def plans_of(calculations: list[int]) -> list[Plan]:
    """Those that were refused are left out."""
    return [
        Plan(calculation.case.reference, found.company, calculation.case.year, found.value, found.instalment)
        for calculation in Calculation.objects.filter(pk__in=calculations).select_related("case").order_by("pk")
        if (found := assessment_of(calculation)).value
    ]


def plan_versions(case: Case) -> Versions:
    terms, previous = case.plan_terms.last(), closing_of(case.year - 1)
    others = _standing().filter(state__in=APPROVED, year=case.year).exclude(pk__in=(case.pk, case.rectifies_id or 0))
    return {
        "terms": terms.pk if terms else None,
        "previous": previous.pk if previous else None,
        "others": list(others.values_list("approved", flat=True)),
    }


def specific_left(year: int, versions: Versions, terms: Terms) -> Decimal:
    """The specific allocation when a year begins, less the other plans approved for it."""
    if year == YEARS[0]:
        held = base_of(Component.SPECIFIC, terms)
    elif versions["previous"] is None:
        raise UserError(f"Aún no se ha cerrado el ejercicio {year - 1} de los CTC.")
    else:
        lines = stored_lines(versions["previous"])
        held = sum_of((line for line in lines if line.component is Component.SPECIFIC), "closing")
    return held - total(plan.value for plan in plans_of(versions["others"]))


def assessed(year: int, versions: Versions, tables: Tables) -> Assessment:
    if versions["terms"] is None:
        raise UserError("Faltan las condiciones del plan.")
    plan, terms = PlanTerms.objects.get(pk=versions["terms"]), Terms.of(tables, year)
    return assess(plan.company, plan.value, plan.instalment, specific_left(year, versions, terms), terms)
