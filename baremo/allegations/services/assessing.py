"""The officer's decisions on claims and answers to points."""

from collections.abc import Iterable, Sequence
from uuid import uuid4

from django.utils import timezone

from baremo.allegations.models import Allegation, Answer, Claim, Decision, Point, SetAside
from baremo.allegations.selectors import Standing, case_standings, considered_in, decisions_in_force, standing_of
from baremo.cases.confidential import check_marks
from baremo.cases.services.acts import begin_editing, log, require_unended
from baremo.core.access import require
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
def answer_point(
    user: User,
    point: Point,
    outcome: str,
    reasons: str,
    seen: int | None = None,
    summary: str = "",
    alike: Sequence[Point] = (),
) -> Answer:
    """`seen` is the answer that the officer started from. `alike` are other points that get this same answer."""
    case = point.allegation.case
    begin_editing(user, case)
    check_reasons(reasons)
    check_marks(summary)
    standing = standing_of(point)
    if standing.answer and standing.answer.pk != seen:
        raise UserError(f"{standing.answer.answered_by} ha contestado este punto mientras tanto. Recargue la página.")
    _check_fit(standing, outcome)
    offered = {other.point: other for other in open_to_share(standing)} if alike else {}
    for other in alike:
        if other not in offered:
            raise UserError(f"El punto «{other.title}» ya no admite una respuesta común. Recargue la página.")
        try:
            _check_fit(offered[other], outcome)
        except UserError as error:
            raise UserError(f"Punto «{other.title}»: {error}") from error
    given = {"outcome": outcome, "summary": summary, "reasons": reasons, "shared_as": uuid4() if alike else None}
    answers = [Answer.objects.create(point=each, answered_by=user, **given) for each in dict.fromkeys([point, *alike])]
    for answer in answers:
        sender = answer.point.allegation.shown_sender
        said = f"{answer.get_outcome_display()} el punto «{answer.point.title}» de {sender}"
        log(user, case, "allegation.answered", said, point=answer.point_id, reasons=reasons, point_summary=summary)
    return answers[0]


def open_to_share(standing: Standing) -> list[Standing]:
    """The points that may get one answer with this one. A confidential point's answer is its sender's alone."""
    if standing.point.is_confidential:
        return []
    shared_as = standing.answer and standing.answer.shared_as
    return [
        other
        for other in case_standings(standing.point.allegation.case)
        if other.point != standing.point and not (other.point.is_confidential or other.pending)
        if other.answer is None or (shared_as and other.answer.shared_as == shared_as)
    ]


def _check_fit(standing: Standing, outcome: str) -> None:
    if standing.point.allegation.filed_at is None:
        raise UserError("Solo se contesta un escrito presentado.")
    if standing.pending:
        raise UserError(f"Resuelva antes sus pretensiones: {counted(standing.pending, 'pendiente', 'pendientes')}.")
    if outcome not in standing.fitting_outcomes:
        fitting = listing((f"«{fit.label.lower()}»" for fit in standing.fitting_outcomes), "o")
        raise UserError(f"Con lo decidido sobre sus pretensiones, la respuesta solo puede ser {fitting}.")


@writes
def set_aside(user: User, allegation: Allegation, reason: str) -> None:
    """Also while the case awaits approval, which a comment could otherwise send back again and again."""
    case = allegation.case
    require(user.is_officer)
    require_unended(case)
    if allegation.party_id or not considered_in(case).filter(pk=allegation.pk).exists():
        raise UserError("Solo se aparta, y una sola vez, un comentario presentado por el público.")
    check_reasons(reason)
    SetAside.objects.create(allegation=allegation, reason=reason, decided_by=user)
    log(user, case, "allegation.set_aside", f"Se aparta el comentario {allegation.registry_number}: {reason}")


@writes
def take_back(user: User, allegation: Allegation) -> None:
    begin_editing(user, allegation.case)
    if (found := allegation.set_aside.filter(undone_at=None).first()) is None:
        raise UserError("Ese comentario no está apartado.")
    found.undone_at = timezone.now()
    found.save()
    log(user, allegation.case, "allegation.taken_back", f"Se readmite el comentario {allegation.registry_number}")
