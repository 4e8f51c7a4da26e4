"""Writing the document: one text at a time, with its versions and its comments."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from django.contrib import messages
from django.forms import BooleanField
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from baremo.cases import forms
from baremo.cases.models import Case, Comment, TextVersion
from baremo.cases.procedures import PROCEDURES, procedure_of
from baremo.cases.rich import outline
from baremo.cases.rich.comparing import difference, lost_marks
from baremo.cases.rich.composing import ADDED, Composition, Place, render_edition
from baremo.cases.rich.fields import Fields
from baremo.cases.rich.markup import cleaned, parsed, visible_text
from baremo.cases.selectors import standard_texts
from baremo.cases.services import texts
from baremo.cases.views.frame import case_crumbs, case_or_404
from baremo.cases.views.leaks import warned
from baremo.core import files
from baremo.core.access import Request, for_officers, for_staff, require
from baremo.core.errors import UserError
from baremo.core.models import IssuingBody
from baremo.core.navigation import Crumb
from baremo.core.views.support import act, bind, form_page

_NO_CALCULATION = "El documento se redacta sobre un cálculo. Calcule primero."
_VERSIONS_SHOWN = 30


def composed(case: Case) -> Composition:
    if (composition := outline.composition_of(case)) is None:
        raise UserError(_NO_CALCULATION)
    return composition


def outline_crumb(case: Case) -> Crumb:
    return Crumb("Redacción", reverse("cases:wording", args=[case.pk]))


def _place(composition: Composition, key: str) -> Place:
    """One of the document's, a clause to be added, or a text that has lost its place."""
    if key in composition.places:
        return composition.places[key]
    for numbered in composition.root.xpath("//*[@data-list]"):
        if key == numbered.get("data-list") + ADDED:
            numbered.append(clause := numbered.makeelement("div", {"data-clause": key}))
            return Place(key, f"Nuevo {numbered.get('data-noun')}", None, "", None, clause)
    if key not in composition.edition.texts:
        raise Http404
    return Place(key, "Texto sin sitio en el documento", None, "", composition.edition.texts[key])


@for_staff
def text(request: Request, pk: int, key: str) -> HttpResponse:
    case, user = case_or_404(request, pk), request.user
    composition = composed(case)
    place = _place(composition, key)
    standard = standard_texts(case.procedure).get(key)
    start = standard if user.is_administrator and standard else place
    seen = place.version.pk if place.version else None
    initial = {"html": outline.shown(composition, start.html), "title": start.title, "seen": seen}
    form = bind(request, forms.TextForm, initial=initial)
    if not place.has_title:
        del form.fields["title"]

    def save(form: forms.TextForm) -> str:
        html, title = cleaned(form.cleaned_data["html"]), form.cleaned_data.get("title", "")
        if faults := composition.resolve(parsed(html)):
            raise UserError(f"El texto {faults[0]}")
        if key.endswith(ADDED) and not html:
            raise UserError("Escriba el texto.")
        saved_as = texts.new_clause_key(key.removesuffix(ADDED)) if key.endswith(ADDED) else key
        if user.is_administrator:
            texts.write_standard(user, case.procedure, saved_as, html, title)
            return reverse("cases:standard_texts")
        document = [other.html for other in composition.places.values()]
        if "uncovers" not in request.POST and (lost := list(lost_marks(place.html, html, document))):
            form.fields["uncovers"] = BooleanField(label="No es confidencial: guardarlo así", required=False)
            raise UserError(" ".join(lost))
        version = {"title": title, "seen": form.cleaned_data["seen"], "basis": place.basis, "label": place.label}
        texts.write_text(user, case, saved_as, html, **version)
        if typed := outline.typed_in(place, html):
            messages.warning(request, f"Hay cifras tecleadas, que no seguirán al cálculo: {'; '.join(typed)}.")
        return f"{outline_crumb(case).url}#{saved_as}"

    context: dict[str, Any] = {
        "title": place.label,
        "case": case,
        "place": place,
        "seen": seen,
        "html": outline.shown(composition, place.html, marks_typed=place.is_written),
        "notes": outline.reasons_to_review(composition, place),
        "may_write": user.is_administrator or (user.is_officer and case.is_editable),
        "editor": _editor(case, composition),
        "versions": list(_versions(case, composition, place, standard)),
        "comments": case.comments.filter(key=key).select_related("written_by", "resolved_by"),
        "comment_form": forms.CommentForm(),
        "crumbs": case_crumbs(case, outline_crumb(case)),
    }
    return warned(
        request, case, form_page(request, form, save, done="Guardado.", template="cases/text.html", **context)
    )


def _editor(case: Case, composition: Composition) -> dict[str, Any]:
    listed = sorted(composition.fields.listed.items(), key=lambda item: (item[1].group != "Generales", item[1].group))
    return {
        "fields": [(group, list(found)) for group, found in groupby(listed, lambda item: item[1].group)],
        "item_fields": procedure_of(case).item_fields,
        "targets": [(key, label, composition.targets[key]) for key, label in composition.target_labels.items()],
        "parties": case.parties.all(),
    }


def _versions(
    case: Case, composition: Composition, place: Place, standard: TextVersion | None
) -> Iterator[tuple[TextVersion, str]]:
    """The latest first, each against the one before it. The body's own wording, against the text as it is."""

    def reading(version: TextVersion | None) -> str:
        return outline.shown(composition, place.standard if version is None or version.is_reset else version.html)

    if standard and standard.html != place.html:
        yield standard, difference(reading(place.version), reading(standard))
    versions = list(case.texts.filter(key=place.key).select_related("written_by", "inherited_from__case").reverse())
    for version, earlier in list(zip(versions, [*versions[1:], None], strict=False))[:_VERSIONS_SHOWN]:
        yield version, difference(reading(earlier), reading(version))


@for_officers
@require_POST
def restore(request: Request, pk: int, key: str) -> HttpResponse:
    """Back to a version or, with none, to what Baremo composes."""
    case = case_or_404(request, pk)
    place, wanted, seen = _place(composed(case), key), request.POST.get("version"), request.POST.get("seen", "")
    offered = [*case.texts.filter(key=key), standard_texts(case.procedure).get(key)]
    version = next((found for found in offered if found and str(found.pk) == wanted and not found.is_reset), None)

    def save() -> str:
        seen_id = int(seen[:18]) if seen.isdecimal() else None
        if version is None:
            texts.reset_text(request.user, case, key, seen_id, place.label)
        else:
            kept = {"title": version.title, "basis": place.basis, "label": place.label}
            texts.write_text(request.user, case, key, version.html, seen=seen_id, **kept)
            for warning in lost_marks(place.html, version.html, [place.html]):
                messages.error(request, warning)
        return f"{outline_crumb(case).url}#{key}"

    return warned(request, case, act(request, save, "Hecho. La versión anterior se conserva."))


@for_officers
@require_POST
def move(request: Request, pk: int, key: str) -> HttpResponse:
    case = case_or_404(request, pk)
    if not (found := composed(case).root.xpath("//*[@data-clause=$key]", key=key)):
        raise Http404
    numbered = found[0].getparent()
    keys = numbered.xpath("*[@data-number or @data-clause=$key]/@data-clause", key=key)
    index = keys.index(key)
    keys.insert(max(0, index + (-1 if "up" in request.POST else 1)), keys.pop(index))

    def save() -> str:
        texts.reorder(request.user, case, numbered.get("data-list"), keys)
        return f"{outline_crumb(case).url}#{key}"

    return act(request, save)


@for_staff
@require_POST
def comment(request: Request, pk: int, key: str) -> HttpResponse:
    case = case_or_404(request, pk)

    def save(form: forms.CommentForm) -> str:
        texts.comment(request.user, case, key[:120], form.cleaned_data["comment"])
        return outline.url_of(case, key)

    crumbs = case_crumbs(case, Crumb("Texto", outline.url_of(case, key)))
    return form_page(
        request, bind(request, forms.CommentForm), save, title="Comentar", submit="Comentar", crumbs=crumbs
    )


@for_staff
@require_POST
def resolve_comment(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Comment, pk=pk)

    def save() -> str:
        texts.resolve(request.user, found)
        return outline_crumb(found.case).url

    return act(request, save, "Comentario resuelto.")


@for_staff
def figure(request: Request, pk: int) -> HttpResponse:
    """For the editor, which cannot list every installation's."""
    found = Fields(case_or_404(request, pk).latest_calculation(), IssuingBody.load()).get(request.GET.get("nombre", ""))
    return JsonResponse({"text": found and found.text})


@for_staff
def preview(request: Request, pk: int) -> HttpResponse:
    case = case_or_404(request, pk)
    form = forms.DraftForm(request.GET, case=case)
    if not form.is_valid():
        raise UserError("Elija una de las versiones.")
    if (draft := outline.draft_of(case, form.cleaned_data["audience"])) is None:
        raise UserError(_NO_CALCULATION)
    return files.download_bytes(f"vista-previa-{draft[1].audience.slug}.pdf", render_edition(*draft))


@for_staff
def standards(request: Request) -> HttpResponse:
    if request.method == "POST":
        require(request.user.is_administrator)
        version = get_object_or_404(
            TextVersion, case=None, pk=re.sub(r"\D", "", request.POST.get("version", ""))[:18] or 0
        )

        def withdraw() -> str:
            texts.write_standard(request.user, version.procedure, version.key, None)
            return request.path

        return act(request, withdraw, "Retirado. Los expedientes ya abiertos lo conservan.")
    groups = [
        (
            procedure.label,
            Case.objects.filter(procedure=key, calculations__isnull=False).first(),
            [(version, visible_text(version.html, "…")) for version in standard_texts(key).values()],
        )
        for key, procedure in PROCEDURES.items()
    ]
    return render(request, "cases/standard_texts.html", {"title": "Textos del organismo", "groups": groups})
