"""The figures and files of a year."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from baremo.core.access import Request, for_officers, for_staff
from baremo.core.formatting import euros
from baremo.core.forms import RowForm, TableForm
from baremo.core.intake import Number
from baremo.core.models import UploadRow
from baremo.core.money import from_cents
from baremo.core.navigation import Crumb
from baremo.core.output.tables import Heading, Link, Table
from baremo.core.output.workbook import columns_table
from baremo.core.uploads.selectors import uploads_for, versions
from baremo.core.views.support import act, bind, form_page
from baremo.core.views.uploads import template_download
from baremo.settlements.stranded.forms import FiguresForm
from baremo.settlements.stranded.rules.coal import PRICE_CAP_FROM
from baremo.settlements.stranded.rules.terms import GENERATORS, YEARS
from baremo.settlements.stranded.selectors.calendar import subject_of_year
from baremo.settlements.stranded.selectors.inputs import upload_in_force
from baremo.settlements.stranded.selectors.years import Year
from baremo.settlements.stranded.services import data
from baremo.settlements.stranded.views.frame import crumbs, year_or_404, year_url


def _typed(year: Year) -> dict[str, Any]:
    if (found := year.figures) is None:
        return {}
    amounts = {name: found.typed(name) for name in ("fixed", "maximum", "deviations", "correction")}
    return amounts | {
        "rate": found.percent,
        "tariff_price": found.price,
        "currency": found.currency,
        "source": found.source,
    }


@for_officers
def figures(request: Request, number: int) -> HttpResponse:
    year = year_or_404(request, number)
    settlement = year.versions["settlement"]
    omit = ["correction" if number == YEARS[0] else "deviations"]
    omit += ["tariff_price"] if number <= PRICE_CAP_FROM[0] else []
    omit += ["fixed"] if settlement else []

    def save(form: FiguresForm) -> str:
        data.enter_figures(request.user, number, **form.cleaned_data)
        return year_url(number)

    return form_page(
        request,
        bind(request, FiguresForm, omit=omit, initial=_typed(year)),
        save,
        done="Cifras guardadas.",
        title=f"Cifras de {number}",
        introduction=settlement
        and f"La retribución fija, {euros(from_cents(settlement['cents']))}, se toma de: {settlement['name']}.",
        submit="Guardar",
        crumbs=crumbs(number),
    )


def _kind(number: int, name: str) -> data.YearFile:
    if name not in data.FILES or number not in data.FILES[name].years:
        raise Http404
    return data.FILES[name]


@for_staff
def rows(request: Request, number: int, name: str) -> HttpResponse:
    kind, year = _kind(number, name), year_or_404(request, number)
    schema, may_edit = kind.table, request.user.is_officer and not year.is_closed
    in_force = upload_in_force(number, schema)
    version = in_force.version if in_force else 0
    headings = [Heading(column.label, is_figure=isinstance(column.field, Number)) for column in schema.columns]
    shown = []
    for row in UploadRow.objects.filter(upload=in_force).order_by("number") if in_force else ():
        cells, url = schema.display(row.cells), reverse("stranded:row", args=[number, name, version, row.number])
        cells["empresa"] = GENERATORS.get(cells["empresa"], cells["empresa"])
        shown.append(
            [str(row.number), *(cells.get(column, "") for column in schema.by_name), *[Link("Editar", url)] * may_edit]
        )
    history = uploads_for(request.user).filter(kind=kind.key, subject=subject_of_year(number)).defer("report")
    return form_page(
        request,
        bind(request, TableForm),
        lambda form: data.send_file(request.user, number, name, **form.cleaned_data).get_absolute_url(),
        template="stranded/data.html",
        year=year,
        kind=kind,
        version=version,
        may_edit=may_edit,
        table=Table(f"Versión {version}", [Heading("Fila"), *headings, *[Heading("Acción")] * may_edit], shown),
        rows=[(upload, kind.label) for upload in history[:20]],
        columns=columns_table(schema),
        crumbs=crumbs(number),
    )


@for_staff
def template(request: Request, number: int, name: str, extension: str) -> HttpResponse:
    return template_download(_kind(number, name), number, extension)


@for_officers
def edit_row(request: Request, number: int, name: str, version: int, row: int) -> HttpResponse:
    """Row 0 is a new one."""
    kind, back = _kind(number, name), reverse("stranded:data", args=[number, name])
    stored = UploadRow.objects.filter(upload__in=versions(kind.key, number, subject_of_year(number)))
    cells = get_object_or_404(stored, upload__version=version, number=row).cells if row else None

    def put(typed: dict[str, str] | None) -> str:
        data.put_row(request.user, number, name, version, row, typed)
        return back

    if row and "quitar" in request.POST:
        return act(request, lambda: put(None), "Fila quitada.")
    return form_page(
        request,
        bind(request, RowForm, schema=kind.table, row=cells),
        lambda form: put(form.row),
        done="Fila guardada.",
        title=f"{kind.label} de {number}",
        submit="Guardar",
        second=("quitar", "Quitar la fila") if row else None,
        crumbs=crumbs(number, Crumb(kind.label, back)),
    )
