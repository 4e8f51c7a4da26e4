"""The main menu. Each app adds its own entries."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from baremo.core.accounts import sessions, sign_on
from baremo.core.models import IssuingBody, User


class Crumb(NamedTuple):
    label: str
    url: str


_ENTRIES: dict[tuple[int, str], tuple[str, str, Callable[[User], bool] | None]] = {}


def add(position: int, label: str, url_name: str, shown_to: Callable[[User], bool] | None = None) -> None:
    """Without `shown_to`, visitors see the entry too."""
    _ENTRIES[position, label] = (label, url_name, shown_to)


def page_context(request: HttpRequest) -> dict[str, Any]:
    def menu() -> list[Crumb]:
        user = getattr(request, "user", None)
        return [
            Crumb(label, reverse(url_name))
            for _, (label, url_name, shown_to) in sorted(_ENTRIES.items())
            if shown_to is None or (user and user.is_authenticated and shown_to(user))
        ]

    # Functions, which a template calls only if it shows them.
    return {
        "menu": menu,
        "demo_mode": settings.DEMO_MODE,
        "sign_on_name": sign_on.provider_name,
        "previous_sign_in": lambda: sessions.previous_sign_in(request),
        "needs_second_factor": lambda: isinstance(request.user, User) and sessions.needs_second_factor(request.user),
        "data_controller": lambda: IssuingBody.load().name,
    }
