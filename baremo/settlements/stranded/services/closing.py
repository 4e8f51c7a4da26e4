"""Closing a year: an officer proposes it, and a second person closes it for good."""

from django.utils import timezone

from baremo.core import audit, mail
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.decisions import basis_of
from baremo.core.errors import UserError
from baremo.core.models import User
from baremo.core.parameters.store import current_set
from baremo.settlements.stranded import sealing
from baremo.settlements.stranded.decisions import CLOSED, CLOSINGS, PROPOSED, RETURNED
from baremo.settlements.stranded.models import Closing
from baremo.settlements.stranded.rules import RULES_VERSION
from baremo.settlements.stranded.selectors import years
from baremo.settlements.stranded.selectors.calendar import closing_of, subject_of_year
from baremo.settlements.stranded.services.data import require_open


def _as_seen(number: int, seen: str) -> years.Year:
    """`seen` is the SHA-256 of the ledger that the user read."""
    require_open(number)
    year = years.working(number)
    if year.blockers:
        raise UserError(" ".join(year.blockers))
    if seen != year.sha256:
        raise UserError("Las cuentas han cambiado desde que abrió esta página. Revíselas de nuevo.")
    return year


@writes
def propose(user: User, number: int, seen: str) -> Closing:
    require(user.is_officer)
    year = _as_seen(number, seen)
    if year.closing or year.ledger is None:
        raise UserError("Este cierre ya está propuesto.")
    if previous := closing_of(number - 1):
        CLOSINGS.require_intact(previous)
    closing = Closing(
        year=number, parameter_set=current_set(), rules_version=RULES_VERSION, inputs=year.versions, proposed_by=user
    )
    sealing.store(closing, year.ledger)
    summary = f"Se propone el cierre de {number} de los CTC"
    audit.record(user, PROPOSED, subject_of_year(number), summary, sha256=closing.sha256, basis=basis_of(closing))
    mail.tell_approvers(f"El cierre de {number} de los CTC", closing.get_absolute_url())
    return closing


@writes
def close(user: User, number: int, seen: str) -> Closing:
    require(user.is_approver)
    closing = _as_seen(number, seen).closing
    if closing is None:
        raise UserError("Un instructor debe proponer antes el cierre de estas cuentas.")
    if blockers := list(CLOSINGS.approval_blockers(user, closing)):
        raise UserError(" ".join(blockers))
    closing.closed_by, closing.closed_at = user, timezone.now()
    closing.save()
    audit.record(user, CLOSED, subject_of_year(number), f"Se cierra {number} de los CTC", sha256=closing.sha256)
    return closing


@writes
def send_back(user: User, number: int, reason: str) -> None:
    require(user.is_approver)
    require_open(number)
    closing = years.working(number).closing
    if closing is None:
        raise UserError("No hay ningún cierre propuesto que devolver.")
    if not reason.strip():
        raise UserError("Indique el motivo.")
    closing.return_reason = reason
    closing.save()
    audit.record(user, RETURNED, subject_of_year(number), f"Se devuelve el cierre de {number}: {reason}")
