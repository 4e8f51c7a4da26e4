"""Serving a notice of any kind, and its opening. For use inside a service, which logs the act."""

from typing import TypeVar

from django.utils import timezone

from baremo.core import mail
from baremo.core.access import require
from baremo.core.models import Notice, User

N = TypeVar("N", bound=Notice)


def serve(notice: N) -> N:
    """It is valid without the e-mail (Ley 39/2015 art. 41.6)."""
    notice.save()
    mail.announce(notice.party, *notice.email)
    return notice


def open_once(user: User, notice: Notice) -> bool:
    """Whether this was its first opening, which is the one that counts."""
    require(notice.party in user.represented)
    notice.refresh_from_db()
    if notice.opened_at:
        return False
    notice.opened_at, notice.opened_by = timezone.now(), user
    notice.save()
    return True
