"""Reads, always scoped to who is asking."""

from collections.abc import Sequence
from datetime import date
from itertools import chain
from typing import NamedTuple

from django.contrib.auth.models import AnonymousUser
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from baremo.cases.models import (
    Calculation,
    Case,
    Document,
    Message,
    Notification,
    Opinion,
    State,
    TextVersion,
    Visibility,
)
from baremo.cases.procedures import Deadline, contributors, procedure_of
from baremo.core import second_person
from baremo.core.models import AuditEntry, IssuingBody, Party, StoredFile, Upload, User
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
    announced = Q(pk=F("case__approved"), case__awaits_signatures=False)
    return calculations.filter(Q(pk=F("case__proposal")) | announced, case__in=cases_for(user))


def still_public() -> QuerySet[Document]:
    """Those marked public, less the ones withdrawn since."""
    documents = Document.objects.filter(visibility=Visibility.PUBLIC, withdrawal=None)
    for withdrawn in chain.from_iterable(source.withdrawn_files() for source in contributors()):
        documents = documents.exclude(file__in=withdrawn)
    return documents


def public_documents() -> QuerySet[Document]:
    """A resolution is public once it is in the BOE."""
    documents = still_public().filter(case__proposal__isnull=False)
    return documents.filter(~Q(kind=Document.Kind.RESOLUTION) | Q(case__state=State.PUBLISHED)).select_related("file")


def documents_for(user: User | AnonymousUser) -> QuerySet[Document]:
    if not isinstance(user, User):
        return public_documents()
    documents = Document.objects.select_related("file__signature_check", "party", "case", "withdrawal")
    if user.is_regulator:
        return documents
    own = Q(party__in=user.represented) | Q(party=None, added_by=user)
    return documents.exclude(kind=Document.Kind.RESOLUTION, case__awaits_signatures=True).filter(
        Q(pk__in=public_documents().values("pk"))
        | Q(pk__in=still_public().values("pk"), case__in=cases_for(user))
        | Q(own, visibility=Visibility.OWNER)
        | Q(own, kind=Document.Kind.FILING)
    )


def notifications_for(user: User) -> QuerySet[Notification]:
    notifications = with_terms(Notification.objects.select_related("opened_by", "reply"))
    return notifications if user.is_regulator else notifications.filter(party__in=user.represented)


def with_terms(notifications: QuerySet[Notification]) -> QuerySet[Notification]:
    return notifications.select_related("case", "party").prefetch_related("records", "messages")


def hearing_notifications(case: Case) -> QuerySet[Notification]:
    return with_terms(case.notifications.filter(kind=Notification.Kind.HEARING)).order_by("party__name")


def unheard(case: Case) -> list[Notification]:
    """The calls to the hearing whose party has filed nothing, or nothing since it was given more time."""
    heard = {party for source in contributors(case) for party in source.heard_parties(case)}
    for grant in case.messages.filter(grants_days__gt=0, term__kind=Notification.Kind.HEARING):
        if not any(source.has_filed_since(case, grant.party, grant.sent_at) for source in contributors(case)):
            heard.discard(grant.party_id)
    return list(hearing_notifications(case).exclude(party__in=heard))


def last_hearing_day(case: Case) -> date | None:
    """When the last term that anyone may still use ends."""
    days = (case.hearing_ends_on, *(called.last_day for called in unheard(case)))
    return max(filter(None, days), default=None)


def unserved(case: Case) -> list[Party]:
    """Those whom the call to the hearing never reached. One that has filed knew of it (Ley 39/2015 art. 40.3)."""
    return [called.party for called in unheard(case) if called.is_undelivered]


def is_extendable(sent: Notification) -> bool:
    is_running = sent.last_day is not None and timezone.localdate() <= sent.last_day
    return is_running and sent.days_extendable > 0 and not (sent.case.has_ended or hasattr(sent, "reply"))


def correspondents(user: User, case: Case) -> QuerySet[Party]:
    """The parties whose thread in the expediente this user may read."""
    parties = Party.objects.filter(Q(pk__in=case.parties.all()) | Q(pk__in=case.notifications.values("party")))
    return parties if user.is_regulator else parties.filter(users=user)


def open_extensions() -> QuerySet[Message]:
    return Message.objects.filter(asks_days__isnull=False, answer=None).select_related("case", "party", "term")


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
    """The calculation that a year starts from: the latest earlier year's, as last rectified.

    One that awaits signatures does not count yet: a company would learn of it from the check of its next file.
    """
    earlier = Case.objects.filter(procedure=procedure, year__lt=year, approved__isnull=False, awaits_signatures=False)
    case = earlier.order_by("-year", "-pk").first()
    return case.approved if case else None


def standard_texts(procedure: str) -> dict[str, TextVersion]:
    latest = {found.key: found for found in TextVersion.objects.filter(case=None, procedure=procedure)}
    return {key: version for key, version in latest.items() if not version.is_reset}


def legal_opinion(case: Case) -> Opinion | None:
    return case.opinions.filter(kind=Opinion.Kind.LEGAL).last()


def awaited_opinion(case: Case) -> Opinion.Kind | None:
    """The one that the body requires at this stage, if it has not been given."""
    if case.state == State.PROPOSAL and IssuingBody.load().requires_clearance:
        given = case.opinions.filter(kind=Opinion.Kind.CLEARANCE, revision=case.revision).last()
        return None if given and given.is_favourable else Opinion.Kind.CLEARANCE
    is_due = case.state in (State.ASSESSMENT, State.AWAITING_APPROVAL) and IssuingBody.load().requires_legal_opinion
    return Opinion.Kind.LEGAL if is_due and legal_opinion(case) is None else None


def opinion_open_to(user: User, case: Case) -> Opinion.Kind | None:
    if user.is_counsel and case.state in (State.ASSESSMENT, State.AWAITING_APPROVAL):
        return Opinion.Kind.LEGAL
    may_clear = (user.is_officer or user.is_approver) and awaited_opinion(case) == Opinion.Kind.CLEARANCE
    return Opinion.Kind.CLEARANCE if may_clear and user.pk not in preparers_of(case) else None


def complete_edition(case: Case) -> Document:
    """Of an approved expediente, as it was issued."""
    return case.documents.exclude(code="").get(kind=Document.Kind.RESOLUTION, visibility=Visibility.STAFF)


def to_sign(case: Case) -> StoredFile:
    """The complete edition, with the signatures that it has so far."""
    return (case.signatures.last() or complete_edition(case)).file


def missing_signatories(case: Case) -> list[User]:
    """By today's list, so that an administrator can replace one who is absent."""
    if not (case.awaits_signatures and (body := IssuingBody.load()).requires_signatures):
        return []
    return list(body.signatories.exclude(pk__in=case.signatures.values("signer")))
