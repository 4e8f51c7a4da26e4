"""A sealed calculation: by company, by group and by installation."""

from functools import cache, partial
from typing import Any

from django.conf import settings
from django.db.models import Count, QuerySet, Sum
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from baremo.cases.models import Calculation
from baremo.cases.selectors import calculations_for, documents_for, staleness
from baremo.cases.views.frame import case_crumbs
from baremo.core import kept, progress
from baremo.core.access import Request, for_staff_and_parties
from baremo.core.money import from_cents
from baremo.core.navigation import Crumb
from baremo.core.output.tables import Link
from baremo.core.uploads.selectors import uploads_for
from baremo.core.views.support import configured, exported, paged
from baremo.remuneration.transmission.documents import differences, live, summary_tables
from baremo.remuneration.transmission.documents.annexes import lines_table
from baremo.remuneration.transmission.models import Disposal
from baremo.remuneration.transmission.procedure import TRANSMISSION
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.faults import CONCERN_LABELS, Concern
from baremo.remuneration.transmission.selectors import results
from baremo.remuneration.transmission.selectors.cautions import pending, pending_by_concern, worklist
from baremo.remuneration.transmission.selectors.inputs import uploads_read
from baremo.remuneration.transmission.selectors.parameters import parameters_of
from baremo.remuneration.transmission.tables import InstallationFilter, InstallationListing


def _calculations(request: Request) -> QuerySet[Calculation]:
    return calculations_for(request.user).filter(case__procedure=TRANSMISSION.key)


def calculation_or_404(request: Request, pk: int) -> Calculation:
    return get_object_or_404(_calculations(request), pk=pk)


def calculation_crumbs(calculation: Calculation, *more: Crumb) -> list[Crumb]:
    return case_crumbs(calculation.case, Crumb(f"Cálculo {calculation.number}", calculation.get_absolute_url()), *more)


def source_of(*calculations: Calculation) -> kept.Source:
    """For what reads every line of those calculations."""
    beyond = settings.REQUEST_ROWS + 1
    rows = max(results.figures_in(calculation, None)[:beyond].count() for calculation in calculations)
    return kept.Source(rows, [[calculation.pk, calculation.sha256] for calculation in calculations])


def calculation_frame(request: Request, calculation: Calculation) -> dict[str, Any]:
    case = calculation.case
    pages = {
        "Resultados": "calculation",
        "Instalaciones": "installations",
        "Avisos": "cautions",
        "Planes de inversión": "plans",
        "Comparar": "compare",
    }
    if request.user.is_regulator:
        pages["Simular"] = "studies"
    is_working = request.user.is_regulator and case.is_editable
    return {
        "calculation": calculation,
        "case": case,
        "tabs": [Crumb(label, reverse(f"transmission:{name}", args=[calculation.pk])) for label, name in pages.items()],
        "stale": staleness(calculation) if is_working else "",
        "projection": results.summary_of(calculation, []).projection_reason,
        "crumbs": case_crumbs(case),
    }


@for_staff_and_parties
def calculation_page(request: Request, pk: int) -> HttpResponse:
    calculation, scope = calculation_or_404(request, pk), results.scope_of(request.user)
    summary = results.summary_of(calculation, scope)

    def linked(company: CompanyResult) -> Link:
        return Link(company.company.label, reverse("transmission:company", args=[pk, company.company.key]))

    context = calculation_frame(request, calculation) | {
        "summary": summary,
        "totals": summary_tables.totals_table(summary, linked),
        "groups": summary_tables.groups_table(summary),
        "chart": summary_tables.composition_chart(summary),
        "caution_count": results.cautions_in(calculation, scope).count(),
        "uploads": uploads_for(request.user).filter(pk__in=uploads_read(calculation.inputs)).defer("report"),
        "documents": documents_for(request.user).filter(calculation=calculation).order_by("-number")[:12],
    }
    return render(request, "transmission/calculation.html", context)


@for_staff_and_parties
def installations(request: Request, pk: int) -> HttpResponse:
    calculation, scope = calculation_or_404(request, pk), results.scope_of(request.user)
    summary = results.summary_of(calculation, scope)
    found = InstallationFilter(request.GET, results.figures_in(calculation, scope), summary)
    listing = configured(request, InstallationListing(found.qs.defer("cells")))
    if download := exported(
        request,
        "instalaciones",
        lambda: lines_table(results.lines_of(listing.data.data), summary.service_year),
        [str(calculation)],
        source=source_of(calculation),
    ):
        return download
    sums = found.qs.aggregate(**{name: Sum(f"{name}_cents", default=0) for name in ("vi", "ri", "rom", "revu")})
    context = {
        "filter": found,
        "listing": listing,
        "sums": {name: from_cents(int(value)) for name, value in sums.items()},
    }
    return render(request, "transmission/installations.html", calculation_frame(request, calculation) | context)


@for_staff_and_parties
def live_annex(request: Request, pk: int) -> HttpResponse:
    calculation = calculation_or_404(request, pk)

    def workbook() -> bytes:
        result = results.result_of(calculation, results.scope_of(request.user))
        progress.report(25, "Componiendo las fórmulas")
        return live.live_annex(result, parameters_of(calculation), f"{calculation} · Contiene información confidencial")

    return kept.download(request, live.FILE_NAME, source_of(calculation), workbook)


@for_staff_and_parties
def cautions(request: Request, pk: int) -> HttpResponse:
    calculation = calculation_or_404(request, pk)
    found, chosen = results.cautions_in(calculation, results.scope_of(request.user)), request.GET.get("tipo")
    counts = dict(found.order_by().values_list("concern").annotate(Count("pk")))
    waiting = pending_by_concern(calculation) if request.user.is_regulator else {}
    if request.user.is_regulator:
        found = pending(calculation) if "pendientes" in request.GET else worklist(calculation)
    page = paged(request, found.filter(concern=chosen) if chosen in counts else found)
    disposed = {caution: getattr(caution, "disposal", None) for caution in page}
    disposals = Disposal.objects.select_related("made_by").in_bulk(list(filter(None, disposed.values())))
    context = {
        "kinds": [(concern, label, counts[concern]) for concern, label in CONCERN_LABELS.items() if concern in counts],
        "chosen": chosen,
        "page": page,
        "rows": [(c, CONCERN_LABELS[Concern(c.concern)], disposals.get(pk)) for c, pk in disposed.items()],
        "pending": sum(waiting.values()),
        "pending_of_kind": next((count for concern, count in waiting.items() if concern == chosen), 0),
        "may_dispose": request.user.is_officer and calculation.case.is_editable,
    }
    return render(request, "transmission/cautions.html", calculation_frame(request, calculation) | context)


@for_staff_and_parties
def compare(request: Request, pk: int) -> HttpResponse:
    after = calculation_or_404(request, pk)
    others = list(_calculations(request).exclude(pk=pk).defer("inputs"))
    if asked := request.GET.get("con"):
        before = next((other for other in others if str(other.pk) == asked), None)
        if before is None:
            raise Http404
    else:
        related = (other for other in others if other.case_id in (after.case_id, after.case.rectifies_id))
        before = next((other for other in related if other.pk < pk), None)
    context: dict[str, Any] = {"others": others, "before": before}
    if before:
        comparison = cache(partial(results.comparison_of, before, after, results.scope_of(request.user)))
        source = source_of(before, after)
        if download := exported(
            request, "diferencias", lambda: differences.changed_lines_table(comparison().lines), source=source
        ):
            return download
        shown = kept.value(
            request,
            f"Comparación: {after}, frente a {before}",
            source,
            differences.Shown,
            lambda: differences.shown(comparison(), str(before), str(after)),
        )
        page = paged(request, shown.changed.rows)
        context |= {
            "causes": shown.causes.table(),
            "chart": shown.chart,
            "page": page,
            "changed": shown.changed.table(page),
        }
    return render(request, "transmission/compare.html", calculation_frame(request, after) | context)
