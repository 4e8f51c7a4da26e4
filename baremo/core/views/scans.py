from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from baremo.core.access import Request, for_anyone_signed_in, for_staff, require
from baremo.core.models import Scan
from baremo.core.scanning import clamd, gate, services
from baremo.core.views.support import act, paged


def _daemon() -> dict[str, Any]:
    try:
        return {"version": clamd.version() if clamd.is_set() else ""}
    except clamd.Unanswered as error:
        return {"fault": str(error)}


@for_anyone_signed_in
def scans(request: Request) -> HttpResponse:
    context = {"title": "Antivirus", "page": paged(request, gate.unclean_for(request.user).order_by("-pk"))}
    return render(request, "core/scans.html", context | (_daemon() if request.user.is_regulator else {}))


@for_staff
@require_POST
def scan_again(request: Request, pk: int) -> HttpResponse:
    require(request.user.is_administrator)
    scan = get_object_or_404(Scan, pk=pk)

    def again() -> str:
        services.scan_again(request.user, scan)
        return reverse("core:scans")

    return act(request, again, "Se analizará de nuevo.")
