from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.http import require_POST

from baremo.cases.views.frame import case_crumbs
from baremo.core.access import Request, for_officers
from baremo.core.errors import UserError
from baremo.core.formatting import counted
from baremo.core.navigation import Crumb
from baremo.core.output.tables import Heading, Table, code
from baremo.core.views.support import PAGE_SIZE, act, bind, form_page
from baremo.remuneration.transmission.forms import DisposalForm
from baremo.remuneration.transmission.models import Disposal
from baremo.remuneration.transmission.rules.faults import Concern
from baremo.remuneration.transmission.selectors.cautions import pending
from baremo.remuneration.transmission.services import cautions
from baremo.remuneration.transmission.views.results import calculation_or_404

_COLUMNS: dict[str, str] = {
    Concern.ESTIMATE: "vi_reconocido",
    Concern.AUDIT: "vi_real",
    Concern.RETIREMENT: "fecha_baja",
}
"""What a correction for each kind of warning usually changes."""


@for_officers
def dispose(request: Request, pk: int) -> HttpResponse:
    """The address names the warnings: some by their ids, or all the pending ones of a kind."""
    calculation = calculation_or_404(request, pk)
    back = Crumb("Avisos", reverse("transmission:cautions", args=[pk]))
    ids = [text[:18] for text in request.GET.getlist("aviso") if text.isdecimal()]
    found = pending(calculation).filter(**({"pk__in": ids} if ids else {"concern": request.GET.get("tipo", "")}))
    chosen = list(found[: cautions.MOST_AT_ONCE])

    def save(form: DisposalForm) -> str:
        if not chosen or len(chosen) < len(set(ids)):
            raise UserError("Esos avisos ya no están todos pendientes. Vuelva a la lista.")
        cautions.dispose(request.user, calculation, chosen, **form.cleaned_data)
        return back.url

    rows = [(caution.code or caution.company, caution.text) for caution in chosen[:PAGE_SIZE]]
    title = "Avisos" if len(rows) == len(chosen) else f"Los {len(rows)} primeros"
    return form_page(
        request,
        bind(
            request,
            DisposalForm,
            case=calculation.case,
            initial={"column": _COLUMNS.get(chosen[0].concern)} if chosen else {},
        ),
        save,
        done="Avisos tramitados.",
        title=f"Tramitar {counted(len(chosen), 'aviso', 'avisos')}",
        introduction="Lo tramitado sigue así al calcular de nuevo. Si se requiere, la empresa lee el motivo.",
        blockers=[] if chosen else ["No ha marcado ningún aviso pendiente."],
        columns=Table(title, [code("Sobre"), Heading("Aviso")], rows),
        submit="Tramitar",
        crumbs=case_crumbs(calculation.case, back),
    )


@for_officers
@require_POST
def reopen(request: Request, pk: int, disposal_pk: int) -> HttpResponse:
    disposal = get_object_or_404(Disposal, pk=disposal_pk, case=calculation_or_404(request, pk).case)

    def save() -> str:
        cautions.reopen(request.user, disposal)
        return reverse("transmission:cautions", args=[pk])

    return act(request, save, "El aviso vuelve a estar pendiente.")
