from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from baremo.core import held
from baremo.core.access import Request, for_anyone_signed_in
from baremo.core.templatetags.baremo import moment


@for_anyone_signed_in
def held_filing(request: Request, token: UUID) -> HttpResponse:
    filing = next((found for found in held.filings(request.user) if found.token == token), None)
    if filing is None:
        raise Http404
    if not (filing.is_waiting or filing.is_seen):
        filing.is_seen = True
        filing.save()
    if filing.filed_at_url:
        for message in filing.messages:
            messages.success(request, message)
        messages.info(request, f"Este es el resultado de lo que envió el {moment(filing.arrived_at)}.")
        return redirect(filing.filed_at_url)
    return render(request, "core/held.html", {"title": filing.label, "filing": filing})
