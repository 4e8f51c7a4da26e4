"""Terms that have run out enter the timeline.

Whether something is late is worked out from its dates when it is asked, so nothing depends on a sweep's having run.
"""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils import timezone

from baremo.cases.models import Case, Notification, State
from baremo.cases.models.documents import LAPSED
from baremo.cases.reminders import send_reminders
from baremo.cases.selectors import EVERY_PARTY, last_hearing_day, with_terms
from baremo.cases.services.calculations import discard_abandoned_calculations
from baremo.core import audit, schedule
from baremo.core.db import writes
from baremo.core.formatting import long_date
from baremo.core.models import AuditEntry

_ACTION = "case.lapsed"


class Lapse(NamedTuple):
    term: str
    case: Case
    shown_to: str
    summary: str


schedule.regularly(discard_abandoned_calculations)
schedule.hourly(send_reminders)


@schedule.regularly
def record_lapses() -> None:
    if any(_new_lapses()):  # most sweeps find none, and need not wait for the write lock
        _record()


@writes
def _record() -> None:
    for lapse in list(_new_lapses()):
        audit.record(None, _ACTION, lapse.case, lapse.summary, term=lapse.term, shown_to=lapse.shown_to)


def _new_lapses() -> Iterator[Lapse]:
    subjects = [case.subject for case in Case.objects.only("pk")]
    entries = AuditEntry.objects.filter(subject__in=subjects, action=_ACTION)
    recorded = {data["term"] for data in entries.values_list("data", flat=True)}
    return (lapse for lapse in _lapses() if lapse.term not in recorded)


def _lapses() -> Iterator[Lapse]:
    today = timezone.localdate()
    for case in Case.objects.filter(state=State.HEARING):
        if (ends := last_hearing_day(case)) and ends < today:
            summary = f"El plazo de audiencia venció el {long_date(ends)}"
            yield Lapse(f"hearing:{case.pk}:{ends}", case, EVERY_PARTY, summary)
    for sent in with_terms(Notification.objects.select_related("reply")).defer("body").order_by("pk"):
        # Named by its date: its title is content, which shows only once it is opened.
        to_party, which = f"party:{sent.party_id}", f"la notificación del {long_date(timezone.localdate(sent.sent_at))}"
        if sent.status == LAPSED:  # Ley 39/2015 arts. 41.5 and 43.2: the refusal is put on record
            summary = f"{sent.party} no abrió en plazo {which}, que se entiende rechazada"
            yield Lapse(f"opening:{sent.pk}", sent.case, to_party, summary)
        if sent.case.is_editable and not hasattr(sent, "reply") and (due := sent.answer_by) and due < today:
            summary = f"El plazo de {sent.party} para responder a {which} venció el {long_date(due)}"
            yield Lapse(f"answer:{sent.pk}", sent.case, to_party, summary)
