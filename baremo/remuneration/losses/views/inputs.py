"""A year's hourly data: what there is, what is missing, and sending more."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from baremo.cases.forms import ReasonForm
from baremo.cases.selectors import cases_for
from baremo.core import held
from baremo.core.access import Request, for_officers, for_officers_and_parties, for_staff_and_parties, require
from baremo.core.formatting import MONTHS
from baremo.core.forms import TableForm
from baremo.core.models import Upload
from baremo.core.navigation import Crumb
from baremo.core.output.workbook import columns_table
from baremo.core.uploads.selectors import uploads_for
from baremo.core.views.support import bind, form_page, paged
from baremo.core.views.uploads import template_download
from baremo.remuneration.losses import PROCEDURE_KEY, PROCEDURE_KEYS, forms
from baremo.remuneration.losses.intake.schemas import DISTRIBUTORS
from baremo.remuneration.losses.rules.methods import CASE_YEARS, HOURLY_YEARS, YEARLY_LAG, YEARLY_YEARS
from baremo.remuneration.losses.selectors import inputs as selectors
from baremo.remuneration.losses.selectors.calendars import calendars_of
from baremo.remuneration.losses.selectors.inputs import METERED_YEARS, Input
from baremo.remuneration.losses.services import inputs
from baremo.remuneration.losses.services.kinds import KINDS, Kind
from baremo.remuneration.losses.views.rows import row_page, rows_table


def year_crumbs(request: Request, year: int) -> list[Crumb]:
    """Also the gate of every page of a year."""
    require(selectors.handles_data(request.user))
    if year not in METERED_YEARS:
        raise Http404
    return [Crumb("Pérdidas", reverse("losses:index")), Crumb(f"Datos de {year}", reverse("losses:year", args=[year]))]


def _kind(request: Request, slug: str) -> Kind:
    if slug not in selectors.inputs_for(request.user):
        raise Http404
    return KINDS[Input(slug)]


@for_staff_and_parties
def index(request: Request) -> HttpResponse:
    require(selectors.handles_data(request.user))
    form = forms.YearForm(request.GET if "year" in request.GET else None)
    if form.is_valid():
        return redirect("losses:year", form.cleaned_data["year"])
    cases, this_year = list(cases_for(request.user).filter(procedure__in=PROCEDURE_KEYS)), timezone.localdate().year
    hourly, yearly = ([case for case in cases if case.procedure == key] for key in PROCEDURE_KEYS)
    years = {this_year - 1, this_year, *selectors.years_with_data(request.user)}
    years |= {case.year - 1 for case in hourly} | {case.year - YEARLY_LAG for case in yearly}
    context = {
        "form": form,
        "rows": [
            (
                year,
                len(selectors.in_force(year)[Input.METERING]),
                _uses(year),
                [c for c in hourly if c.year == year + 1],
            )
            for year in sorted(years, reverse=True)
        ],
        "yearly": [(year, year - YEARLY_LAG, [case for case in yearly if case.year == year]) for year in YEARLY_YEARS],
    }
    return render(request, "losses/index.html", context)


def _uses(year: int) -> dict[str, int | None]:
    """The incentives that the metering of a year serves."""
    is_open = year + 1 in CASE_YEARS and year + 1 not in YEARLY_YEARS
    return {
        "hourly": year + 1 if year + 1 in HOURLY_YEARS else None,
        "simulated": year + 1 if is_open and year + 1 not in HOURLY_YEARS else None,
        "yearly": year + YEARLY_LAG if year + YEARLY_LAG in YEARLY_YEARS else None,
    }


@for_staff_and_parties
def year_page(request: Request, year: int) -> HttpResponse:
    crumbs, held, sources = year_crumbs(request, year), selectors.in_force(year), selectors.inputs_for(request.user)
    charted = [source for source in (Input.METERING, Input.PRICES) if source in sources]
    context = {
        "year": year,
        "uses": _uses(year),
        "crumbs": crumbs[:1],
        "cases": cases_for(request.user).filter(procedure=PROCEDURE_KEY, year=year + 1),
        "panel": {
            "year": year,
            "inputs": [(KINDS[source], held[source]) for source in sources],
            "breaches": selectors.breaches_of(year).filter(withdrawn_at=None).count(),
        },
        "calendars": [calendar for source in charted for calendar in calendars_of(source, year, held[source])],
    }
    return render(request, "losses/year.html", context)


@for_staff_and_parties
@held.filing("Envío de datos horarios")
def input_page(request: Request, year: int, slug: str) -> HttpResponse:
    crumbs, kind, user = year_crumbs(request, year), _kind(request, slug), request.user
    source, withdrawn = kind.source, selectors.withdrawals(year)
    held = selectors.in_force(year)[source]
    form_class = (
        forms.MeteringForm if source is Input.METERING else forms.PublishedForm if source.accumulates else TableForm
    )
    page = paged(request, uploads_for(user).filter(kind=kind.key, year=year).defer("report"))
    has_rows = source is Input.DISTRIBUTORS and held

    def month(upload: Upload) -> str:
        return MONTHS[selectors.month_of(upload) - 1] if source is Input.METERING else ""

    return form_page(
        request,
        bind(request, form_class, initial={"month": request.GET.get("mes")}),
        lambda form: inputs.send(user, source, year, **form.cleaned_data).get_absolute_url(),
        template="losses/input.html",
        year=year,
        kind=kind,
        may_send=inputs.may_send(user, source),
        calendars=calendars_of(source, year, held),
        table=rows_table(request, held[0], DISTRIBUTORS, "losses:edit_distributor") if has_rows else None,
        page=page,
        history=[(upload, month(upload), upload in held, withdrawn.get(upload.pk)) for upload in page],
        columns=columns_table(kind.columns),
        crumbs=crumbs,
    )


@for_officers
def edit_distributor(request: Request, year: int, number: int | None = None) -> HttpResponse:
    kind = KINDS[Input.DISTRIBUTORS]
    return row_page(
        request,
        forms.DistributorForm,
        crumbs=[*year_crumbs(request, year), Crumb(kind.label, kind.url(year))],
        current=next(iter(selectors.in_force(year)[kind.source]), None),
        number=number,
        enter=lambda seen, row: inputs.enter_distributor(request.user, year, seen, number, row),
    )


@for_officers_and_parties
def withdraw(request: Request, year: int, slug: str, pk: int) -> HttpResponse:
    crumbs, kind = year_crumbs(request, year), _kind(request, slug)
    upload = get_object_or_404(uploads_for(request.user), pk=pk, kind=kind.key, year=year)

    def save(form: ReasonForm) -> str:
        inputs.withdraw(request.user, kind.source, upload, form.cleaned_data["reason"])
        return kind.url(year)

    return form_page(
        request,
        bind(request, ReasonForm),
        save,
        done="Envío retirado.",
        title=f"Retirar «{upload.file.name}»",
        introduction="Se conserva, pero deja de usarse en los cálculos nuevos. No vuelve ninguna versión anterior.",
        submit="Retirar",
        crumbs=[*crumbs, Crumb(kind.label, kind.url(year))],
    )


@for_staff_and_parties
def template(request: Request, year: int, slug: str, extension: str) -> HttpResponse:
    year_crumbs(request, year)
    return template_download(_kind(request, slug), year, extension)
