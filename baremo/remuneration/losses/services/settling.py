"""Stating the year in which an incentive is settled."""

from collections.abc import Callable, Iterable, Sequence

from django.utils import timezone

from baremo.cases.models import Case, State
from baremo.cases.selectors import EVERY_PARTY
from baremo.cases.services.acts import log
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.models import User
from baremo.remuneration.losses import PROCEDURE_KEYS
from baremo.remuneration.losses.models import SettlementYear
from baremo.remuneration.losses.selectors.adopted import settlement_year

OBJECTIONS: list[Callable[[Sequence[Case]], Iterable[str]]] = []
"""Each says why the incentive of those expedientes can no longer move. The settlements add theirs."""


@writes
def state_settlement_year(user: User, case: Case, year: int, reason: str) -> None:
    require(user.is_officer and case.procedure in PROCEDURE_KEYS)
    case.refresh_from_db()
    if case.state == State.ARCHIVED:
        raise UserError("El expediente está archivado.")
    last = max(case.year, timezone.localdate().year) + 1
    if not case.year <= year <= last:
        raise UserError(f"El incentivo de {case.year} debe liquidarse entre {case.year} y {last}.")
    if not reason.strip():
        raise UserError("Indique el motivo.")
    if year != settlement_year(case.year):
        published = list(Case.objects.filter(procedure__in=PROCEDURE_KEYS, year=case.year, state=State.PUBLISHED))
        if found := [objection for objections in OBJECTIONS for objection in objections(published)]:
            raise UserError(" ".join(found))
    SettlementYear.objects.create(incentive_year=case.year, year=year, reason=reason, stated_by=user)
    summary = f"El incentivo de {case.year} se liquida en {year}"
    log(user, case, "losses.settlement_year", summary, shown_to=EVERY_PARTY, revises=False, year=year, reason=reason)
