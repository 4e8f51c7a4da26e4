"""What the pages of assignments, pledges and changes of details share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from baremo.core import files
from baremo.core.access import Request, for_staff_and_parties
from baremo.core.forms import Form
from baremo.core.models import Party, User
from baremo.core.navigation import Crumb
from baremo.core.views.support import form_page
from baremo.deficit.models import Assignment, HolderDetails, Pledge, Right
from baremo.deficit.selectors import holders
from baremo.deficit.selectors.rights import Standing
from baremo.deficit.services.acts import read_notices
from baremo.deficit.views.frame import crumbs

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


def filing_crumbs(right: Right, filing: Assignment | Pledge | None = None) -> list[Crumb]:
    more = [Crumb(str(filing), filing.get_absolute_url())] if filing else []
    return crumbs(right, Crumb("Cesiones", reverse("deficit:assignments", args=[right.year])), *more)


def own_holders(user: User, standing: Standing) -> list[Party]:
    return [party for party in standing.parties.values() if user.may_act_for(party)]


def step_page(
    request: Request, filing: Assignment | Pledge, form: Form, label: str, text: str, action: Callable[[Any], object]
) -> HttpResponse:
    def take(valid: Form) -> str:
        action(valid.cleaned_data)
        return filing.get_absolute_url()

    return form_page(
        request, form, take, title=label, submit=label, introduction=text, crumbs=filing_crumbs(filing.right, filing)
    )
