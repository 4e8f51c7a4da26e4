from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from baremo.cases.forms import ReasonForm
from baremo.core import held
from baremo.core.access import Request, for_officers_and_parties, for_staff_and_parties, require
from baremo.core.navigation import Crumb
from baremo.core.views.support import bind, form_page
from baremo.remuneration.losses.forms import BreachForm
from baremo.remuneration.losses.models import Breach
from baremo.remuneration.losses.selectors.inputs import breaches_of
from baremo.remuneration.losses.services import inputs
from baremo.remuneration.losses.views.inputs import year_crumbs


@for_staff_and_parties
@held.filing("Comunicación de un incumplimiento")
def breach_list(request: Request, year: int) -> HttpResponse:
    crumbs = year_crumbs(request, year)

    def report(form: BreachForm) -> str:
        inputs.report_breach(request.user, **form.cleaned_data)
        return request.path

    return form_page(
        request,
        bind(request, BreachForm, year=year),
        report,
        done="Incumplimiento registrado.",
        template="losses/breaches.html",
        year=year,
        breaches=breaches_of(year),
        may_report=inputs.may_report(request.user),
        crumbs=crumbs,
    )


@for_officers_and_parties
def withdraw(request: Request, pk: int) -> HttpResponse:
    require(inputs.may_report(request.user))
    breach = get_object_or_404(Breach, pk=pk)
    year = breach.occurred_on.year
    back = Crumb("Incumplimientos", reverse("losses:breaches", args=[year]))

    def save(form: ReasonForm) -> str:
        inputs.withdraw_breach(request.user, breach, form.cleaned_data["reason"])
        return back.url

    return form_page(
        request,
        bind(request, ReasonForm),
        save,
        done="Incumplimiento retirado.",
        title=f"Retirar el incumplimiento {breach.registry_number}, de {breach.distributor}",
        introduction="Deja de penalizar en los cálculos nuevos. Los ya hechos no cambian.",
        submit="Retirar",
        crumbs=[*year_crumbs(request, year), back],
    )
