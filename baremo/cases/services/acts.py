"""What every service that touches an expediente starts and ends with."""

from typing import Any

from django.db.models import F

from baremo.cases.models import Case
from baremo.cases.selectors import EVERY_PARTY
from baremo.core import audit
from baremo.core.access import require
from baremo.core.errors import UserError
from baremo.core.models import Party, User


def begin_editing(user: User, case: Case) -> None:
    """Call inside the transaction: it reloads the expediente, which another officer may just have moved."""
    require(user.is_officer)
    case.refresh_from_db()
    if not case.is_editable:
        raise UserError(f"El expediente está en «{case.get_state_display().lower()}» y no admite cambios.")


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
