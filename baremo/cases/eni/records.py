"""The acts of an expediente that have no file of their own."""

from collections.abc import Iterator

from baremo.cases.eni.pieces import Nature, Record
from baremo.cases.models import Case, DocumentType, Message, Notification, Reply
from baremo.cases.selectors import correspondents, notifications_for, timeline_for
from baremo.core.audit import subject_of
from baremo.core.formatting import business_days
from baremo.core.models import User

_NOTED_ACTS = ("case.extended", "case.unserved", "case.publicar", "case.archivar")
"""Those of the timeline that no document records."""


def records_for(user: User, case: Case) -> Iterator[Record]:
    for sent in notifications_for(user).filter(case=case).order_by("pk"):
        yield from _service_without_receipt(sent)
        if hasattr(sent, "reply"):
            yield _reply(sent.reply)
    thread = case.messages.filter(party__in=correspondents(user, case)).select_related("party", "sent_by")
    yield from map(_message, thread)
    for opinion in case.opinions.select_related("given_by") if user.is_regulator else ():
        title = f"{opinion.get_kind_display()} {'favorable' if opinion.is_favourable else 'desfavorable'}"
        facts = [("Lo emite", opinion.given_by)]
        yield Record(subject_of(opinion), title, opinion.given_at, Nature(DocumentType.REPORT), facts, opinion.text)
    for entry in timeline_for(user, case).filter(action__in=_NOTED_ACTS).order_by("sequence"):
        yield Record(
            subject_of(entry), "Diligencia de un trámite", entry.at, Nature(DocumentType.OTHER), text=entry.summary
        )


def _service_without_receipt(sent: Notification) -> Iterator[Record]:
    """Silence leaves none, and neither did release 0.1.0."""
    served = sent.served
    if served and not any(record.at == served.at and record.receipt_id for record in sent.records.all()):
        yield Record(
            key=f"{subject_of(sent)}:served:{served.at.timestamp():.0f}",
            title=f"Diligencia de una notificación a {sent.party}",
            at=served.at,
            nature=Nature(DocumentType.RECEIPT),
            facts=[("Notificación", f"N.º {sent.pk}: {sent.get_kind_display().lower()}"), ("Resultado", served.how)],
        )


def _reply(reply: Reply) -> Record:
    asked = reply.notification
    return Record(
        key=subject_of(reply),
        title=f"Respuesta de {asked.party} a un requerimiento ({reply.registry_number})",
        at=reply.sent_at,
        nature=Nature(DocumentType.COMMUNICATION, is_from_administration=False),
        facts=[
            ("Responde a", f"Notificación n.º {asked.pk}: {asked.title}"),
            ("La envía", reply.sent_by),
            ("Plazo", "Fuera de plazo" if reply.is_late else "Dentro de plazo"),
        ],
        text=reply.text,
        files=[found.file for found in filter(None, (*reply.documents.select_related("file"), reply.upload))],
    )


def _message(message: Message) -> Record:
    facts: list[tuple[str, object]] = [("Lo envía", message.sent_by)]
    if message.asks_days:
        facts.append(("Pide ampliar un plazo en", business_days(message.asks_days)))
    elif message.answers_id:
        facts.append(("Ampliación del plazo", business_days(days) if (days := message.grants_days) else "Denegada"))
    title = f"Mensaje a {message.party}"
    if message.is_from_party:
        title = f"Mensaje de {message.party} ({message.registry_number})"
    return Record(
        key=subject_of(message),
        title=title,
        at=message.sent_at,
        nature=Nature(DocumentType.COMMUNICATION, is_from_administration=not message.is_from_party),
        facts=facts,
        text=message.text,
        files=[document.file for document in message.documents.select_related("file")],
    )
