"""What the pages of assignments, pledges and changes of details share."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from baremo.core import files
from baremo.core.access import Request, for_staff_and_parties
from baremo.core.navigation import Crumb
from baremo.deficit.models import Assignment, HolderDetails, Pledge
from baremo.deficit.selectors import holders
from baremo.deficit.services.acts import read_notices

_SELECTORS: dict[str, Any] = {
    "assignment": holders.assignments_for,
    "pledge": holders.pledges_for,
    "details": holders.details_for,
}


def filing_page(
    request: Request,
    filing: Assignment | Pledge | HolderDetails,
    facts: Sequence[tuple[str, str]],
    actions: Mapping[str, str],
    **context: Any,
) -> HttpResponse:
    """`actions` gives the label of each route that this user may take next, the main one first."""
    read_notices(request.user, filing.get_absolute_url())
    buttons = [Crumb(label, reverse(f"deficit:{name}", args=[filing.pk])) for name, label in actions.items()]
    return render(request, "deficit/filing.html", {"filing": filing, "facts": facts, "buttons": buttons, **context})


@for_staff_and_parties
def document(request: Request, pk: int, kind: str) -> HttpResponseBase:
    return files.download(get_object_or_404(_SELECTORS[kind](request.user), pk=pk).document)
