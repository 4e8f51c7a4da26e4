"""How long a session lasts, and what it must have proved."""

import time
from collections.abc import Callable
from datetime import datetime
from typing import Any

from allauth.mfa import signals as factor_signals
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib import auth, messages
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin
from django_htmx.http import HttpResponseClientRefresh

from baremo.core.db import writes
from baremo.core.models import User

STARTED, SEEN, FACTOR = "baremo.started", "baremo.seen", "baremo.factor"
PREVIOUS_SIGN_IN = "baremo.previous"
ENROLMENT = (
    *("mfa_activate_totp", "account_reauthenticate", "account_logout"),
    *("accounts:sign_on", "accounts:sign_on_return", "accounts:accessibility", "accounts:privacy"),
)
"""All that is open to someone who must enrol a second factor."""
_FRESH_SECONDS = 15 * 60  # time enough to install an authenticator
_SEEN_EVERY_SECONDS = 300  # noting every request would make each page a write


def factor_of(user: User) -> int | None:
    return Authenticator.objects.filter(user=user, type=Authenticator.Type.TOTP).values_list("pk", flat=True).first()


def needs_second_factor(user: User) -> bool:
    if user.is_regulator:
        return settings.STAFF_NEED_SECOND_FACTOR
    return settings.PARTIES_NEED_SECOND_FACTOR and bool(user.represented)


def has_just_signed_in(request: HttpRequest) -> bool:
    return time.time() - request.session.get(STARTED, 0) < _FRESH_SECONDS


def previous_sign_in(request: HttpRequest) -> str:
    """In words, for its owner to notice one that was not theirs."""
    if PREVIOUS_SIGN_IN not in request.session:
        return ""
    if not (previous := request.session[PREVIOUS_SIGN_IN]):
        return "Este es su primer acceso."
    return f"Su acceso anterior fue el {timezone.localtime(datetime.fromisoformat(previous)):%d/%m/%Y a las %H:%M}."


@receiver(auth.user_logged_in)
def _start_clock(request: HttpRequest, **details: Any) -> None:
    request.session[STARTED] = request.session[SEEN] = time.time()


@receiver([factor_signals.authenticator_added, factor_signals.authenticator_used, factor_signals.authenticator_removed])
def _note_factor(request: HttpRequest, user: User, **details: Any) -> None:
    request.session[FACTOR] = factor_of(user)


def note_activity(request: HttpRequest) -> None:
    if time.time() - request.session.get(SEEN, 0) > min(_SEEN_EVERY_SECONDS, settings.SESSION_IDLE_SECONDS / 10):
        request.session[SEEN] = time.time()


def seconds_left(request: HttpRequest) -> int:
    """Until the session ends, if nothing more is asked of it."""
    now = time.time()
    idle_at = request.session.get(SEEN, now) + settings.SESSION_IDLE_SECONDS
    return int(min(idle_at, request.session.get(STARTED, now) + settings.SESSION_COOKIE_AGE) - now)


def _is_sign_in_or_out(request: HttpRequest) -> bool:
    return request.path in (reverse(settings.LOGIN_URL), reverse("account_logout"))


class SessionGuardMiddleware(MiddlewareMixin):
    """Ends a session that is too old, idle, or has not proved the account's present second factor."""

    def process_request(self, request: HttpRequest) -> None:
        if not request.user.is_authenticated:
            return
        session, now = request.session, time.time()
        idle = now - session.setdefault(SEEN, now)
        if idle > settings.SESSION_IDLE_SECONDS or now - session.setdefault(STARTED, now) > settings.SESSION_COOKIE_AGE:
            self._end(request, "Su sesión ha caducado. Acceda de nuevo.")
        elif session.get(FACTOR) != factor_of(request.user):
            self._end(request, "El segundo factor de su cuenta ha cambiado. Acceda de nuevo.")
        else:
            note_activity(request)

    def _end(self, request: HttpRequest, reason: str) -> None:
        auth.logout(request)
        messages.info(request, reason)

    def process_view(self, request: HttpRequest, view: Callable[..., Any], *args: object) -> HttpResponse | None:
        user, match = request.user, request.resolver_match
        needs_one = user.is_authenticated and needs_second_factor(user)
        if needs_one and not request.session.get(FACTOR) and not (match and match.view_name in ENROLMENT):
            return redirect("mfa_activate_totp")
        if request.method == "POST" and view.__module__.startswith("allauth.") and not _is_sign_in_or_out(request):
            writes(lambda: None)()  # allauth changes the account first, and its audit entry would find the lock stuck
        return None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        """A progress bar that outlives its session must not turn into the login page."""
        if "HX-Request" in request.headers and response.get("Location", "").startswith(reverse(settings.LOGIN_URL)):
            return HttpResponseClientRefresh()
        return response
