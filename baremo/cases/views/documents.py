"""The expediente's documents, and the wording of its resolution."""

from collections import Counter
from dataclasses import replace
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from baremo.cases import forms
from baremo.cases.editions import COMPLETE, PUBLIC, Audience, Edition
from baremo.cases.models import Case
from baremo.cases.procedures import procedure_of
from baremo.cases.rich import outline
from baremo.cases.selectors import calculations_for, documents_for
from baremo.cases.services import documents, leaks, opening
from baremo.cases.views.frame import case_crumbs, case_frame, case_or_404
from baremo.cases.views.leaks import warned
from baremo.cases.workflow import TRANSITIONS
from baremo.core import files
from baremo.core.access import Request, for_officers, for_staff, for_staff_and_parties, public
from baremo.core.errors import UserError
from baremo.core.navigation import Crumb
from baremo.core.views.support import act, bind, form_page, paged


@for_staff_and_parties
def document_list(request: Request, pk: int) -> HttpResponse:
    case = case_or_404(request, pk)
    page = paged(request, documents_for(request.user).filter(case=case).order_by("-number"))
    return render(request, "cases/documents.html", case_frame(request, case) | {"page": page})


@public
def download(request: HttpRequest, pk: int) -> HttpResponseBase:
    return files.download(get_object_or_404(documents_for(request.user), pk=pk).file)


@for_officers
def add(request: Request, pk: int) -> HttpResponse:
    case = case_or_404(request, pk)
    back = Crumb("Documentos", reverse("cases:documents", args=[pk]))

    def save(form: forms.DocumentForm) -> str:
        documents.add_document(request.user, case, **form.cleaned_data)
        return back.url

    form = bind(request, forms.DocumentForm, case=case)
    crumbs = case_crumbs(case, back)
    return form_page(request, form, save, title="Incorporar un documento", submit="Incorporar", crumbs=crumbs)


@for_staff
@require_POST
def draft(request: Request, pk: int) -> HttpResponse:
    calculation = get_object_or_404(calculations_for(request.user), pk=pk)
    form = bind(request, forms.DraftForm, case=calculation.case)
    if not form.is_valid():
        raise UserError("Elija una de las versiones.")
    audience = form.cleaned_data["audience"]
    step = TRANSITIONS.get(request.POST.get("step", ""))
    back = reverse("cases:step", args=[calculation.case_id, step.key]) if step else ""
    return act(request, lambda: documents.start_draft(request.user, calculation, audience, back).get_absolute_url())


def _preview(case: Case, key: str, text: str, audience: Audience) -> list[str]:
    procedure, calculation = procedure_of(case), case.latest_calculation()
    edition = replace(Edition.standalone(), audience=audience, wording={key: text})
    return edition.paragraphs(
        key, procedure.passages[key].default, procedure.figures(calculation) if calculation else {}
    )


@for_staff
def wording(request: Request, pk: int) -> HttpResponse:
    case = case_or_404(request, pk)
    written = dict(case.passages.values_list("key", "text"))

    def save(form: forms.PublicTablesForm) -> str:
        opening.choose_public_tables(request.user, case, form.cleaned_data["tables"])
        return request.path

    passages = [
        (key, passage.label, bool(written.get(key)), _preview(case, key, written.get(key, ""), COMPLETE))
        for key, passage in procedure_of(case).passages.items()
    ]
    form = bind(request, forms.PublicTablesForm, case=case)
    context: dict[str, Any] = case_frame(request, case) | {"passages": passages}
    if composition := outline.composition_of(case):
        comments = list(case.comments.filter(resolved_by=None).select_related("written_by"))
        context |= {
            "entries": list(outline.outline(composition, Counter(found.key for found in comments))),
            "faults": composition.faults,
            "orphans": [(found, outline.shown(composition, found.html)) for found in composition.orphans()],
            "comments": comments,
            "draft_form": forms.DraftForm(case=case),
        }
    return form_page(request, form, save, done="Guardado.", template="cases/wording.html", **context)


@for_officers
def passage(request: Request, pk: int, key: str) -> HttpResponse:
    case = case_or_404(request, pk)
    procedure = procedure_of(case)
    if key not in procedure.passages:
        raise Http404
    label, default = procedure.passages[key]
    latest, back = case.passages.filter(key=key).last(), Crumb("Redacción", reverse("cases:wording", args=[pk]))
    form = bind(
        request, forms.PassageForm, initial={"text": (latest and latest.text) or default, "seen": latest and latest.pk}
    )
    context: dict[str, Any] = {
        "title": label,
        "placeholders": procedure.placeholders,
        "crumbs": case_crumbs(case, back),
    }
    if "preview" in request.POST and form.is_valid():
        try:
            opening.check_wording(procedure, text := form.cleaned_data["text"])
            context["previews"] = [(a.label, _preview(case, key, text, a)) for a in (COMPLETE, PUBLIC)]
        except UserError as error:
            form.add_error("text", str(error))
        return render(request, "cases/passage.html", context | {"form": form})

    def save(form: forms.PassageForm) -> str:
        opening.write_passage(request.user, case, key, **form.cleaned_data)
        return back.url

    page = form_page(request, form, save, done="Pasaje guardado.", template="cases/passage.html", **context)
    return warned(request, case, page)


@for_officers
def withdraw(request: Request, pk: int) -> HttpResponse:
    document = get_object_or_404(documents_for(request.user), pk=pk)
    back = Crumb("Documentos", reverse("cases:documents", args=[document.case_id]))

    def save(form: forms.ReasonForm) -> str:
        leaks.withdraw(request.user, document, form.cleaned_data["reason"])
        return back.url

    return form_page(
        request,
        bind(request, forms.ReasonForm),
        save,
        done="Ya no es público.",
        title=f"Retirar de la vista del público: {document.file.name}",
        introduction="Sigue en el expediente, como confidencial. Quien ya lo haya descargado lo conserva.",
        submit="Retirar",
        crumbs=case_crumbs(document.case, back),
    )
