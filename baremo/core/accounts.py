"""Sign-in and open registration. Someone who registers represents nobody, and sees only what is public."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.forms import SignupForm as BaseSignupForm
from allauth.account.forms import default_token_generator
from allauth.account.models import EmailAddress
from allauth.account.utils import user_pk_to_url_str
from django import forms
from django.core.mail import send_mail
from django.http import HttpRequest
from django.urls import reverse

from baremo.core import audit
from baremo.core.access import Request
from baremo.core.errors import UserError
from baremo.core.models import User

_UNANNOUNCED = ("account/messages/logged_in.txt", "account/messages/logged_out.txt")


class Adapter(DefaultAccountAdapter):
    def add_message(
        self, request: HttpRequest, level: int, message_template: str = "", *args: Any, **kwargs: Any
    ) -> None:
        if message_template not in _UNANNOUNCED:
            super().add_message(request, level, message_template, *args, **kwargs)


class SignupForm(BaseSignupForm):
    first_name = forms.CharField(
        label="Nombre y apellidos", max_length=150, help_text="Figurará junto a sus comentarios públicos."
    )
    field_order = ["first_name", "email", "username"]


def has_confirmed_email(user: User) -> bool:
    return EmailAddress.objects.filter(user=user, verified=True).exists()


def invite(request: Request, user: User) -> None:
    """E-mail a link with which to choose a password. It works once, for as long as a password reset does."""
    if not (user.email and user.is_active):
        raise UserError(f"{user} no tiene correo, o está desactivado.")
    key = f"{user_pk_to_url_str(user)}-{default_token_generator.make_token(user)}"
    link = request.build_absolute_uri(reverse("account_reset_password_from_key", args=key.split("-", 1)))
    body = (
        f"Tiene una cuenta en Baremo, con el usuario {user.username}. Elija su contraseña en este enlace:\n\n{link}\n"
    )
    try:
        send_mail("Invitación a Baremo", body, None, [user.email])
    except OSError as error:
        raise UserError(f"No se ha podido enviar el correo a {user.email}. Repita la invitación más tarde.") from error
    audit.record(request.user, "user.invited", user, f"Invitación a {user}")
