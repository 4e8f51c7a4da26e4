"""The administrator's checklist, and the pages of its steps that are not in the admin."""

from django import forms
from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from baremo.core import checklist, mail
from baremo.core.access import Request, for_administrators
from baremo.core.accounts import invitations
from baremo.core.forms import Form
from baremo.core.navigation import Crumb
from baremo.core.views.support import bind, form_page, paged

_TITLE = "Puesta en marcha"


class AddressForm(Form):
    address = forms.EmailField(label="Destinatario", max_length=254)


def setup_crumbs() -> list[Crumb]:
    return [Crumb(_TITLE, reverse("accounts:setup"))]


@for_administrators
def overview(request: Request) -> HttpResponse:
    return render(request, "core/setup.html", {"title": _TITLE, "checklist": checklist.current()})


@for_administrators
def mail_trial(request: Request) -> HttpResponse:
    def send(form: AddressForm) -> str:
        mail.send_test(request.user, **form.cleaned_data)
        return request.path

    return form_page(
        request,
        bind(request, AddressForm, initial={"address": request.user.email}),
        send,
        template="core/test_mail.html",
        title="Probar el correo",
        submit="Enviar un mensaje de prueba",
        crumbs=setup_crumbs(),
        has_server=mail.has_server(),
        sender=settings.DEFAULT_FROM_EMAIL,
        site_url=settings.SITE_URL,
        mail=mail.last_test(),
    )


@for_administrators
def invitation_list(request: Request) -> HttpResponse:
    context = {
        "title": "Invitaciones",
        "crumbs": setup_crumbs(),
        "page": paged(request, invitations.of(invitations.expected().prefetch_related("parties"))),
        "unrepresented": invitations.unrepresented(),
    }
    return render(request, "core/invitations.html", context)
