from collections.abc import Iterable, Sequence

from baremo.cases.models import Case, Document, Notification, Reply, ServiceRecord, Visibility
from baremo.cases.services.acts import begin_editing, file_document, log, require_unended, tell_officer
from baremo.cases.services.serving import record_in_portal
from baremo.core import arrival, notices
from baremo.core.access import require
from baremo.core.checks import without_account
from baremo.core.db import next_registry_number, writes
from baremo.core.errors import UserError
from baremo.core.formatting import listing, long_date
from baremo.core.models import Party, StoredFile, Upload, User
from baremo.core.uploads.selectors import answering_uploads


def notify(
    user: User,
    case: Case,
    party: Party,
    kind: str,
    title: str,
    body: str,
    documents: Iterable[Document] = (),
    days_to_answer: int | None = None,
) -> Notification:
    """For use inside a service."""
    notification = Notification(case=case, party=party, kind=kind, title=title, body=body)
    notification.days_to_answer, notification.was_unreachable = days_to_answer, bool(without_account([party]))
    notices.serve(notification)
    notification.documents.set(documents)
    summary = f"Notificación a {party}: {notification.get_kind_display().lower()}"
    log(user, case, "case.notified", summary, shown_to=party, revises=False, notification=notification.pk, body=body)
    return notification


def edition_for(case: Case, kind: str, party: Party) -> list[Document]:
    """The party's own edition, or the public one if it has none."""
    issued = case.documents.filter(kind=kind)
    return list(issued.filter(party=party) or issued.filter(visibility=Visibility.PUBLIC))


def called_to_hearing(case: Case) -> list[Party]:
    return list(dict.fromkeys([*case.parties.all(), *Party.objects.filter(in_advisory_council=True)]))


def call_to_hearing(user: User, case: Case) -> None:
    """Notify whoever has not been yet: everyone when it opens, and later any party that joins."""
    if not (case.takes_filings and (ends_on := case.hearing_ends_on)):
        return
    title, kind = case.wording.hearing_title, Notification.Kind.HEARING
    term = f"acaba el {long_date(ends_on)}"
    if case.terms_by_party:
        days = (case.hearing_days or 0) + case.hearing_extension
        term = f"es de {days} días hábiles, desde el siguiente a aquel en que abra o rechace esta notificación"
    body = f"Se somete a audiencia la propuesta del expediente {case}. El plazo para alegar {term}."
    notified = set(case.notifications.filter(kind=kind).values_list("party", flat=True))
    for party in called_to_hearing(case):
        if party.pk not in notified:
            notify(user, case, party, kind, title, body, edition_for(case, Document.Kind.PROPOSAL, party))


def announce_approval(user: User, case: Case) -> None:
    body = case.wording.approval_notice.format(case=case)
    if signers := [signature.verdict.name for signature in case.signatures.all()]:
        body += f"\n\nEl original, que obra en el expediente, lleva la firma electrónica de {listing(signers)}."
    for party in case.parties.all():
        documents = edition_for(case, Document.Kind.RESOLUTION, party)
        notify(user, case, party, Notification.Kind.NOTICE, case.wording.approval_title, body, documents)


@writes
def request_from(user: User, case: Case, party: Party, kind: str, title: str, body: str, days: int) -> Notification:
    begin_editing(user, case)
    if not case.parties.filter(pk=party.pk).exists():
        raise UserError(f"{party} no es interesado en este expediente.")
    return notify(user, case, party, kind, title, body, days_to_answer=days)


@writes
def open_notification(user: User, notification: Notification) -> None:
    if notices.open_once(user, notification):
        summary = f"{notification.party} abre una notificación" + (", ya rechazada" if notification.is_refused else "")
        record_in_portal(user, notification, ServiceRecord.Kind.OPENED, "case.opened_notification", summary)


@writes
def reply_to(
    user: User, notification: Notification, text: str, attached: Sequence[StoredFile], upload: Upload | None
) -> Reply:
    """A late reply is kept, and marked."""
    require(notification.party in user.represented)
    notification.refresh_from_db()
    case, party, due = notification.case, notification.party, notification.answer_by
    if due is None or notification.opened_at is None or Reply.objects.filter(notification=notification).exists():
        raise UserError("Esta notificación no espera respuesta.")
    require_unended(case)
    if upload and not answering_uploads(party).filter(pk=upload.pk).exists():
        raise UserError("El fichero corregido debe ser un envío suyo que haya sido aceptado.")
    reply = Reply.objects.create(
        notification=notification,
        text=text,
        upload=upload,
        registry_number=next_registry_number(),
        is_late=notification.is_late_on(arrival.today()),
        sent_by=user,
        sent_at=arrival.now(),
    )
    title = f"Respuesta de {party} a un requerimiento ({reply.registry_number})"
    reply.documents.set(
        file_document(user, case, Document.Kind.FILING, title, file, visibility=Visibility.OWNER, party=party)
        for file in attached
    )
    hashes = [file.sha256 for file in attached]
    log(user, case, "case.replied", title, shown_to=party, revises=False, text=text, sha256=hashes)
    tell_officer(case, "ha llegado la respuesta a un requerimiento", notification.get_absolute_url())
    return reply
