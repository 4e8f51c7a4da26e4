"""Inventories, and the files that an officer keeps in an expediente."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from baremo.cases.models import Case, State
from baremo.cases.selectors import cases_for
from baremo.cases.views.frame import case_crumbs
from baremo.core import held
from baremo.core.access import Request, for_officers, for_officers_and_parties, for_staff, for_staff_and_parties
from baremo.core.forms import TableForm
from baremo.core.intake import Number
from baremo.core.models import Upload, UploadRow
from baremo.core.navigation import Crumb
from baremo.core.output.tables import Heading, Link, Table
from baremo.core.output.workbook import columns_table
from baremo.core.uploads.kinds import KINDS
from baremo.core.uploads.selectors import uploads_for
from baremo.core.views.support import act, bind, form_page, paged
from baremo.core.views.uploads import template_download
from baremo.remuneration.transmission import forms
from baremo.remuneration.transmission.procedure import TRANSMISSION
from baremo.remuneration.transmission.rules.parameters import YEARS
from baremo.remuneration.transmission.selectors.overview import inventories_left, upload_in_force
from baremo.remuneration.transmission.services import corrections, uploads
from baremo.remuneration.transmission.services.uploads import CASE_FILES, INVENTORY_KIND, CaseFile


def transmission_case(request: Request, pk: int) -> Case:
    return get_object_or_404(cases_for(request.user), pk=pk, procedure=TRANSMISSION.key)


def _usual_year(request: Request) -> int:
    if (asked := request.GET.get("ejercicio", "")) in map(str, YEARS):
        return int(asked)
    cases = cases_for(request.user).filter(procedure=TRANSMISSION.key).order_by("-pk")
    if case := cases.filter(state=State.INQUIRY, rectifies=None).first() or cases.order_by("-year").first():
        return min(case.year + bool(case.approved_id), YEARS[-1])
    return min(max(timezone.localdate().year + 1, YEARS[0]), YEARS[-1])


@for_staff_and_parties
def inventories(request: Request) -> HttpResponse:
    page = paged(request, uploads_for(request.user).filter(kind=INVENTORY_KIND.key).defer("report"))
    context = {"page": page, "rows": [(upload, INVENTORY_KIND.label) for upload in page], "year": _usual_year(request)}
    context["left"] = inventories_left(request.user, YEARS.stop)
    return render(request, "transmission/inventories.html", context)


@for_officers_and_parties
@held.filing("Envío de un inventario")
def upload_inventory(request: Request) -> HttpResponse:
    def send(form: forms.InventoryForm) -> str:
        values = form.cleaned_data
        upload = uploads.send_inventory(
            request.user, values["party"], values["year"], values["file"], values["mark"], form.attachments
        )
        return upload.get_absolute_url()

    year, party = _usual_year(request), request.GET.get("empresa")
    last = Upload.objects.filter(kind=INVENTORY_KIND.key, uploaded_by=request.user).order_by("pk").last()
    is_retry = last and last.state == Upload.State.REJECTED and party in (None, str(last.party_id))
    rejected = last if is_retry and last and last.party and request.user.may_act_for(last.party) else None
    initial = {"year": year, "party": rejected.party_id if rejected else party}
    form = bind(request, forms.InventoryForm, user=request.user, initial=initial)
    if rejected and not form.is_bound:
        form.offer_those_of(rejected)
    return form_page(
        request,
        form,
        send,
        template="transmission/upload_inventory.html",
        year=year,
        left=inventories_left(request.user, year),
        columns=columns_table(INVENTORY_KIND.schema(year)),
        crumbs=[Crumb("Inventarios", reverse("transmission:inventories"))],
    )


@for_staff_and_parties
def template(request: Request, key: str, year: int, extension: str) -> HttpResponse:
    if year not in YEARS or not (key == INVENTORY_KIND.key or (key in CASE_FILES and request.user.is_regulator)):
        raise Http404
    return template_download(KINDS[key], year, extension)


@for_officers
@require_POST
def admit(request: Request, pk: int, upload_pk: int) -> HttpResponse:
    case, upload = transmission_case(request, pk), get_object_or_404(uploads_for(request.user), pk=upload_pk)

    def save() -> str:
        corrections.admit_inventory(request.user, case, upload)
        return case.get_absolute_url()

    return act(request, save, "Inventario admitido. Hay que calcular de nuevo.")


def _kind(key: str) -> CaseFile:
    if key not in CASE_FILES:
        raise Http404
    return CASE_FILES[key]


@for_staff
def data(request: Request, pk: int, key: str) -> HttpResponse:
    case, kind = transmission_case(request, pk), _kind(key)
    in_force, may_edit = upload_in_force(case, key), request.user.is_officer and case.is_editable
    page = paged(request, UploadRow.objects.filter(upload=in_force).order_by("number"), 100)
    headings = [Heading(column.label, is_figure=isinstance(column.field, Number)) for column in kind.stored.columns]
    rows = [[kind.stored.display(row.cells).get(name, "") for name in kind.stored.by_name] for row in page]
    if may_edit and kind.is_editable:
        headings.append(Heading("Acción"))
        for cells, row in zip(rows, page, strict=True):
            cells.append(Link("Editar", reverse("transmission:edit_row", args=[pk, key, row.number])))

    def send(form: TableForm) -> str:
        return uploads.send_case_file(request.user, case, key, **form.cleaned_data).get_absolute_url()

    history = uploads_for(request.user).filter(kind=key, subject=case.subject).defer("report")[:20]
    return form_page(
        request,
        bind(request, TableForm),
        send,
        template="transmission/data.html",
        case=case,
        kind=kind,
        in_force=in_force,
        may_edit=may_edit,
        page=page,
        table=Table(f"Versión {in_force.version}" if in_force else "", headings, rows),
        rows=[(upload, kind.label) for upload in history],
        columns=columns_table(kind.schema(case.year)),
        crumbs=case_crumbs(case),
    )


@for_officers
def edit_row(request: Request, pk: int, key: str, number: int | None = None) -> HttpResponse:
    case, kind = transmission_case(request, pk), _kind(key)
    if not kind.is_editable:
        raise Http404
    in_force, back = upload_in_force(case, key), Crumb(kind.label, reverse("transmission:data", args=[pk, key]))
    row = None if number is None else get_object_or_404(UploadRow, upload=in_force, number=number).cells
    form = bind(request, forms.DataRowForm, schema=kind.schema(case.year), row=row)
    form.initial["seen"] = in_force and in_force.pk

    def save(form: forms.DataRowForm) -> str:
        cells = None if "remove" in request.POST else form.row
        uploads.enter_row(request.user, case, key, form.cleaned_data["seen"], number, cells)
        return back.url

    return form_page(
        request,
        form,
        save,
        done="Guardado como una versión nueva.",
        title=f"{kind.label}: {'editar' if row else 'añadir'} una fila",
        submit="Guardar",
        second=("remove", "Quitar esta fila") if row else None,
        crumbs=case_crumbs(case, back),
    )
