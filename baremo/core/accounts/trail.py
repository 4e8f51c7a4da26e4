"""What people do to their own accounts joins the audit log."""

from typing import Any

from allauth.account import signals as account
from allauth.mfa import signals as factor
from allauth.mfa.models import Authenticator
from django.dispatch import Signal, receiver

from baremo.core import audit
from baremo.core.models import User

_CODES, _TOTP = Authenticator.Type.RECOVERY_CODES, Authenticator.Type.TOTP
_ACTS = {
    (account.user_signed_up, None): ("signed_up", "se registra"),
    (account.user_logged_in, None): ("signed_in", "accede"),
    (account.password_changed, None): ("password_changed", "cambia su contraseña"),
    (account.password_reset, None): ("password_reset", "elige contraseña con un enlace"),
    (account.email_changed, None): ("email_changed", "cambia su correo"),
    (factor.authenticator_added, _TOTP): ("factor_added", "activa su segundo factor"),
    (factor.authenticator_removed, _TOTP): ("factor_removed", "desactiva su segundo factor"),
    (factor.authenticator_reset, _CODES): ("codes_renewed", "renueva sus códigos de recuperación"),
    (factor.authenticator_used, _CODES): ("code_used", "usa un código de recuperación"),
}


@receiver([signal for signal, _ in _ACTS])
def _record(signal: Signal, user: User, authenticator: Authenticator | None = None, **details: Any) -> None:
    if act := _ACTS.get((signal, authenticator and authenticator.type)):
        action, wording = act
        audit.record(user, f"user.{action}", user, f"{user} {wording}")
