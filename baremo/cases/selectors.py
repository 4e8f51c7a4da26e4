"""Reads, always scoped to who is asking."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from django.contrib.auth.models import AnonymousUser
from django.db.models import F, Q, QuerySet

from baremo.cases.models import Calculation, Case, Document, Notification, State, Visibility
from baremo.cases.procedures import Deadline, procedure_of
from baremo.core import second_person
from baremo.core.models import AuditEntry, Upload, User
from baremo.core.parameters.store import current_set, tables_of
from baremo.core.parameters.values import Unconfirmed

EVERY_PARTY = "*"
"""In an audit entry's `shown_to`: all the interested parties see it in the timeline."""


def cases_for(user: User) -> QuerySet[Case]:
    cases = Case.objects.select_related("officer")
    if user.is_regulator:
        return cases
    return cases.filter(pk__in=Case.objects.filter(parties__in=user.represented).values("pk"))


def public_cases() -> QuerySet[Case]:
    return Case.objects.filter(proposal__isnull=False)


def calculations_for(user: User) -> QuerySet[Calculation]:
    """A party reaches the proposal and the approved calculation, never the officer's working ones."""
    calculations = Calculation.objects.select_related("case", "parameter_set", "created_by")
    if user.is_regulator:
        return calculations
    return calculations.filter(Q(pk=F("case__proposal")) | Q(pk=F("case__approved")), case__in=cases_for(user))


def public_documents() -> QuerySet[Document]:
    """A resolution is public once it is in the BOE."""
    documents = Document.objects.filter(visibility=Visibility.PUBLIC, case__proposal__isnull=False)
    return documents.filter(~Q(kind=Document.Kind.RESOLUTION) | Q(case__state=State.PUBLISHED)).select_related("file")


def documents_for(user: User | AnonymousUser) -> QuerySet[Document]:
    if not isinstance(user, User):
        return public_documents()
    documents = Document.objects.select_related("file", "party", "case")
    if user.is_regulator:
        return documents
    own = Q(party__in=user.represented) | Q(party=None, added_by=user)
    return documents.filter(
        Q(pk__in=public_documents().values("pk"))
        | Q(visibility=Visibility.PUBLIC, case__in=cases_for(user))
        | Q(own, visibility=Visibility.OWNER)
    )


def notifications_for(user: User) -> QuerySet[Notification]:
    notifications = Notification.objects.select_related("case", "party", "opened_by", "reply")
    return notifications if user.is_regulator else notifications.filter(party__in=user.represented)


def timeline_for(user: User, case: Case) -> QuerySet[AuditEntry]:
    entries = AuditEntry.objects.filter(subject=case.subject).order_by("-sequence")
    if user.is_regulator:
        return entries
    return entries.filter(data__shown_to__in=[EVERY_PARTY, *(f"party:{party.pk}" for party in user.represented)])


def staleness(calculation: Calculation) -> str:
    """Why a calculation no longer says what a new one would, or nothing."""
    procedure = procedure_of(calculation.case)
    if calculation.inputs != procedure.versions(calculation.case):
        return "han cambiado los datos"
    if calculation.parameter_set_id != current_set().pk:
        return "han cambiado los parámetros"
    return "" if calculation.rules_version == procedure.rules_version else "han cambiado las reglas de cálculo"


class UnconfirmedRows(NamedTuple):
    rows: Sequence[Unconfirmed]
    were_read: bool
    """By a current calculation. Otherwise they are those that the next one may read."""


def unconfirmed_in(case: Case) -> UnconfirmedRows:
    procedure, latest = procedure_of(case), case.latest_calculation()
    if latest and not staleness(latest):
        return UnconfirmedRows(procedure.unconfirmed(latest), were_read=True)
    return UnconfirmedRows(procedure.may_read_unconfirmed(case.year, tables_of(current_set())), were_read=False)


def preparers_of(case: Case) -> second_person.People:
    """Whoever acted on it, or entered any of the data that its last calculation read."""
    actors = second_person.actors(case.subject, Q(data__prepares=True) | Q(action__startswith="upload."))
    calculation = case.latest_calculation()
    read = chain(*procedure_of(case).sources(calculation.inputs)) if calculation else ()
    uploaders = (row.uploaded_by_id for row in read if isinstance(row, Upload))
    return {case.prepared_by_id, case.officer_id, *actors, *uploaders}


def pending_deadline(case: Case) -> Deadline | None:
    """A rectification has none: it comes after the approval that the deadline is for."""
    if case.approved_id or case.rectifies_id or case.is_frozen():
        return None
    return procedure_of(case).deadline(case.year)


def last_approved_before(procedure: str, year: int) -> Calculation | None:
    """The calculation that a year starts from: the latest earlier year's, as last rectified."""
    earlier = Case.objects.filter(procedure=procedure, year__lt=year, approved__isnull=False)
    case = earlier.order_by("-year", "-pk").first()
    return case.approved if case else None
