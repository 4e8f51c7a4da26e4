"""Calling a view with no browser behind it: for a filing that had to wait, and for a page that a job prepares."""

from typing import Any
from urllib.parse import unquote, urlsplit

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase, QueryDict
from django.urls import resolve

from baremo.core.errors import UserError
from baremo.core.models import User


class Messages(list[str]):
    """Takes the place of the session's messages."""

    def add(self, level: int, message: str, extra_tags: str = "") -> None:
        self.append(str(message))


class Rerun(HttpRequest):
    """A user's request, made again in their name and with the rights that they have now."""

    htmx = False

    def __init__(self, user: User, address: str, method: str = "GET") -> None:
        super().__init__()
        parts = urlsplit(address)
        self.user, self.method, self._messages = user, method, Messages()
        self.path = self.path_info = unquote(parts.path)
        self.GET, self.META["QUERY_STRING"] = QueryDict(parts.query), parts.query

    @property
    def messages(self) -> list[str]:
        return self._messages

    def answer(self) -> HttpResponseBase:
        try:
            self.resolver_match = match = resolve(self.path)
            view: Any = match.func
            if not (self.user.is_active and view.audience(self.user)):
                raise PermissionDenied
            return view(self, *match.args, **match.kwargs)
        except (Http404, PermissionDenied) as error:
            raise UserError("Su cuenta ya no tiene acceso a esa página.") from error
