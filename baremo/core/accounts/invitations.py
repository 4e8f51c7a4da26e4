"""How far each invitation has got. The audit log says when it was sent, and the account whether it was used."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from django.conf import settings
from django.db.models import Count, Max, Q, QuerySet, TextChoices
from django.utils import timezone

from baremo.core.audit import subject_of
from baremo.core.mail import ABOUT_AN_ACCOUNT
from baremo.core.models import AuditEntry, Mail, Party, User

INVITED = "user.invited"


class State(TextChoices):
    UNDELIVERED = "no-entregada", "No entregada"
    EXPIRED = "caducada", "Caducada"
    UNSENT = "sin-enviar", "Sin enviar"
    PENDING = "pendiente", "Pendiente"
    ACCEPTED = "aceptada", "Aceptada"


class Invitation(NamedTuple):
    user: User
    times_sent: int = 0
    sent_at: datetime | None = None
    mail_error: str = ""

    @property
    def is_accepted(self) -> bool:
        return self.user.has_usable_password() or self.user.last_login is not None

    @property
    def expires_at(self) -> datetime | None:
        return self.sent_at + timedelta(seconds=settings.PASSWORD_RESET_TIMEOUT) if self.sent_at else None

    @property
    def state(self) -> State:
        if self.is_accepted:
            return State.ACCEPTED
        if self.expires_at is None:
            return State.UNSENT
        if self.mail_error:
            return State.UNDELIVERED
        return State.EXPIRED if timezone.now() > self.expires_at else State.PENDING


def expected() -> QuerySet[User]:
    """The staff and the representatives. A member of the public registers unasked."""
    return User.objects.filter(~Q(role="") | Q(parties__isnull=False), is_active=True).distinct()


def unrepresented() -> QuerySet[Party]:
    return Party.objects.exclude(users__is_active=True)


def of(users: Iterable[User]) -> list[Invitation]:
    """Those that need something done come first."""
    entries = AuditEntry.objects.filter(subject__startswith=ABOUT_AN_ACCOUNT, action=INVITED).values_list("subject")
    sent = {subject: (times, last) for subject, times, last in entries.annotate(Count("pk"), Max("at"))}
    last_error = dict(Mail.objects.filter(about__startswith=ABOUT_AN_ACCOUNT).values_list("about", "error"))
    found = []
    for user in users:
        times, last = sent.get(subject := subject_of(user), (0, None))
        found.append(Invitation(user, times, last, last_error.get(subject, "")))
    return sorted(found, key=lambda invitation: list(State).index(invitation.state))
