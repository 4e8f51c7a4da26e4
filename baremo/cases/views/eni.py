from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render

from baremo.cases.eni.export import Export
from baremo.cases.views.frame import case_crumbs, case_or_404
from baremo.core import kept
from baremo.core.access import Request, for_staff_and_parties
from baremo.core.views.support import paged


@for_staff_and_parties
def index(request: Request, pk: int) -> HttpResponse:
    export = Export(request.user, case := case_or_404(request, pk))
    context = {
        "title": "Exportar en formato ENI" if request.user.is_regulator else "Su copia del expediente",
        "case": case,
        "obstacles": export.obstacles(),
        "warnings": export.warnings(),
        "page": paged(request, list(enumerate(export.pieces, 1))),
        "crumbs": case_crumbs(case),
    }
    return render(request, "cases/eni.html", context)


@for_staff_and_parties
def download(request: Request, pk: int) -> HttpResponseBase:
    export = Export(request.user, case_or_404(request, pk))
    return kept.streamed(request, export.name, export.source(), export.write)
