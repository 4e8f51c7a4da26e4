"""Where allauth's behaviour and wording become ours."""

import logging
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.forms import SignupForm as BaseSignupForm
from allauth.mfa.adapter import DefaultMFAAdapter
from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.urls import reverse

from baremo.core import mail
from baremo.core.accounts import sessions, sign_on

logger = logging.getLogger(__name__)
_WRONG_LOGIN = "El usuario o la contraseña no son correctos."
_TOO_MANY = "Demasiados intentos fallidos. Espere cinco minutos."
_ENROLLING = ("mfa_activate_totp", "mfa_view_recovery_codes", "mfa_download_recovery_codes")
_MESSAGES = {
    "account/messages/logged_in.txt": "",
    "account/messages/logged_out.txt": "",
    "account/messages/primary_email_set.txt": "",
    "account/messages/email_confirmation_sent.txt": "Abra el enlace enviado a {email} para confirmar la dirección.",
    "account/messages/email_confirmed.txt": "La dirección {email} queda confirmada.",
    "account/messages/email_deleted.txt": "La dirección {email} queda retirada.",
    "account/messages/password_changed.txt": "Su contraseña ha cambiado.",
    "mfa/messages/recovery_codes_generated.txt": "",
    "mfa/messages/totp_activated.txt": "El segundo factor está activado.",
    "mfa/messages/totp_deactivated.txt": "El segundo factor está desactivado.",
}


class Adapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "duplicate_email": "Esa dirección ya es la de su cuenta.",
        "email_password_mismatch": _WRONG_LOGIN,
        "email_taken": "Ya hay una cuenta con esa dirección.",
        "enter_current_password": "Esa no es su contraseña actual.",
        "incorrect_password": "La contraseña no es correcta.",
        "rate_limited": _TOO_MANY,
        "too_many_login_attempts": _TOO_MANY,
        "username_password_mismatch": _WRONG_LOGIN,
    }

    def add_message(
        self,
        request: HttpRequest,
        level: int,
        message_template: str | None = None,
        message_context: dict[str, Any] | None = None,
        **options: Any,
    ) -> None:
        if message_template not in _MESSAGES:
            super().add_message(request, level, message_template, message_context, **options)
        elif text := _MESSAGES[message_template]:
            messages.add_message(request, level, text.format_map(message_context or {}))

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        message = self.render_mail(template_prefix, email, {"request": self.request, "email": email, **context})
        mail.post(email, message.subject, message.body)

    def login(self, request: HttpRequest, user: Any) -> None:
        previous = user.last_login
        super().login(request, user)
        request.session[sessions.PREVIOUS_SIGN_IN] = previous.isoformat() if previous else ""

    def is_reauthentication_required(self, **details: Any) -> bool:
        """Signing in is proof enough to enrol a second factor, and the only proof for an account with no password."""
        request = self.request
        is_enrolling = request.resolver_match and request.resolver_match.view_name in _ENROLLING
        if sessions.has_just_signed_in(request) and (is_enrolling or sign_on.is_only_way_in(request.user)):
            return False
        return super().is_reauthentication_required(**details)

    def get_reauthentication_methods(self, user: Any) -> list[dict[str, str]]:
        methods = super().get_reauthentication_methods(user)
        if not methods and user.is_authenticated and sign_on.is_only_way_in(user):
            return [{"id": "sign_on", "description": sign_on.provider_name(), "url": reverse("accounts:sign_on")}]
        return methods

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """allauth's key holds the Host header, so another spelling of the host would start the count again."""
        return str(credentials.get("username") or credentials.get("email", "")).lower()


class SecondFactorAdapter(DefaultMFAAdapter):
    error_messages = DefaultMFAAdapter.error_messages | {
        "incorrect_code": "El código no es correcto, o ya se ha usado. Escriba el siguiente que dé su aplicación."
    }

    def get_totp_label(self, user: Any) -> str:
        return str(user.username)

    def build_totp_svg(self, url: str) -> str:
        """An element to put in the page, since our policy admits no `data:` image."""
        document = super().build_totp_svg(url)
        return str(document[document.index("<svg") :])


class SignupForm(BaseSignupForm):
    first_name = forms.CharField(max_length=150)
