"""The pages of a rates expediente."""

from itertools import islice

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from baremo.cases.editions import Audience
from baremo.cases.models import Case
from baremo.cases.selectors import calculations_for, cases_for, documents_for, staleness
from baremo.cases.views.frame import case_crumbs
from baremo.core.access import Request, for_officers, for_staff, for_staff_and_parties
from baremo.core.forms import Form, TableForm
from baremo.core.output.workbook import columns_table
from baremo.core.views.support import bind, form_page
from baremo.core.views.uploads import template_download
from baremo.deficit import forms
from baremo.deficit.documents import report
from baremo.deficit.documents.schedule import schedule_charts, schedule_table
from baremo.deficit.explanations.rates import explain_rates
from baremo.deficit.explanations.schedule import explain_schedule
from baremo.deficit.selectors import reports
from baremo.deficit.services import reports as services

_SPREADS_OFFERED = 25
"""Enough of the largest financiers to find ten comparators among them."""


def _case(request: Request, pk: int) -> Case:
    return get_object_or_404(cases_for(request.user), pk=pk, procedure=reports.PROCEDURE_KEY)


@for_staff_and_parties
def calculation_page(request: Request, pk: int) -> HttpResponse:
    user = request.user
    calculation = get_object_or_404(calculations_for(user), pk=pk, case__procedure=reports.PROCEDURE_KEY)
    case, proposal = calculation.case, reports.proposal_of(calculation)
    names = reports.financiers(case.year)
    audience = Audience(user.is_regulator, next((party for party in user.represented if party.key in names), None))
    context = {
        "calculation": calculation,
        "case": case,
        "stale": staleness(calculation) if user.is_regulator and case.is_editable else "",
        "tables": filter(None, [report.proposal_table(proposal), report.comparators_table(proposal, names, audience)]),
        "explanations": [*explain_rates(proposal), next(explain_schedule(proposal.schedule))],
        "schedule": schedule_table(proposal.schedule),
        "charts": schedule_charts(proposal.schedule),
        "quotes": report.quote_tables(proposal, audience, names),
        "documents": documents_for(user).filter(calculation=calculation).order_by("-number")[:12],
        "crumbs": case_crumbs(case),
    }
    return render(request, "deficit/calculation.html", context)


@for_officers
def send_quotes(request: Request, pk: int) -> HttpResponse:
    case = _case(request, pk)

    def send(form: TableForm) -> str:
        return services.send_quotes(request.user, case, **form.cleaned_data).get_absolute_url()

    return form_page(
        request,
        bind(request, TableForm),
        send,
        title="Enviar las cotizaciones",
        introduction=(
            f"Una fila por serie y día hábil TARGET: el IRS y los CDS, de octubre a diciembre de {case.year}; "
            f"el bono, de agosto a octubre de {case.year + 1}."
        ),
        submit="Enviar y comprobar",
        columns=columns_table(services.QUOTES_KIND.schema(case.year)),
        crumbs=case_crumbs(case),
    )


@for_staff
def quotes_template(request: Request, pk: int) -> HttpResponse:
    return template_download(services.QUOTES_KIND, _case(request, pk).year, "xlsx")


@for_officers
def enter_rates(request: Request, pk: int) -> HttpResponse:
    case = _case(request, pk)
    given, spreads = inputs.decimals() if (inputs := reports.inputs_of(case)) else ({}, {})

    def save(form: forms.RatesForm) -> str:
        rates = form.typed(("initial_rate", "final_rate", "final_spread"))
        services.enter_rates(request.user, case, rates, form.typed(form.keys, "spread_"), form.cleaned_data["bond"])
        return case.get_absolute_url()

    financiers = dict(islice(reports.financiers(case.year).items(), _SPREADS_OFFERED))
    typed = given | {f"spread_{key}": spread for key, spread in spreads.items()}
    initial = {**typed, "bond": reports.bond_of(case.year, inputs)}
    return form_page(
        request,
        bind(request, forms.RatesForm, financiers=financiers, initial=initial),
        save,
        done="Guardado.",
        title="Tipos y diferenciales",
        submit="Guardar",
        crumbs=case_crumbs(case),
    )


@for_officers
def apply(request: Request, pk: int) -> HttpResponse:
    case = _case(request, pk)
    return form_page(
        request,
        bind(request, Form),
        lambda _: services.apply_report(request.user, case).right.get_absolute_url(),
        done="El derecho tiene ya los tipos del informe.",
        title="Aplicar los tipos al derecho",
        introduction="Lo pagado con otras condiciones se regulariza en el próximo mes, con intereses hasta hoy.",
        submit="Aplicar los tipos",
        crumbs=case_crumbs(case),
    )
