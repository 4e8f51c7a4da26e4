"""The thread between a party and the officer, and the requests for more time that go through it."""

from collections.abc import Sequence
from typing import Any

from django.utils import timezone

from baremo.cases.models import Case, Document, Message, Notification, Visibility
from baremo.cases.selectors import correspondents, open_extensions
from baremo.cases.services.acts import file_document, log, require_unended, tell_officer
from baremo.cases.services.notifications import notify
from baremo.core import arrival, mail
from baremo.core.access import require
from baremo.core.db import next_registry_number, writes
from baremo.core.errors import UserError
from baremo.core.formatting import business_days, long_date
from baremo.core.models import Party, StoredFile, User


def _add(user: User, case: Case, party: Party, summary: str, attached: Sequence[StoredFile], **fields: Any) -> Message:
    require(user.may_act_for(party) and correspondents(user, case).filter(pk=party.pk).exists())
    require_unended(case)
    if not fields["text"].strip():
        raise UserError("Escriba el texto.")
    message = Message(case=case, party=party, sent_by=user, sent_at=arrival.now(), **fields)
    message.is_from_party = not user.is_officer
    if message.is_from_party:
        message.registry_number = next_registry_number()
        summary += f" ({message.registry_number})"
        tell_officer(case, "ha escrito un interesado", message.get_absolute_url())
    message.save()
    kind = Document.Kind.FILING if message.is_from_party else Document.Kind.OTHER
    message.documents.set(
        file_document(
            user, case, kind, f"Adjunto de un mensaje: {file.name}", file, visibility=Visibility.OWNER, party=party
        )
        for file in attached
    )
    hashes = [file.sha256 for file in attached]
    log(user, case, "case.message", summary, shown_to=party, revises=False, text=message.text, sha256=hashes)
    return message


@writes
def write(user: User, case: Case, party: Party, text: str, attached: Sequence[StoredFile] = ()) -> Message:
    summary = f"Mensaje {'a' if user.is_officer else 'de'} {party}"
    message = _add(user, case, party, summary, attached, text=text)
    if user.is_officer:
        body = f"Hay un mensaje para usted en el expediente {case}."
        mail.announce(party, "Tiene un mensaje en Baremo", body, page=message.get_absolute_url())
    return message


def _check_extension(term: Notification, days: int) -> None:
    if not 1 <= days <= term.days_extendable:
        raise UserError(
            "Las ampliaciones no pueden exceder de la mitad del plazo (art. 32.1 de la Ley 39/2015). "
            f"Margen que queda: {business_days(term.days_extendable)}."
        )
    if term.last_day is None or arrival.today() > term.last_day:
        raise UserError("Un plazo vencido no se puede ampliar (art. 32.3 de la Ley 39/2015).")


@writes
def ask_for_time(user: User, term: Notification, days: int, reason: str) -> Message:
    require(term.party in user.represented)
    _check_extension(term, days)
    if open_extensions().filter(term=term).exists():
        raise UserError("Ya ha pedido ampliar este plazo, y la petición está pendiente.")
    summary = f"{term.party} pide ampliar un plazo en {business_days(days)}"
    return _add(user, term.case, term.party, summary, (), text=reason, term=term, asks_days=days)


@writes
def decide_extension(user: User, asked: Message, days: int, reason: str) -> Message:
    """With no days, it is denied. Either way the party is notified (art. 32.1)."""
    require(user.is_officer)
    if (term := asked.term) is None or not open_extensions().filter(pk=asked.pk).exists():
        raise UserError("Esa petición ya está resuelta.")
    if days:
        _check_extension(term, days)
    case, party = asked.case, asked.party
    title = f"Se amplía el plazo en {business_days(days)}" if days else "Se deniega la ampliación del plazo"
    answer = _add(user, case, party, f"{title} a {party}", (), text=reason, term=term, grants_days=days, answers=asked)
    last_day = Notification.objects.get(pk=term.pk).last_day or timezone.localdate()
    body = f"{title}. A día de hoy, su último día es el {long_date(last_day)}. Motivo: {reason}"
    notify(user, case, party, Notification.Kind.NOTICE, title, body)
    return answer
