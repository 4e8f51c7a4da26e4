"""Where allauth's behaviour and wording become ours."""

import logging
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.forms import SignupForm as BaseSignupForm
from allauth.mfa.adapter import DefaultMFAAdapter
from django import forms
from django.contrib import messages
from django.http import HttpRequest

from baremo.core import mail

logger = logging.getLogger(__name__)
_WRONG_LOGIN = "El usuario o la contraseña no son correctos."
_TOO_MANY = "Demasiados intentos fallidos. Espere cinco minutos."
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
