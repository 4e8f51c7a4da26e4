"""E-mails about terms that are about to end. Each goes once, and again only if its date moves."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from django.utils import timezone

from baremo.cases.models import Case, State
from baremo.cases.selectors import last_hearing_day, pending_deadline, unheard, with_terms
from baremo.core import mail
from baremo.core.db import writes
from baremo.core.formatting import long_date
from baremo.core.models import Instance, Mail, Party

_NOTICE = timedelta(days=3)
_NOTICE_OF_DEADLINE = timedelta(days=10)


class Reminder(NamedTuple):
    case: Case
    party: Party | None
    """With none, it is for the officer."""
    key: str
    term: str
    day: date | None
    page: str
    notice: timedelta = _NOTICE

    @property
    def about(self) -> str:
        return f"reminder:{self.key}:{self.day}"


def send_reminders() -> None:
    if not Instance.load().is_filling and any(_due()):  # most sweeps find none, and need not wait for the write lock
        _send()


@writes
def _send() -> None:
    for due in list(_due()):
        subject = f"{due.case}: un plazo está a punto de acabar"
        body = f"En el expediente {due.case}, el plazo {due.term} acaba el {long_date(due.day or date.min)}."
        if due.party:
            mail.announce(due.party, subject, body, due.about, due.page)
        else:
            mail.tell([due.case.officer], subject, body, due.page, due.about)


def _due() -> Iterator[Reminder]:
    today = timezone.localdate()
    for case in Case.objects.exclude(state=State.ARCHIVED).select_related("officer"):
        for found in _terms(case):
            is_near = found.day and today <= found.day <= today + found.notice
            if is_near and not Mail.objects.filter(about=found.about).exists():
                yield found


def _terms(case: Case) -> Iterator[Reminder]:
    for sent in with_terms(case.notifications.filter(opened_at=None, was_unreachable=False)):
        if sent.served is None:
            term = "para abrir una notificación"
            yield Reminder(case, sent.party, f"open:{sent.pk}", term, sent.open_by, sent.get_absolute_url())
    if case.has_ended:
        return
    requests = with_terms(case.notifications.filter(days_to_answer__isnull=False, reply=None))
    for sent in (*requests, *(unheard(case) if case.state == State.HEARING else ())):
        term = "para responder a un requerimiento" if sent.days_to_answer else "para alegar"
        if not sent.is_undelivered:
            yield Reminder(case, sent.party, f"answer:{sent.pk}", term, sent.last_day, sent.get_absolute_url())
    page = case.get_absolute_url()
    if case.state == State.HEARING:
        yield Reminder(case, None, f"hearing:{case.pk}", "de audiencia", last_hearing_day(case), page)
    if deadline := pending_deadline(case):
        yield Reminder(case, None, f"case:{case.pk}", "para aprobarlo", deadline.last_day, page, _NOTICE_OF_DEADLINE)
