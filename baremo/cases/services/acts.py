"""What every service that touches an expediente is made of."""

from typing import Any

from django.db.models import F

from baremo.cases.models import Case, Document
from baremo.cases.selectors import EVERY_PARTY
from baremo.core import audit, files, jobs, mail
from baremo.core.access import require
from baremo.core.audit import subject_of
from baremo.core.db import next_number
from baremo.core.errors import UserError
from baremo.core.issuing import verification_code as verification_code
from baremo.core.models import Party, StoredFile, User
from baremo.core.signing import filings

READING = "document_text"


def begin_editing(user: User, case: Case) -> None:
    """Call inside the transaction: it reloads the expediente, which another officer may just have moved."""
    require(user.is_officer)
    case.refresh_from_db()
    if not case.is_editable:
        raise UserError(f"El expediente está en «{case.get_state_display().lower()}» y no admite cambios.")


def require_unended(case: Case) -> None:
    case.refresh_from_db()
    if case.has_ended:
        raise UserError("El expediente ha terminado y ya no admite escritos.")


def tell_officer(case: Case, what: str, page: str) -> None:
    mail.tell([case.officer], f"{case}: {what}", f"En el expediente {case} {what}.", page)


def log(
    user: User,
    case: Case,
    action: str,
    summary: str,
    *,
    shown_to: Party | str | None = None,
    revises: bool = True,
    **data: Any,
) -> None:
    """Record an act in the timeline. One that `revises` outdates the drafts and any document being rendered."""
    if shown_to is not None:
        data["shown_to"] = f"party:{shown_to.pk}" if isinstance(shown_to, Party) else EVERY_PARTY
    if revises:
        Case._base_manager.filter(pk=case.pk).update(revision=F("revision") + 1)
        case.refresh_from_db(fields=["revision"])
        data["prepares"] = user.is_officer
    audit.record(user, action, case, summary, **data)


def file_document(user: User, case: Case, kind: str, title: str, file: StoredFile, **fields: Any) -> Document:
    """Give a file its number in the expediente. For use inside a service, which logs the act."""
    number = next_number(f"document:{case.pk}")
    fields = {"revision": case.revision} | fields
    document = Document.objects.create(
        case=case, number=number, kind=kind, title=title, file=files.saved(file), added_by=user, **fields
    )
    if document.was_received:
        filings.check_later(user, file)
    if document.was_received and file.name.lower().endswith(".pdf"):
        jobs.enqueue(user, READING, subject_of(document), f"Lectura de {file.name}", "/", document=document.pk)
    return document
