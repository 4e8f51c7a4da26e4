"""Sign-in and open registration. Someone who registers represents nobody, and sees only what is public."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.forms import SignupForm as BaseSignupForm
from allauth.account.models import EmailAddress
from django import forms
from django.http import HttpRequest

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
