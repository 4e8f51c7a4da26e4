"""The demo fills in while it is served. Until it has, signing in works and every other page shows the progress."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from baremo.core import background, kept

_ALWAYS_SERVED = ("account_login", "account_logout", "core:health")
_PROGRAM_WAITS_SECONDS = 280


@dataclass
class Filling:
    percent: int = 0
    message: str = "Empezando"
    has_failed: bool = False
    ended: threading.Event = field(default_factory=threading.Event)

    def report(self, percent: int, message: str) -> None:
        self.percent, self.message = percent, message


_under_way: list[Filling] = []


def start(work: Callable[[Filling], None]) -> None:
    def fill() -> None:
        try:
            work(filling)
            _under_way.clear()
        finally:
            filling.has_failed = bool(_under_way)
            filling.ended.set()

    _under_way.append(filling := Filling())
    threading.Thread(target=background.perform, args=[fill], name="baremo-demo", daemon=True).start()


class FillingMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, *view: object) -> HttpResponse | None:
        filling, match = next(iter(_under_way), None), request.resolver_match
        if filling is None or (match and match.view_name in _ALWAYS_SERVED):
            return None
        if not kept.is_browser(request) and filling.ended.wait(_PROGRAM_WAITS_SECONDS) and not filling.has_failed:
            return None
        context = {"title": "Preparando la demostración", "filling": filling}
        return render(request, "demo/filling.html", context, status=200 if kept.is_browser(request) else 503)
