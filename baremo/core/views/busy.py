import sys

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views import defaults

from baremo.core.errors import Busy


def as_unavailable(response: HttpResponse) -> HttpResponse:
    response.status_code, response["Retry-After"] = 503, "30"
    return response


def busy_page(request: HttpRequest) -> HttpResponse:
    """It offers to send the form again, unless that held a file or a secret."""
    typed = [(name, value) for name, values in request.POST.lists() for value in values]
    may_resend = not request.FILES and not any("password" in name or name == "code" for name, _ in typed)
    context = {"message": str(Busy()), "typed": typed if may_resend else []}
    return as_unavailable(render(request, "core/busy.html", context))


def server_error(request: HttpRequest) -> HttpResponse:
    """`Busy` gets here when a middleware raises it."""
    return busy_page(request) if isinstance(sys.exception(), Busy) else defaults.server_error(request)
