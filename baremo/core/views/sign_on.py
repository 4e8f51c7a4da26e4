"""The pages of single sign-on. While it is off they do not exist."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from allauth.account.utils import get_next_redirect_url, perform_login
from django.contrib import auth
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from baremo.core.access import public
from baremo.core.accounts import sign_on
from baremo.core.errors import Busy, UserError


def _page(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def refusing_clearly(request: HttpRequest, **arguments: Any) -> HttpResponse:
        if not sign_on.provider_name():
            raise Http404
        from baremo.core.accounts import oidc

        try:
            return view(request, **arguments)
        except UserError as error:
            may_pass = isinstance(error, oidc.ProviderDown | Busy)
            context = {"message": str(error), "may_pass": may_pass}
            return render(request, "account/sign_on_failed.html", context, status=503 if may_pass else 409)

    return public(refusing_clearly)


@_page
def start(request: HttpRequest, key: str = "") -> HttpResponse:
    from baremo.core.accounts import oidc

    invited, next_url = sign_on.invited_by(key) if key else None, get_next_redirect_url(request)
    if request.method == "POST":
        return oidc.depart(request, key, next_url)
    return render(request, "account/sign_on.html", {"invited": invited, "next_url": next_url})


@_page
def finish(request: HttpRequest) -> HttpResponse:
    from baremo.core.accounts import oidc

    answer = oidc.answer(request)
    user = sign_on.link(answer.invitation, answer.subject) if answer.invitation else sign_on.account_of(answer.subject)
    if request.user.is_authenticated:
        auth.logout(request)
    return perform_login(request, user, email_verification="none", redirect_url=answer.next_url)
