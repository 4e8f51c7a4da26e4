"""Extraordinary plans: the petition, the terms and the calculation."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from baremo.cases.editions import Audience, paragraphs
from baremo.cases.models import Case
from baremo.cases.selectors import calculations_for
from baremo.cases.views.frame import case_crumbs
from baremo.core import held
from baremo.core.access import Request, for_officers, for_staff_and_parties, require
from baremo.core.navigation import Crumb
from baremo.core.views.support import act, bind, form_page
from baremo.settlements.stranded.documents.report import figures
from baremo.settlements.stranded.documents.tables import charges_table
from baremo.settlements.stranded.forms import RequestForm, TermsForm
from baremo.settlements.stranded.models import PlanRequest
from baremo.settlements.stranded.rules.terms import GENERATORS
from baremo.settlements.stranded.selectors import plans
from baremo.settlements.stranded.selectors.calendar import open_year
from baremo.settlements.stranded.selectors.parties import companies_of
from baremo.settlements.stranded.services import plans as services
from baremo.settlements.stranded.views.frame import crumbs, require_generator


@for_staff_and_parties
def plan_list(request: Request) -> HttpResponse:
    require_generator(request)
    user, cases = request.user, []
    for case in plans.plan_cases_for(user):
        shown = (case.approved if user.is_regulator or case.is_announced else None) or case.proposal
        cases.append((case, plans.terms_of(shown) if shown else case.plan_terms.last() if user.is_regulator else None))
    context = {"cases": cases, "requests": plans.requests_for(user), "open_year": open_year(), "crumbs": crumbs()}
    return render(request, "stranded/plans.html", context)


@for_staff_and_parties
@held.filing("Solicitud de un plan de financiación")
def request_plan(request: Request) -> HttpResponse:
    require_generator(request)
    require(not request.user.is_regulator)
    back = reverse("stranded:plans")

    def send(form: RequestForm) -> str:
        services.request_plan(request.user, **form.cleaned_data)
        return back

    return form_page(
        request,
        bind(request, RequestForm, companies=companies_of(request.user)),
        send,
        done="Solicitud presentada. Su número de registro figura en la lista.",
        title="Solicitar un plan de financiación extraordinario",
        submit="Presentar la solicitud",
        crumbs=crumbs(None, Crumb("Planes extraordinarios", back)),
    )


@for_officers
@require_POST
def open_plan(request: Request) -> HttpResponse:
    number = request.POST.get("solicitud")
    petition = plans.requests_for(request.user).filter(registry_number=number).first() if number else None
    if number and petition is None:
        raise Http404
    return act(request, lambda: services.open_plan(request.user, petition).get_absolute_url())


def _proposed(case: Case) -> dict[str, Any]:
    """The terms so far, or else what the company asked for. Its reasons are confidential, and are not copied."""
    latest = case.plan_terms.last()
    if (source := latest or PlanRequest.objects.filter(case=case).first()) is None:
        return {}
    typed = {"instalment": latest.typed("instalment"), "reasons": latest.reasons} if latest else {}
    return typed | {
        "company": source.party.key.upper(),
        "ground": source.ground,
        "currency": source.currency,
        "value": source.typed("value"),
    }


@for_officers
def terms(request: Request, pk: int) -> HttpResponse:
    case = get_object_or_404(plans.plan_cases_for(request.user), pk=pk)

    def save(form: TermsForm) -> str:
        services.set_terms(request.user, case, **form.cleaned_data)
        return case.get_absolute_url()

    form = bind(request, TermsForm, companies=list(GENERATORS), initial=_proposed(case))
    return form_page(request, form, save, title="Condiciones del plan", submit="Guardar", crumbs=case_crumbs(case))


@for_staff_and_parties
def calculation(request: Request, pk: int) -> HttpResponse:
    user = request.user
    found = get_object_or_404(calculations_for(user), pk=pk, case__procedure=plans.PROCEDURE_KEY)
    plan, proposed = plans.assessment_of(found), plans.terms_of(found)
    audience = Audience(user.is_regulator, proposed.party if proposed.party in user.represented else None)
    context = {
        "calculation": found,
        "case": found.case,
        "plan": plan,
        "terms": proposed,
        "figures": figures(found),
        "reasons": paragraphs(audience.text(proposed.reasons, proposed.party.key)),
        "table": charges_table(plan),
        "crumbs": case_crumbs(found.case),
    }
    return render(request, "stranded/calculation.html", context)
