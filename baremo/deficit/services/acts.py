"""What the register's services share."""

from collections.abc import Iterable
from contextlib import suppress

from django.db import models
from django.utils import timezone

from baremo.core import arrival, audit, files, notices
from baremo.core.db import next_registry_number, writes
from baremo.core.errors import Busy, UserError
from baremo.core.models import Party, StoredFile, User
from baremo.core.signing import filings
from baremo.deficit.models import Notice
from baremo.deficit.models.base import Audited
from baremo.deficit.models.holders import Filing
from baremo.deficit.selectors.holders import unread_notices

ACTION_PREFIX = "deficit."


def log(user: User, action: str, subject: models.Model, summary: str, rows: Iterable[Audited], **data: str) -> None:
    """`rows` are those that the act wrote, whose digests `verify` will look for."""
    sealed = {audit.subject_of(row): row.digest for row in rows}
    audit.record(user, ACTION_PREFIX + action, subject, summary, sealed=sealed, **data)


def receive(user: User, filing: Filing, document: StoredFile, summary: str) -> None:
    filing.filed_by, filing.document, filing.registry_number = user, files.saved(document), next_registry_number()
    filings.check_later(user, document)
    filing.filed_at = arrival.now()
    filing.save()
    log(user, "filed", filing, f"{filing}: {summary}", [filing], sha256=document.sha256)


def expect(filing: Filing, *states: str) -> None:
    """Reloads the filing, on which someone else may just have acted."""
    filing.refresh_from_db()
    if filing.serializable_value("state") not in states:
        raise UserError(f"{filing} ha cambiado de estado, y ya no admite este trámite.")


def decide(user: User, filing: Filing, state: models.TextChoices, reason: str | None = None) -> None:
    """A `reason` that is passed must say something."""
    if reason is not None and not reason.strip():
        raise UserError("Indique el motivo.")
    filing.state, filing.reason = state, reason or ""  # type: ignore[attr-defined]
    filing.decided_by, filing.decided_on = user, timezone.localdate()
    filing.save()
    log(user, "decided", filing, f"{filing}: {state.label.lower()}" + (f". {reason}" if reason else ""), [filing])


def tell(parties: Iterable[Party | None], text: str, url: str) -> None:
    for party in filter(None, parties):
        notices.serve(Notice(party=party, text=text, url=url))


def read_notices(user: User, url: str) -> None:
    @writes
    def mark() -> None:
        for notice in unread_notices(user).filter(url=url):
            notices.open_once(user, notice)
            log(user, "read", notice, f"{notice.party} lee el aviso: {notice.text}", [])

    if unread_notices(user).filter(url=url).exists():
        with suppress(Busy):  # the page is worth showing all the same
            mark()
