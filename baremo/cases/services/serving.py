"""The proof that a notification reached its party: in the portal, through DEHú or in the BOE."""

from datetime import datetime

from django.utils import timezone

from baremo.cases.models import Document, Notification, ServiceRecord, Visibility
from baremo.cases.services.acts import file_document, log, verification_code
from baremo.core import arrival, files, issuing, jobs
from baremo.core.access import require
from baremo.core.audit import subject_of
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.models import Job, StoredFile, User
from baremo.core.output.pdf import render_pdf
from baremo.core.signing.sealing import sealed
from baremo.core.stamps import stamp_of
from baremo.core.templatetags.baremo import moment


def record_in_portal(user: User, notification: Notification, kind: str, action: str, summary: str) -> None:
    """For use inside a service. The act stands from now, and a job renders its receipt."""
    at = notification.opened_at or arrival.now()
    record = ServiceRecord.objects.create(notification=notification, kind=kind, at=at, recorded_by=user)
    party, case = notification.party, notification.case
    log(user, case, action, summary, shown_to=party, revises=False, notification=notification.pk)
    queue_receipt(user, record)


def queue_receipt(user: User, record: ServiceRecord) -> Job:
    sent, title = record.notification, "Justificante de una notificación"
    url = sent.get_absolute_url()
    return jobs.enqueue(user, "service_receipt", subject_of(record), title, url, owner=sent.party, record=record.pk)


@writes
def refuse(user: User, notification: Notification) -> None:
    """Ley 39/2015 art. 41.5: the refusal is put on record, and the procedure goes on."""
    require(notification.party in user.represented)
    notification.refresh_from_db()
    if notification.served:
        raise UserError(f"Ya no se puede rechazar: consta como «{notification.status.lower()}».")
    summary = f"{notification.party} rechaza una notificación"
    record_in_portal(user, notification, ServiceRecord.Kind.REFUSED, "case.refused_notification", summary)


@writes
def record_external(
    user: User, notification: Notification, *, kind: str, identifier: str, at: datetime, receipt: StoredFile
) -> ServiceRecord:
    require(user.is_officer)
    record = ServiceRecord(notification=notification, kind=kind, identifier=identifier, at=at, recorded_by=user)
    if not (record.is_external and identifier.strip()):
        raise UserError("Indique si se practicó por la DEHú o en el BOE, y con qué identificador.")
    if not notification.sent_at.replace(second=0, microsecond=0) <= at <= timezone.now():
        raise UserError(f"La fecha y la hora deben estar entre las del envío ({moment(notification.sent_at)}) y ahora.")
    if notification.records.filter(kind=kind, identifier=identifier, annulled_at=None).exists():
        raise UserError("Esa práctica ya consta. Si tiene un error, anúlela primero.")
    record.receipt = _file(record, receipt)
    record.save()
    summary = f"Notificación a {notification.party}: {_described(record)}, el {moment(at)}"
    _log(user, record, "case.served", summary, sha256=receipt.sha256)
    return record


@writes
def annul(user: User, record: ServiceRecord, reason: str) -> None:
    require(user.is_officer)
    record.refresh_from_db()
    if record.annulled_at or not record.is_external:
        raise UserError("Solo se anula, y una sola vez, una práctica que anotó un instructor.")
    record.annulled_at = timezone.now()
    record.save()
    _log(user, record, "case.unserved", f"Se anula la anotación «{_described(record)}»: {reason}")


def _described(record: ServiceRecord) -> str:
    return f"{record.get_kind_display()} ({record.identifier})"


def _log(user: User, record: ServiceRecord, action: str, summary: str, sha256: str = "") -> None:
    """The resolution recites who was notified, so this outdates its drafts."""
    sent = record.notification
    revises = not sent.case.has_ended
    log(user, sent.case, action, summary, shown_to=sent.party, revises=revises, notification=sent.pk, sha256=sha256)


def _file(record: ServiceRecord, file: StoredFile, code: str = "") -> Document:
    sent = record.notification
    title = f"Justificante de una notificación a {sent.party}: {record.get_kind_display()}"
    fields = {"visibility": Visibility.OWNER, "party": sent.party, "code": code}
    return file_document(record.recorded_by, sent.case, Document.Kind.OTHER, title, file, **fields)


def notice_file(user: User, notification: Notification) -> StoredFile:
    """The notification itself as a sealed PDF, which is what an officer puts in DEHú."""

    def render(code: str) -> bytes:
        stamp = stamp_of(f"Expediente {notification.case}", code=code)
        return render_pdf("cases/notice.html", {"notification": notification}, stamp)

    title, name = f"Notificación del expediente {notification.case}", f"notificacion-{notification.pk}.pdf"
    return issuing.issued(user, key=subject_of(notification), title=title, name=name, render=render)


def receipt_pdf(record: ServiceRecord, code: str) -> bytes:
    stamp = stamp_of(f"Expediente {record.notification.case}", code=code)
    return render_pdf("cases/service_receipt.html", {"record": record, "notification": record.notification}, stamp)


@jobs.handler("service_receipt")
def issue_receipt(run: jobs.Run) -> None:
    record, code = ServiceRecord.objects.get(pk=run.job.arguments["record"]), verification_code()
    sent = record.notification
    file = files.write(f"justificante-notificacion-{sent.pk}-{record.kind}.pdf", sealed(receipt_pdf(record, code)))

    def store() -> str:
        record.refresh_from_db()
        if record.receipt is None:
            record.receipt = document = _file(record, file, code)
            record.save()
            log(record.recorded_by, sent.case, "case.receipt", document.title, revises=False, sha256=file.sha256)
        return sent.get_absolute_url()

    run.finish(store)
