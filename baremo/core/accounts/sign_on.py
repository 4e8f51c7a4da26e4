"""Single sign-on: whether it is on, and which account each of the provider's subjects opens.

A subject is tied to an account only through the link in an administrator's invitation. `oidc` has the protocol.
"""

from typing import Any
from urllib.parse import urlsplit

from allauth.socialaccount.models import SocialAccount
from csp.middleware import CSPMiddleware, PolicyParts
from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator

from baremo.core import audit
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.models import AuditEntry, User

_LINKED = "user.sign_on_linked"
_LOOPBACK = ("127.0.0.1", "localhost", "::1")
SPENT_INVITATION = (
    "La invitación ha caducado o ya se ha usado. Si ya activó su cuenta, entre por la página de acceso. "
    "Si no, pida otra a un administrador."
)


def is_protected(url: str) -> bool:
    """TLS is what proves that a token comes from the provider (OpenID Connect Core, 3.1.3.7)."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    return bool(parts.hostname) and (
        parts.scheme == "https" or (parts.scheme == "http" and parts.hostname in _LOOPBACK)
    )


def fault() -> str:
    """What is wrong with a configuration that was begun."""
    given = {
        "BAREMO_OIDC_ISSUER": settings.OIDC_ISSUER,
        "BAREMO_OIDC_CLIENT_ID": settings.OIDC_CLIENT_ID,
        "BAREMO_OIDC_CLIENT_SECRET": settings.OIDC_CLIENT_SECRET,
    }
    if not any(given.values()):
        return ""
    if blank := [name for name, value in given.items() if not value]:
        return f"Falta definir {' y '.join(blank)}."
    if not all(map(is_protected, [settings.OIDC_ISSUER, *settings.OIDC_ORIGINS])):
        return "Las direcciones de BAREMO_OIDC_ISSUER y BAREMO_OIDC_ORIGINS deben empezar por https://."
    return ""


def provider_name() -> str:
    """Blank while it is off."""
    return settings.OIDC_NAME if settings.OIDC_ISSUER and not fault() else ""


def origin_of(url: str) -> str:
    parts = urlsplit(url.lower())
    return f"{parts.scheme}://{parts.netloc.removesuffix(':443')}"


def origins() -> list[str]:
    return [origin_of(url) for url in (settings.OIDC_ISSUER, *settings.OIDC_ORIGINS)] if provider_name() else []


class PolicyMiddleware(CSPMiddleware):
    """Browsers hold the redirect that follows a form to `form-action` too."""

    def get_policy_parts(self, request: Any, response: Any, report_only: bool = False) -> PolicyParts:
        parts = super().get_policy_parts(request, response, report_only)
        if (admitted := origins()) and not report_only:
            parts.update = {**(parts.update or {}), "form-action": admitted}
        return parts


class _Tokens(PasswordResetTokenGenerator):
    key_salt = __name__

    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        times_used = AuditEntry.objects.filter(subject=audit.subject_of(user), action=_LINKED).count()
        return f"{user.pk}|{user.password}|{user.email}|{times_used}|{timestamp}"


def key_for(user: User) -> str:
    """It works once, for as long as a password reset does."""
    return f"{user.pk}-{_Tokens().make_token(user)}"


def invited_by(key: str) -> User:
    pk, _, token = key.partition("-")
    user = User.objects.filter(pk=pk, is_active=True).first() if pk.isdecimal() and len(pk) < 18 else None
    if not (user and _Tokens().check_token(user, token)):
        raise UserError(SPENT_INVITATION)
    return user


def _links() -> Any:
    """A subject is unique only within its issuer."""
    return SocialAccount.objects.filter(provider=settings.OIDC_ISSUER)


def is_linked(user: User) -> bool:
    return bool(provider_name()) and _links().filter(user=user).exists()


def is_only_way_in(user: User) -> bool:
    return not user.has_usable_password() and is_linked(user)


def account_of(subject: str) -> User:
    if link := _links().filter(uid=subject).first():
        return link.user
    raise UserError(
        "Su identidad no está vinculada a ninguna cuenta de Baremo. "
        "La primera vez hay que entrar por el enlace de la invitación: pídala a un administrador."
    )


@writes
def link(key: str, subject: str) -> User:
    """It replaces the account's earlier link."""
    user = invited_by(key)
    if _links().filter(uid=subject).exclude(user=user).exists():
        raise UserError("Esa identidad ya abre otra cuenta de Baremo. Un administrador debe desvincularla antes.")
    SocialAccount.objects.filter(user=user).delete()
    SocialAccount.objects.create(user=user, provider=settings.OIDC_ISSUER, uid=subject)
    summary = f"{user} vincula su cuenta al acceso único"
    audit.record(user, _LINKED, user, summary, issuer=settings.OIDC_ISSUER, sub=subject)
    return user


@writes
def unlink(administrator: User, user: User) -> None:
    require(administrator.is_administrator)
    if administrator == user and not user.has_usable_password():
        raise UserError("No puede desvincular su propia cuenta mientras no tenga contraseña.")
    deleted, _ = SocialAccount.objects.filter(user=user).delete()
    if not deleted:
        raise UserError(f"La cuenta {user.username} no usa el acceso único.")
    if not user.has_usable_password():
        user.set_unusable_password()  # a new value ends its sessions, which all came through the provider
        user.save()
    audit.record(administrator, "user.sign_on_unlinked", user, f"Se desvincula del acceso único a {user}")
