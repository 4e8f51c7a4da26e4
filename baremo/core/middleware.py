from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin
from django.utils.http import url_has_allowed_host_and_scheme

from baremo.core.errors import UserError
from baremo.core.models import Instance

DEMO_OUTSIDE_DEMO_MODE = (
    "Estos datos son de demostración y solo se sirven con la orden «demo». "
    "Para una instancia real, indique otra carpeta en BAREMO_DATA_DIR u otra base de datos en DATABASE_URL."
)


class AccessMiddleware(MiddlewareMixin):
    """Refuses every view that has not declared its audience. The admin and allauth check their own."""

    def process_view(self, request: HttpRequest, view: Callable[..., Any], *args: object) -> None:
        match = request.resolver_match
        if match and (match.app_name == "admin" or view.__module__.startswith("allauth.")):
            return
        audience = getattr(view, "audience", None)
        if audience is None or not audience(request.user):
            raise PermissionDenied

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        add_never_cache_headers(response)
        return response


class UserErrorMiddleware(MiddlewareMixin):
    """Shows a refusal that no form has claimed: on the page the user came from, or on one of its own."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, UserError):
            return None
        origin = request.headers.get("Referer")
        if request.method == "POST" and url_has_allowed_host_and_scheme(origin, request.get_host()):
            messages.error(request, str(error))
            return redirect(str(origin))
        return render(request, "core/refusal.html", {"message": str(error)}, status=409)


class DemoGuardMiddleware(MiddlewareMixin):
    """Keeps demo accounts from ever opening a real deployment, however it is served."""

    checked = False

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        if settings.DEMO_MODE or self.checked:
            return None
        if Instance.load().is_demo:
            return HttpResponse(DEMO_OUTSIDE_DEMO_MODE, status=503, content_type="text/plain; charset=utf-8")
        self.checked = True
        return None
