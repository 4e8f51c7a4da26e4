from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from baremo.allegations import forms, reviews
from baremo.allegations.claims import claim_kind
from baremo.allegations.models import Claim, Point
from baremo.allegations.selectors import points_for
from baremo.allegations.services import drafting, filing
from baremo.allegations.views.reading import allegation_crumbs, allegation_or_404, list_crumbs, point_or_404
from baremo.cases.selectors import public_cases
from baremo.cases.views.frame import case_crumbs, case_or_404
from baremo.cases.views.leaks import warned
from baremo.core import held
from baremo.core.access import Request, for_anyone_signed_in, for_officers, require
from baremo.core.checks import Review
from baremo.core.formatting import short_date
from baremo.core.forms import Form, ReadTableForm
from baremo.core.intake import read_table
from baremo.core.navigation import Crumb
from baremo.core.output.workbook import columns_table
from baremo.core.views.checks import check_page
from baremo.core.views.support import act, bind, form_page


@for_anyone_signed_in
def start(request: Request, pk: int) -> HttpResponse:
    require(not request.user.is_regulator)
    case = get_object_or_404(public_cases(), pk=pk)
    last_day = min(filter(None, map(case.term_of, request.user.represented)), default=case.hearing_ends_on)
    return form_page(
        request,
        bind(request, forms.StartForm, user=request.user),
        lambda form: drafting.start_draft(request.user, case, form.cleaned_data.get("party")).get_absolute_url(),
        title=f"Alegar en {case}",
        introduction=(
            f"El plazo acaba el {short_date(last_day)}. El regulador no ve el borrador hasta que usted lo "
            "presenta. Desde entonces es público, con su nombre, salvo lo que marque como confidencial."
        ),
        submit="Empezar el borrador",
        crumbs=[Crumb(case.reference, reverse("cases:public_case", args=[pk]))],
    )


@for_officers
def paper(request: Request, pk: int) -> HttpResponse:
    case = case_or_404(request, pk)
    return form_page(
        request,
        bind(request, forms.PaperForm, initial={"received_on": timezone.localdate()}),
        lambda form: drafting.start_paper(request.user, case, **form.cleaned_data).get_absolute_url(),
        title="Registrar un escrito recibido en papel",
        introduction="A continuación lo presentará, con sus puntos o sin ellos, o indicará que no tiene alegaciones.",
        submit="Continuar",
        crumbs=case_crumbs(case),
    )


@for_anyone_signed_in
def new_point(request: Request, pk: int) -> HttpResponse:
    allegation, user = allegation_or_404(request, pk), request.user
    split_by = user if allegation.filed_at and user.is_officer else None
    return _point_form(request, Point(allegation=allegation, split_by=split_by), "Añadir un punto")


@for_anyone_signed_in
def edit_point(request: Request, pk: int) -> HttpResponse:
    return _point_form(request, point_or_404(request, pk), "Editar el punto")


def _point_form(request: Request, point: Point, title: str) -> HttpResponse:
    def save(form: forms.PointForm) -> str:
        drafting.save_point(request.user, point, **form.cleaned_data)
        return point.get_absolute_url()

    initial = {"title": point.title, "text": point.text, "is_confidential": point.is_confidential}
    form, crumbs = bind(request, forms.PointForm, initial=initial), allegation_crumbs(request, point.allegation)
    context: dict[str, Any] = {"title": title, "submit": "Guardar el punto", "crumbs": crumbs}
    if not (point.split_by_id and request.user.is_officer):
        return form_page(request, form, save, **context)
    introduction = "Resuma una cuestión del escrito. Saldrá así en el documento que se apruebe."
    return warned(request, point.allegation.case, form_page(request, form, save, introduction=introduction, **context))


@for_anyone_signed_in
def add_brief(request: Request, pk: int) -> HttpResponse:
    allegation = allegation_or_404(request, pk)

    def save(form: forms.BriefForm) -> str:
        drafting.add_brief(request.user, allegation, **form.cleaned_data)
        return allegation.get_absolute_url()

    return form_page(
        request,
        bind(request, forms.BriefForm),
        save,
        done="Subido al borrador. Aún falta presentarlo.",
        title="Subir el escrito en PDF",
        introduction="Se añade a lo ya subido: si lo sustituye, quite el anterior en «Adjuntos»."
        if allegation.evidence.exists()
        else "",
        submit="Subir",
        crumbs=allegation_crumbs(request, allegation),
    )


@for_anyone_signed_in
def add_evidence(request: Request, pk: int) -> HttpResponse:
    allegation = allegation_or_404(request, pk)

    def save(form: forms.EvidenceForm) -> str:
        drafting.add_evidence(request.user, allegation, **form.cleaned_data)
        return allegation.get_absolute_url()

    form, crumbs = bind(request, forms.EvidenceForm), allegation_crumbs(request, allegation)
    return form_page(request, form, save, title="Adjuntar ficheros", submit="Adjuntar", crumbs=crumbs)


@for_anyone_signed_in
def claims_file(request: Request, pk: int) -> HttpResponse:
    point = point_or_404(request, pk)
    allegation = point.allegation
    if (kind := claim_kind(allegation.case, allegation.party)) is None:
        raise Http404
    schema, form = kind.schema(allegation.case), bind(request, ReadTableForm)
    if form.is_valid():  # read before the transaction, which other users wait for
        file = form.cleaned_data["file"]
        reading = read_table(file.path.read_bytes(), schema, form.cleaned_data["mark"], name=file.name)

    def save(form: ReadTableForm) -> str:
        drafting.add_claims_file(request.user, point, file, reading, schema)
        for notice in reading.notices:
            messages.info(request, notice)
        return point.get_absolute_url()

    return form_page(
        request,
        form,
        save,
        done="Pretensiones añadidas.",
        title="Añadir pretensiones desde un fichero",
        introduction="Una fila por pretensión. Si alguna tiene errores, no se añade ninguna. "
        "Si no puede cargarlo y el plazo apremia, preséntelo como un adjunto más del escrito.",
        columns=columns_table(schema),
        submit="Añadir",
        crumbs=allegation_crumbs(request, allegation),
    )


@for_anyone_signed_in
@require_POST
def remove(request: Request, pk: int) -> HttpResponse:
    allegation = allegation_or_404(request, pk)
    kind, _, number = request.POST.get("part", "").partition(":")
    parts: dict[str, QuerySet] = {
        "punto": points_for(request.user).filter(allegation=allegation),
        "adjunto": allegation.evidence.all(),
        "pretension": Claim.objects.filter(point__allegation=allegation),
    }

    def delete() -> str:
        if kind == "borrador":
            drafting.remove(request.user, allegation, allegation)
            return list_crumbs(request, allegation)[-1].url
        if kind not in parts or not number.isdecimal():
            raise Http404
        drafting.remove(request.user, allegation, get_object_or_404(parts[kind], pk=number[:18]))
        return allegation.get_absolute_url()

    return act(request, delete)


@for_anyone_signed_in
@held.filing("Escrito de alegaciones")
def submit(request: Request, pk: int) -> HttpResponse:
    allegation = allegation_or_404(request, pk)
    if request.method == "POST":
        declares_none = request.POST.get("intent") == "none"
    elif allegation.filed_at:
        return redirect(allegation)
    else:
        declares_none = "ninguna" in request.GET or not (allegation.points.exists() or allegation.evidence.exists())

    def file(form: Form) -> str:
        return filing.file_allegation(request.user, allegation, declares_none=declares_none).get_absolute_url()

    return check_page(
        request,
        bind(request, Form),
        file,
        review=Review() if allegation.filed_at else reviews.before_filing(allegation, declares_none=declares_none),
        subject=allegation.case,
        title="Declarar que no hay alegaciones" if declares_none else "Presentar el escrito",
        template="allegations/check.html",
        facts_title="Lo que se presenta",
        introduction="Una vez presentado no se puede cambiar.",
        intent="none" if declares_none else "",
        allegation=allegation,
        public_points=reviews.public_version(allegation),
        crumbs=allegation_crumbs(request, allegation),
    )


@for_anyone_signed_in
@require_POST
def receipt(request: Request, pk: int) -> HttpResponse:
    """For a filing whose receipt could not be rendered at the time."""
    allegation = allegation_or_404(request, pk)
    if allegation.filed_at is None:
        raise Http404
    return act(request, lambda: filing.queue_receipt(request.user, allegation).get_absolute_url())
