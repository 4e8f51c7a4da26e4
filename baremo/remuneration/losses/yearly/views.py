"""A year's balances, and a calculation down to each distributor's explanation."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from baremo.cases.selectors import calculations_for, cases_for
from baremo.cases.views.frame import case_crumbs
from baremo.core.access import Request, for_officers, for_staff, for_staff_and_parties
from baremo.core.forms import TableForm
from baremo.core.navigation import Crumb
from baremo.core.output.tables import Link, Table
from baremo.core.output.workbook import columns_table
from baremo.core.uploads.selectors import uploads_for
from baremo.core.views.support import bind, form_page, paged
from baremo.core.views.uploads import template_download
from baremo.remuneration.losses import YEARLY_KEY
from baremo.remuneration.losses.forms import DistributorRowForm
from baremo.remuneration.losses.rules.methods import YEARLY_LAG, YEARLY_YEARS
from baremo.remuneration.losses.views.listing import ORDERS, listing_page
from baremo.remuneration.losses.views.rows import row_page, rows_table
from baremo.remuneration.losses.yearly import explanations, selectors, services
from baremo.remuneration.losses.yearly.documents import tables
from baremo.remuneration.losses.yearly.intake import BALANCES
from baremo.remuneration.losses.yearly.rules.records import Result
from baremo.remuneration.losses.yearly.selectors import Sealed
from baremo.remuneration.losses.yearly.services import BALANCES_KIND

_ORDERS = {**ORDERS, "perdidas": ("Más pérdidas", lambda line: -(line.result.balance.share or 0))}


def _crumbs(year: int) -> list[Crumb]:
    if year not in YEARLY_YEARS:
        raise Http404
    return [Crumb("Pérdidas", reverse("losses:index")), Crumb(f"Balances para {year}", BALANCES_KIND.url(year))]


@for_staff
def balances(request: Request, year: int) -> HttpResponse:
    crumbs, user, current = _crumbs(year), request.user, selectors.balances_upload(year)
    page = paged(request, uploads_for(user).filter(kind=BALANCES_KIND.key, year=year).defer("report"))
    return form_page(
        request,
        bind(request, TableForm),
        lambda form: services.send_balances(user, year, **form.cleaned_data).get_absolute_url(),
        template="losses/yearly/balances.html",
        year=year,
        metered=year - YEARLY_LAG,
        cases=cases_for(user).filter(procedure=YEARLY_KEY, year=year),
        lacking=current and selectors.lacking_data(year),
        table=current and rows_table(request, current, BALANCES, "yearly_losses:edit_balance"),
        page=page,
        history=[(upload, "", upload == current, None) for upload in page],
        columns=columns_table(BALANCES),
        crumbs=crumbs[:1],
    )


@for_officers
def edit_balance(request: Request, year: int, number: int | None = None) -> HttpResponse:
    return row_page(
        request,
        DistributorRowForm,
        crumbs=_crumbs(year),
        current=selectors.balances_upload(year),
        number=number,
        enter=lambda seen, row: services.enter_balance(request.user, year, seen, number, row),
        introduction=f"Las energías son las de {year - YEARLY_LAG}. Deje las dos vacías para sumarlas de las medidas "
        "horarias.",
        schema=BALANCES,
    )


@for_staff
def template(request: Request, year: int, extension: str) -> HttpResponse:
    _crumbs(year)
    return template_download(BALANCES_KIND, year, extension)


def _sealed(request: Request, pk: int) -> Sealed:
    return Sealed(get_object_or_404(calculations_for(request.user), pk=pk, case__procedure=YEARLY_KEY))


@for_staff_and_parties
def calculation_page(request: Request, pk: int) -> HttpResponse:
    sealed, user = _sealed(request, pk), request.user
    lines = sealed.lines_for(user)

    def table_of(named: list[tuple[Link, Result]]) -> Table:
        results, names = [result for _, result in named], {result.key: name for name, result in named}
        return tables.summary_table(results, sealed.year, names, is_projection=bool(sealed.caveat))

    return listing_page(
        request,
        sealed.calculation,
        lines,
        orders=_ORDERS,
        table_of=table_of,
        caveat=sealed.caveat,
        onward="a la explicación de sus cifras",
        warnings=list(sealed.warnings(lines, names_others=user.is_regulator)),
        counts=tables.headline([line.result for line in lines]) if len(lines) > 1 else [],
        sector=tables.sector_table(sealed.results[0].sector) if sealed.shows_sector(lines) else None,
        uploads=selectors.uploads_in(sealed.calculation.inputs) if user.is_regulator else [],
    )


@for_staff_and_parties
def distributor(request: Request, pk: int, key: str) -> HttpResponse:
    sealed = _sealed(request, pk)
    calculation, seen = sealed.calculation, sealed.lines_for(request.user)
    if (line := next((line for line in seen if line.party.key == key), None)) is None:
        raise Http404
    context = {
        "party": line.party,
        "result": line.result,
        "year": sealed.year,
        "metered": sealed.year - YEARLY_LAG,
        "remarks": tables.remarks(line.result),
        "caveat": sealed.caveat,
        "warnings": sealed.warnings([line], names_others=False),
        "explanation": explanations.explain(line.result, sealed.terms, shows_sector=sealed.shows_sector(seen)),
        "crumbs": case_crumbs(calculation.case, Crumb(f"Cálculo {calculation.number}", calculation.get_absolute_url())),
    }
    return render(request, "losses/yearly/distributor.html", context)
