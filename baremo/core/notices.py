"""Serving a notice of any kind, and its opening. For use inside a service, which logs the act."""

from typing import TypeVar

from baremo.core import arrival, mail
from baremo.core.access import require
from baremo.core.audit import subject_of
from baremo.core.models import Notice, User

N = TypeVar("N", bound=Notice)


def serve(notice: N) -> N:
    """It is valid without the e-mail (Ley 39/2015 art. 41.6)."""
    notice.save()
    mail.announce(notice.party, *notice.email, about=subject_of(notice), page=notice.get_absolute_url())
    return notice


def open_once(user: User, notice: Notice) -> bool:
    """Whether this was its first opening, which is the one that counts."""
    require(notice.party in user.represented)
    notice.refresh_from_db()
    if notice.opened_at:
        return False
    notice.opened_at, notice.opened_by = arrival.now(), user
    notice.save()
    return True
