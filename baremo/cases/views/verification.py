"""Checking a calculation's seal, and repeating it."""

from dataclasses import dataclass
from datetime import datetime
from functools import partial
from uuid import uuid4

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from baremo.cases.decisions import CALCULATIONS
from baremo.cases.models import Calculation
from baremo.cases.procedures import procedure_of
from baremo.cases.selectors import calculations_for
from baremo.cases.views.frame import case_crumbs
from baremo.core import kept, progress
from baremo.core.access import Request, for_staff
from baremo.core.models import Upload
from baremo.core.navigation import Crumb
from baremo.core.views.support import paged


@dataclass
class Verification:
    made_at: datetime
    faults: list[str]
    differences: list[str]
    explanations: list[str]


def _verification(calculation: Calculation) -> Verification:
    progress.report(15, "Comprobando el sello")
    faults = list(CALCULATIONS.faults(calculation))
    progress.report(45, "Repitiendo el cálculo")
    replay = CALCULATIONS.replay(calculation)
    return Verification(timezone.now(), faults, replay.differences, replay.explanations)


def _rows_read(calculation: Calculation) -> int:
    groups = (rows for rows in CALCULATIONS.sources(calculation) if isinstance(rows, QuerySet))
    return sum(sum(rows.values_list("row_count", flat=True)) for rows in groups if rows.model is Upload)


@for_staff
def verify_calculation(request: Request, pk: int) -> HttpResponse:
    calculation, occasion = get_object_or_404(calculations_for(request.user), pk=pk), request.GET.get("vez")
    # A check that was kept says nothing of today, so each click asks for its own.
    source = kept.Source(_rows_read(calculation), [pk, occasion])
    if kept.is_large(source) and not occasion:
        return redirect(f"{request.path}?vez={uuid4().hex}")
    title = f"Verificación del cálculo {calculation.number} de {calculation.case}"
    checked = kept.value(request, title, source, Verification, partial(_verification, calculation))
    context = {
        "calculation": calculation,
        "rules_version": procedure_of(calculation.case).rules_version,
        "checked": checked,
        "differences": paged(request, checked.differences),
        "crumbs": case_crumbs(calculation.case, Crumb(f"Cálculo {calculation.number}", calculation.get_absolute_url())),
    }
    return render(request, "cases/verify_calculation.html", context)
