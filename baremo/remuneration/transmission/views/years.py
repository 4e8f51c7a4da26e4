"""From one year to the next: inventory changes, derived factors, plans, and studies."""

from collections import Counter
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from baremo.cases.models import Case
from baremo.cases.views.frame import case_crumbs
from baremo.core import files, kept
from baremo.core.access import Request, for_officers, for_staff, for_staff_and_parties
from baremo.core.errors import UserError
from baremo.core.navigation import Crumb
from baremo.core.output.reports import Printed, Report
from baremo.core.output.tables import Table
from baremo.core.parameters.store import current_set
from baremo.core.trace import Explanation
from baremo.core.views.support import act, bind, exported, form_page, paged
from baremo.remuneration.transmission import forms
from baremo.remuneration.transmission.documents import differences, oversight
from baremo.remuneration.transmission.explanations.factors import beta_step, theta_step
from baremo.remuneration.transmission.models import Derivation, Study
from baremo.remuneration.transmission.rules.inventory_changes import Movement
from baremo.remuneration.transmission.rules.parameters import YEARS
from baremo.remuneration.transmission.rules.records import DerivedTheta
from baremo.remuneration.transmission.selectors import inputs, results, years
from baremo.remuneration.transmission.services import derivations, studies
from baremo.remuneration.transmission.views.inputs import transmission_case
from baremo.remuneration.transmission.views.results import (
    calculation_crumbs,
    calculation_frame,
    calculation_or_404,
    source_of,
)

_STEPS: dict[str, Any] = {Derivation.Factor.THETA: theta_step, Derivation.Factor.BETA: beta_step}


@for_staff_and_parties
def inventory_changes(request: Request, year: int) -> HttpResponse:
    if year not in YEARS:
        raise Http404
    by_version, chosen = request.GET.get("frente") == "version", request.GET.get("tipo")
    compare = years.changes_since_last_version if by_version else years.changes_since_last_year
    source = years.inventories_source(year, by_version)

    def changes() -> Table:
        found = compare(year, results.scope_of(request.user))
        return differences.inventory_changes_table(found)

    def chosen_changes() -> Table:
        every = changes()
        return replace(every, rows=[row for row in every.rows if not chosen or Movement(str(row[0])).name == chosen])

    if download := exported(request, f"cambios-{year}", chosen_changes, source=source):
        return download
    table = kept.value(request, f"Cambios en los inventarios de {year}", source, Printed, lambda: Printed.of(changes()))
    counts = Counter(Movement(cells[0]) for _, cells in table.rows)
    page = paged(request, [row for row in table.rows if not chosen or Movement(row[1][0]).name == chosen])
    context = {
        "year": year,
        "by_version": by_version,
        "chosen": chosen,
        "kinds": [(movement, counts[movement]) for movement in Movement if counts[movement]],
        "page": page,
        "table": table.table(page),
        "crumbs": [Crumb("Inventarios", reverse("transmission:inventories"))],
    }
    return render(request, "transmission/inventory_changes.html", context)


def _derived(request: Request, case: Case, factor: str) -> derivations.Derived:
    """θ reads every line of the last calculation."""
    if factor != Derivation.Factor.THETA or (calculation := case.latest_calculation()) is None:
        return derivations.derive(case, factor)
    rows, version = source_of(calculation)
    source = kept.Source(rows, [version, current_set().sha256])

    def attempt() -> Any:
        """The page shows a refusal beside β, so that is kept too."""
        try:
            return derivations.derive(case, factor), ""
        except UserError as error:
            return [], str(error)

    derived, refusal = kept.value(request, f"Cálculo de θ de {case}", source, tuple[list[DerivedTheta], str], attempt)
    if refusal:
        raise UserError(refusal)
    return list(derived)


@for_staff
def factors(request: Request, pk: int) -> HttpResponse:
    case, sections = transmission_case(request, pk), []
    for factor in Derivation.Factor:
        adopted = Derivation.objects.filter(pk__in=[inputs.derivation_in_force(case, factor)]).first()
        section: dict[str, Any] = {"factor": factor, "is_adopted": bool(adopted and adopted.values)}
        try:
            derived = _derived(request, case, factor)
        except UserError as error:
            derived, section["error"] = [], str(error)
        section |= {
            "explanation": Explanation(
                factor.value, f"{factor.label}, calculado ahora", tuple(map(_STEPS[factor], derived))
            ),
            "in_use": derivations.values_in_use(case, derived),
            "seen": derivations.fingerprint(derived),
            "is_current": adopted is not None and derivations.is_adopted(adopted, derived),
        }
        sections.append(section)
    context = {"case": case, "sections": sections, "may_edit": request.user.is_officer and case.is_editable}
    return render(request, "transmission/factors.html", context | {"crumbs": case_crumbs(case)})


@for_officers
@require_POST
def adopt(request: Request, pk: int, factor: str) -> HttpResponse:
    case = transmission_case(request, pk)
    if factor not in Derivation.Factor.values:
        raise Http404
    derived = [] if "discard" in request.POST else _derived(request, case, factor)
    if derived and request.POST.get("seen") != derivations.fingerprint(derived):
        raise UserError("Los datos han cambiado desde que abrió la página. Revise los valores.")

    def save() -> str:
        derivations.adopt(request.user, case, Derivation.Factor(factor), derived)
        return reverse("transmission:factors", args=[pk])

    return act(request, save, "Guardado. Hay que calcular de nuevo.")


@for_staff_and_parties
def plans(request: Request, pk: int) -> HttpResponse:
    calculation = calculation_or_404(request, pk)
    summary = results.summary_of(calculation, results.scope_of(request.user))
    context = {
        "summary": summary,
        "tables": [oversight.plans_table(summary.plans), oversight.plan_kinds_table(summary.plans)],
        "charts": oversight.plan_charts(summary.plans),
        "cautions": results.cautions_in(calculation, results.scope_of(request.user)).filter(concern="plan"),
    }
    return render(request, "transmission/plans.html", calculation_frame(request, calculation) | context)


@for_staff
def study_list(request: Request, pk: int) -> HttpResponse:
    calculation = calculation_or_404(request, pk)

    def simulate(form: forms.WhatIfForm) -> str:
        chosen = form.cleaned_data["parameter_set"]
        for notice in form.notices:
            messages.info(request, notice)
        return studies.start_what_if(request.user, calculation, chosen, form.term, form.corrections).get_absolute_url()

    return form_page(
        request,
        bind(request, forms.WhatIfForm, calculation=calculation),
        simulate,
        template="transmission/studies.html",
        studies=Study.objects.filter(calculation=calculation).select_related("made_by").defer("report")[:30],
        **calculation_frame(request, calculation),
    )


@for_staff
@require_POST
def start_study(request: Request, pk: int, kind: str) -> HttpResponse:
    calculation = calculation_or_404(request, pk)
    if kind not in (Study.Kind.PROJECTION, Study.Kind.LATER_YEARS):
        raise Http404
    return act(request, lambda: studies.start_study(request.user, calculation, Study.Kind(kind)).get_absolute_url())


@for_staff
def study(request: Request, pk: int) -> HttpResponseBase:
    found = get_object_or_404(Study, pk=pk)
    if request.GET.get("exportar"):
        return files.download(found.workbook)
    crumbs = calculation_crumbs(
        found.calculation, Crumb("Simular", reverse("transmission:studies", args=[found.calculation_id]))
    )
    return render(
        request, "transmission/study.html", {"study": found, "report": Report.load(found.report), "crumbs": crumbs}
    )
