"""The draft parameter set, with its effect on the open expedientes."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_POST

from baremo.cases.models import ParameterPreview
from baremo.cases.services import parameters
from baremo.core.access import Request, for_staff
from baremo.core.forms import Form
from baremo.core.money import from_cents
from baremo.core.navigation import Crumb
from baremo.core.output.tables import Heading, Table, Value, amount, code
from baremo.core.parameters import drafts
from baremo.core.parameters.tables import TABLES
from baremo.core.views.support import act, bind, form_page, paged


class NewDraftForm(Form):
    name = forms.CharField(label="Nombre del borrador", max_length=200, help_text="Por ejemplo, la norma que aplica.")


def _effects_table(preview: ParameterPreview) -> Table:
    rows: list[tuple[Value, ...]] = []
    for effect in preview.effects:
        for key, after in sorted(effect["after"].items()):
            before = effect["before"].get(key, 0)
            rows.append((effect["case"], str(effect["year"]), key, *map(from_cents, (before, after, after - before))))
        if not effect["after"]:
            rows.append((effect["case"], str(effect["year"]), "No se puede calcular", None, None, None))
    headings = [code("Expediente"), Heading("Ejercicio"), Heading("Sujeto")]
    headings += map(amount, ("En vigor (€)", "Con el borrador (€)", "Diferencia (€)"))
    return Table("Efecto en los expedientes abiertos", headings, rows)


@for_staff
def draft_page(request: Request) -> HttpResponse:
    def start(form: NewDraftForm) -> str:
        drafts.start_draft(request.user, form.cleaned_data["name"])
        return request.path

    context: dict[str, Any] = {"crumbs": [Crumb("Parámetros", reverse("core:parameters"))]}
    if draft := drafts.open_draft():
        preview, changes = parameters.current_preview(draft), drafts.differences(draft)
        page = paged(request, changes.rows)
        context |= {
            "draft": draft,
            "page": page,
            "unconfirmed": drafts.unconfirmed_rows(draft),
            "changes": Table(changes.title, changes.headings, list(page)),
            "preview": preview,
            "effects": preview and _effects_table(preview),
            "blockers": list(parameters.publication_blockers(request.user, draft))[:30],
            "tables": [
                Crumb(table.label, reverse(f"admin:{table.model.lower().replace('.', '_')}_changelist"))
                for table in TABLES.values()
            ],
        }
    return form_page(request, bind(request, NewDraftForm), start, template="cases/parameter_draft.html", **context)


@for_staff
@require_POST
def preview(request: Request) -> HttpResponse:
    return act(request, lambda: parameters.start_preview(request.user).get_absolute_url())


@for_staff
@require_POST
def publish(request: Request) -> HttpResponse:
    def save() -> str:
        parameters.publish(request.user, request.POST.get("seen", ""))
        return reverse("core:parameters")

    return act(request, save, "Parámetros publicados. Los cálculos abiertos quedan desactualizados.")


@for_staff
@require_POST
def discard(request: Request) -> HttpResponse:
    def save() -> str:
        drafts.discard_draft(request.user)
        return reverse("core:parameters")

    return act(request, save, "Borrador descartado.")
