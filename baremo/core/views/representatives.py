"""A party's representatives, for whoever may change them."""

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from baremo.core.access import Request, for_staff_and_parties
from baremo.core.accounts import invitations, representatives
from baremo.core.forms import Form
from baremo.core.models import Party, User
from baremo.core.navigation import Crumb
from baremo.core.text import tidy
from baremo.core.views.support import act, bind, form_page


class RepresentativeForm(Form):
    name = forms.CharField(label="Nombre y apellidos", max_length=150)
    email = forms.EmailField(
        label="Correo electrónico",
        max_length=254,
        help_text="Revíselo: quien lo reciba verá los datos confidenciales del sujeto, y actuará en su nombre.",
    )
    administers = forms.BooleanField(label="Podrá invitar y dar de baja a los demás representantes", required=False)

    def clean_name(self) -> str:
        return tidy(self.cleaned_data["name"])


def _party(request: Request, pk: int) -> Party:
    return get_object_or_404(representatives.managed_by(request.user), pk=pk)


def _crumb(party: Party) -> Crumb:
    return Crumb(f"Representantes de {party}", reverse("accounts:representatives", args=[party.pk]))


@for_staff_and_parties
def parties(request: Request) -> HttpResponse:
    managed = list(representatives.managed_by(request.user))
    if not (managed or request.user.is_administrator):
        raise PermissionDenied
    if len(managed) == 1:
        return redirect(_crumb(managed[0]).url)
    return render(request, "core/managed_parties.html", {"title": "Representantes", "parties": managed})


@for_staff_and_parties
def of_party(request: Request, pk: int) -> HttpResponse:
    party = _party(request, pk)
    form = bind(request, RepresentativeForm)
    if not request.user.is_administrator:
        del form.fields["administers"]

    def add(form: RepresentativeForm) -> str:
        representatives.add(request, party, **form.cleaned_data)
        return request.path

    return form_page(
        request,
        form,
        add,
        done="Ya es representante, y se le ha escrito para decírselo.",
        template="core/representatives.html",
        title=_crumb(party).label,
        submit="Invitar",
        crumbs=[Crumb("Inicio", "/")],
        party=party,
        page=invitations.of(party.users.filter(is_active=True)),
        administrators=list(party.administrators.all()),
    )


@for_staff_and_parties
def remove(request: Request, pk: int, user_pk: int) -> HttpResponse:
    party = _party(request, pk)
    back, person = _crumb(party), party.users.filter(pk=user_pk).first()
    if person is None:  # a second click, or a stale page
        return redirect(back.url)

    def remove_them(form: Form) -> str:
        representatives.remove(request.user, party, person)
        return back.url

    return form_page(
        request,
        bind(request, Form),
        remove_them,
        done=f"{person} ya no es representante.",
        title=f"Dar de baja a {person}",
        introduction=f"Dejará al momento de ver los datos de {party} y de actuar en su nombre. Sus actos quedan.",
        submit="Dar de baja",
        crumbs=[back],
    )


@for_staff_and_parties
@require_POST
def invite_again(request: Request, user_pk: int) -> HttpResponse:
    managed = representatives.managed_by(request.user)
    people = User.objects.all() if request.user.is_administrator else User.objects.filter(parties__in=managed)
    person = get_object_or_404(people.distinct(), pk=user_pk)

    def send() -> str:
        representatives.invite_again(request, person)
        if request.user.is_administrator:
            return reverse("accounts:invitations")
        return _crumb(managed.filter(users=person)[0]).url

    return act(request, send, f"Invitación enviada a {person.email}.")
