from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.sessions.middleware import SessionMiddleware
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseNotFound, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin
from django.utils.http import url_has_allowed_host_and_scheme

from baremo.core import arrival, locking
from baremo.core.errors import Busy, UnderWay, UserError
from baremo.core.models import Instance
from baremo.core.views.busy import busy_page

DEMO_OUTSIDE_DEMO_MODE = (
    "Estos datos son de demostración y solo se sirven con la orden «demo». "
    "Para una instancia real, indique otra carpeta en BAREMO_DATA_DIR u otra base de datos en DATABASE_URL."
)


class ArrivalMiddleware:
    """Gives a request its time of arrival, and the short waits of something that a person is waiting for."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with arrival.at(request.META.get(arrival.ENVIRON_KEY) or timezone.now()), locking.brief_waits():
            return self.get_response(request)


class NulMiddleware(MiddlewareMixin):
    """Nothing is named with a NUL, and PostgreSQL refuses even to look for one."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        if "\0" not in request.path and "%00" not in request.META.get("QUERY_STRING", ""):
            return None
        if request.path.startswith("/api/v1/"):
            return JsonResponse({"error": "Esa dirección no existe."}, status=404)
        return HttpResponseNotFound(render_to_string("404.html"))


class PatientSessionMiddleware(SessionMiddleware):
    """A page that is ready is sent even if the database is too busy to note it in the session."""

    def process_response(self, request: HttpRequest, response: Any) -> Any:
        with suppress(Busy):
            return super().process_response(request, response)
        return response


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
        if isinstance(error, UnderWay):
            return redirect(error.url)
        if isinstance(error, Busy):
            return busy_page(request)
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
