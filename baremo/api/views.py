"""The pages about the API: a user's tokens, and its reference."""

from allauth.account.decorators import reauthentication_required
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from baremo.api import reference, services
from baremo.api.v1 import api
from baremo.core.access import Request, for_staff_and_parties, public
from baremo.core.forms import Form
from baremo.core.navigation import Crumb
from baremo.core.views.support import act, bind, paged


class TokenForm(Form):
    name = forms.CharField(label="Para qué es", max_length=100, help_text="Por ejemplo, el programa que la usará.")
    days = forms.IntegerField(label="Días de validez", initial=90, min_value=1, max_value=services.LONGEST_LIFE_DAYS)


@for_staff_and_parties
def tokens(request: Request) -> HttpResponse:
    return render(request, "api/tokens.html", {"page": paged(request, services.tokens_for(request.user))})


@for_staff_and_parties
@reauthentication_required
def new_token(request: Request) -> HttpResponse:
    """The secret goes in this answer alone: a redirect would have to keep it in the session."""
    form, made = bind(request, TokenForm), []
    context = {"title": "Nueva clave de API", "crumbs": [Crumb("Claves de API", reverse("tokens:list"))]}
    if not form.is_valid():
        return render(request, "core/form.html", context | {"form": form, "submit": "Crear la clave"})

    def issue() -> str:
        made.append(services.issue_token(request.user, **form.cleaned_data))
        return reverse("tokens:list")

    repeated = act(request, issue)
    return render(request, "api/new_token.html", context | {"secret": made[0]}) if made else repeated


@for_staff_and_parties
@require_POST
def revoke(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(services.tokens_for(request.user), pk=pk)

    def end() -> str:
        services.revoke_token(request.user, token)
        return reverse("tokens:list")

    return act(request, end, "Clave revocada.")


@public
def docs(request: HttpRequest) -> HttpResponse:
    """Drawn on the server, since the usual OpenAPI viewers need inline styles."""
    return render(request, "api/docs.html", reference.page_of(api.get_openapi_schema()))
