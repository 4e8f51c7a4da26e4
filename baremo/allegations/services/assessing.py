"""The officer's decisions on claims and answers to points."""

from collections.abc import Iterable, Sequence

from django.utils import timezone

from baremo.allegations.models import Answer, Claim, Decision, Point
from baremo.allegations.selectors import decisions_in_force, standing_of
from baremo.cases.confidential import check_marks
from baremo.cases.services.acts import begin_editing, log
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import counted, listing
from baremo.core.models import User


def check_reasons(reasons: str) -> None:
    if not reasons.strip():
        raise UserError("Toda decisión debe motivarse.")
    check_marks(reasons)


def record_decisions(user: User, verdicts: Sequence[tuple[Claim, str, str]], reasons: str) -> list[Decision]:
    """Each verdict is (claim, outcome, value). For a procedure's service, which applies them and logs the act."""
    check_reasons(reasons)
    claims = [claim for claim, _, _ in verdicts]
    if Claim.objects.filter(pk__in=[claim.pk for claim in claims], point__allegation__filed_at=None).exists():
        raise UserError("Solo se resuelven las pretensiones de un escrito presentado.")
    if taken := next(iter(decisions_in_force(claims).values()), None):
        raise UserError(
            f"{taken.decided_by} ya ha resuelto la pretensión sobre {taken.claim.target}. "
            "Para cambiarla, deshaga antes esa decisión."
        )
    return [
        Decision.objects.create(claim=claim, outcome=outcome, value=value, reasons=reasons, decided_by=user)
        for claim, outcome, value in verdicts
    ]


def undo_decisions(decisions: Iterable[Decision]) -> None:
    """For a procedure's service, which withdraws their effect and logs the act."""
    for decision in decisions:
        decision.undone_at = timezone.now()
        decision.save()


@writes
def answer_point(user: User, point: Point, outcome: str, reasons: str, seen: int | None = None) -> Answer:
    """`seen` is the answer that the officer started from, so that a colleague's is not overwritten."""
    allegation = point.allegation
    begin_editing(user, allegation.case)
    check_reasons(reasons)
    standing = standing_of(point)
    if allegation.filed_at is None:
        raise UserError("Solo se contesta un escrito presentado.")
    if standing.answer and standing.answer.pk != seen:
        raise UserError(f"{standing.answer.answered_by} ha contestado este punto mientras tanto. Recargue la página.")
    if standing.pending:
        raise UserError(f"Resuelva antes sus pretensiones: {counted(standing.pending, 'pendiente', 'pendientes')}.")
    if outcome not in standing.fitting_outcomes:
        fitting = listing((f"«{fit.label.lower()}»" for fit in standing.fitting_outcomes), "o")
        raise UserError(f"Con lo decidido sobre sus pretensiones, la respuesta solo puede ser {fitting}.")
    answer = Answer.objects.create(point=point, outcome=outcome, reasons=reasons, answered_by=user)
    summary = f"{answer.get_outcome_display()} el punto «{point.title}» de {allegation.sender}"
    log(user, allegation.case, "allegation.answered", summary, point=point.pk, reasons=reasons)
    return answer
