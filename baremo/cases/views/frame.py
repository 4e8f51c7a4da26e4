"""What surrounds every page of an expediente: its title, steps and tabs."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse

from baremo.cases.models import Case, State
from baremo.cases.procedures import contributors
from baremo.cases.selectors import cases_for
from baremo.core.access import Request
from baremo.core.navigation import Crumb

_PATH: list[State] = [state for state in State if state is not State.ARCHIVED]


def case_or_404(request: Request, pk: int) -> Case:
    return get_object_or_404(cases_for(request.user), pk=pk)


def case_crumbs(case: Case, *more: Crumb) -> list[Crumb]:
    return [Crumb("Expedientes", reverse("cases:list")), Crumb(case.reference, case.get_absolute_url()), *more]


def case_frame(request: Request, case: Case) -> dict[str, Any]:
    def tab(label: str, name: str) -> Crumb:
        return Crumb(label, reverse(f"cases:{name}", args=[case.pk]))

    reached = _PATH.index(State(case.state)) if case.state in _PATH else -1
    steps = [
        (case.state_label(state), "current" if index == reached else "done" if index < reached else "")
        for index, state in enumerate(_PATH)
    ]
    tabs = [
        tab("Resumen", "case"),
        *(found for contributor in contributors(case) for found in contributor.tabs(case, request.user)),
        *([tab("Redacción", "wording")] if request.user.is_regulator else []),
        tab("Documentos", "documents"),
        tab("Notificaciones", "notifications"),
        tab("Mensajes", "threads"),
        tab("Historial", "timeline"),
    ]
    may_edit = request.user.is_officer and case.is_editable
    return {"case": case, "steps": steps, "tabs": tabs, "may_edit": may_edit, "crumbs": case_crumbs(case)[:1]}
