"""What surrounds the pages of a right."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse

from baremo.core.access import Request
from baremo.core.navigation import Crumb
from baremo.deficit.models import Right
from baremo.deficit.selectors.rights import Standing, rights_for

_TABS = {"Calendario": "right", "Explicación": "trace", "Titulares": "register", "Cesiones": "assignments"}


def standing_or_404(request: Request, year: int) -> Standing:
    return Standing(get_object_or_404(rights_for(request.user), year=year))


def crumbs(right: Right | None = None, *more: Crumb) -> list[Crumb]:
    own = [Crumb(str(right), right.get_absolute_url())] if right else []
    return [Crumb("Déficit", reverse("deficit:index")), *own, *more]


def right_frame(standing: Standing) -> dict[str, Any]:
    right = standing.right
    tabs = [Crumb(label, reverse(f"deficit:{name}", args=[right.year])) for label, name in _TABS.items()]
    tabs.append(Crumb("Pagos", f"{reverse('deficit:payments')}?right={right.pk}"))
    return {"right": right, "terms": standing.terms, "schedule": standing.schedule, "tabs": tabs, "crumbs": crumbs()}
