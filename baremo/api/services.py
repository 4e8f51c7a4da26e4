import secrets
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from typing import Any

from allauth.mfa.models import Authenticator
from django.db.models import QuerySet
from django.db.models.signals import post_delete, post_save
from django.dispatch import receiver
from django.utils import timezone

from baremo.api.models import Submission, Token
from baremo.core import audit
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.digests import digest_of
from baremo.core.errors import Busy, UserError
from baremo.core.models import Upload, User

LONGEST_LIFE_DAYS = 365
_PREFIX = "baremo_"


def tokens_for(user: User) -> QuerySet[Token]:
    tokens = Token.objects.select_related("user")
    return tokens if user.is_administrator else tokens.filter(user=user)


@writes
def issue_token(user: User, name: str, days: int = LONGEST_LIFE_DAYS) -> str:
    """Returns the secret, which cannot be read again."""
    require(user.is_regulator or bool(user.represented))
    if not 1 <= days <= LONGEST_LIFE_DAYS:
        raise UserError(f"Una clave dura entre 1 y {LONGEST_LIFE_DAYS} días.")
    secret, expires_on = _PREFIX + secrets.token_urlsafe(32), timezone.localdate() + timedelta(days)
    token = Token.objects.create(user=user, role=user.role, name=name, sha256=digest_of(secret), expires_on=expires_on)
    audit.record(user, "token.issued", token, f"Clave de API «{name}» de {user}")
    return secret


@writes
def revoke_token(user: User, token: Token) -> None:
    require(user.is_administrator or user == token.user)
    _revoke(user, token)


@writes
def _revoke(user: User | None, token: Token) -> None:
    token.refresh_from_db()
    if token.revoked_at is None:
        token.revoked_at = timezone.now()
        token.save()
        audit.record(user, "token.revoked", token, f"Revocada la clave de API «{token}» de {token.user}")


def _revoke_all(user: User) -> None:
    """Whoever had the old password or second factor may have made a token with it."""
    for token in Token.objects.filter(user=user, revoked_at=None):
        _revoke(None, token)


@receiver(post_save, sender=User)
def _account_changed(instance: User, created: bool, **details: Any) -> None:
    has_new_password = instance._password is not None  # type: ignore[attr-defined]  # unset by a mere rehash
    tokens = Token.objects.filter(user=instance, revoked_at=None)
    if not created and (has_new_password or not instance.is_active or tokens.exclude(role=instance.role).exists()):
        _revoke_all(instance)


@receiver(post_delete, sender=Authenticator)
def _factor_removed(instance: Authenticator, **details: Any) -> None:
    if instance.type == Authenticator.Type.TOTP:
        _revoke_all(instance.user)


def user_with(secret: str) -> User | None:
    token = Token.objects.select_related("user").filter(sha256=digest_of(secret)).first()
    if token is None or not token.is_valid:
        return None
    if token.last_used_on != (today := timezone.localdate()):
        with suppress(Busy):
            Token._base_manager.filter(pk=token.pk).update(last_used_on=today)
    return token.user


@writes
def submit_once(user: User, key: str | None, request: list[Any], send: Callable[[], Upload]) -> tuple[Upload, bool]:
    """The upload, and whether it is new. `request` is plain data that tells a repetition from another use of `key`."""
    if key is None:
        return send(), True
    if earlier := Submission.objects.filter(user=user, key=key).first():
        if earlier.request_sha256 != digest_of(request):
            raise UserError("Esa clave de idempotencia ya se usó para un envío distinto.")
        return earlier.upload, False
    return Submission.objects.create(user=user, key=key, request_sha256=digest_of(request), upload=send()).upload, True
