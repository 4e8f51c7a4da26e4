"""Closed by default: a view is reachable only if it says by whom."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest

from baremo.core.models import User

View = TypeVar("View", bound=Callable[..., Any])
Audience = Callable[[User], bool]


class Request(HttpRequest):
    """A request that has passed the login check."""

    user: User
    htmx: Any


def _for(audience: Audience) -> Callable[[View], View]:
    def mark(view: View) -> View:
        view.audience = audience  # type: ignore[attr-defined]
        return view

    return mark


for_anyone_signed_in = _for(lambda user: True)
"""The view must take its rows from selectors, which scope them to the user."""
for_staff = _for(lambda user: user.is_regulator)
for_staff_and_parties = _for(lambda user: user.is_regulator or bool(user.represented))
for_administrators = _for(lambda user: user.is_administrator)
for_officers = _for(lambda user: user.is_officer)
for_officers_and_parties = _for(lambda user: user.is_officer or bool(user.represented))


def public(view: View) -> View:
    return login_not_required(for_anyone_signed_in(view))


def require(allowed: bool) -> None:
    """For services, which check for themselves whichever door they are called through."""
    if not allowed:
        raise PermissionDenied
