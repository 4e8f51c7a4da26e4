"""Moving an expediente on. A step that issues documents renders them first, and then happens whole."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

from django.utils import timezone

from baremo.cases import workflow
from baremo.cases.editions import COMPLETE, PUBLIC, Audience, Stage
from baremo.cases.models import Calculation, Case, Notification, State
from baremo.cases.selectors import EVERY_PARTY, hearing_notifications
from baremo.cases.services.acts import begin_editing, log
from baremo.cases.services.calculations import reporting
from baremo.cases.services.documents import file_prepared, prepare
from baremo.cases.services.notifications import announce_approval, call_to_hearing, called_to_hearing, notify
from baremo.cases.services.opinions import ask_for_opinion
from baremo.cases.services.signatures import ask_for_signatures
from baremo.cases.workflow import TRANSITIONS, Transition
from baremo.core import jobs, mail
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import business_days, long_date, short_date
from baremo.core.models import AuditEntry, Holiday, IssuingBody, Job, User

OPEN_HEARING, APPROVE, PUBLISH = (TRANSITIONS[key] for key in ("abrir-audiencia", "aprobar", "publicar"))
LONGEST_HEARING = 120
SHORTEST_HEARING = 10
"""Ley 39/2015 art. 82.2. Urgency halves it (art. 33.1)."""


def _begin(user: User, case: Case, transition: Transition) -> None:
    require(transition.is_open_to(user))
    case.refresh_from_db()
    workflow.check(transition, case, user)


def _arrive(user: User, case: Case, transition: Transition, detail: str = "", **data: Any) -> None:
    case.state = transition.target
    case.save()
    summary = f"El expediente pasa a «{case.get_state_display().lower()}»"
    # Reasons for a return are the regulator's own business.
    internal = transition.needs_reason and transition.target is not State.ARCHIVED
    shown_to = None if internal else EVERY_PARTY
    log(user, case, f"case.{transition.key}", f"{summary}: {detail}" if detail else summary, shown_to=shown_to, **data)


@writes
def move(user: User, case: Case, key: str, reason: str = "") -> None:
    """The steps that need nothing but, for some, a reason."""
    transition = TRANSITIONS[key]
    if transition in (OPEN_HEARING, APPROVE, PUBLISH):
        raise ValueError(f"{key} has a service of its own")
    _begin(user, case, transition)
    if transition.needs_reason and not reason.strip():
        raise UserError("Indique el motivo.")
    if transition.target is State.AWAITING_APPROVAL:
        case.prepared_by = user
        mail.tell_approvers(f"El expediente {case}", case.get_absolute_url())
    _arrive(user, case, transition, reason)
    ask_for_opinion(case)
    if transition.target is State.ARCHIVED and case.proposal_id:
        for party in case.parties.all():
            notify(user, case, party, Notification.Kind.NOTICE, "Archivo del expediente", f"Motivo: {reason}")


def check_hearing_days(days: int, urgency: str) -> None:
    if not 1 <= days <= LONGEST_HEARING:
        raise UserError(f"El plazo debe estar entre 1 y {LONGEST_HEARING} días hábiles.")
    if days < (SHORTEST_HEARING // 2 if urgency.strip() else SHORTEST_HEARING):
        raise UserError(
            f"La audiencia no puede durar menos de {SHORTEST_HEARING} días hábiles, o de {SHORTEST_HEARING // 2} si se "
            "motiva su urgencia (arts. 82.2 y 33 de la Ley 39/2015)."
        )


@writes
def start_hearing(user: User, case: Case, days: int, urgency: str = "") -> Job:
    """`urgency` is the reason of public interest for which the procedure is declared urgent, if it is."""
    _begin(user, case, OPEN_HEARING)
    check_hearing_days(days, urgency)
    return _enqueue(user, case, "hearing", f"Apertura de la audiencia de {case}", days=days, urgency=urgency.strip())


@writes
def start_approval(
    user: User,
    case: Case,
    seen_revision: int | None = None,
    session_on: date | None = None,
    session: Mapping[str, str] | None = None,
) -> Job:
    """`seen_revision` is the expediente as the approver read it.

    The board met on `session_on`, by default today. `session` has its `president`, `members` and `secretary`, by
    default those of the issuing body.
    """
    _begin(user, case, APPROVE)
    if seen_revision not in (None, case.revision):
        raise UserError("El expediente ha cambiado desde que abrió esta página. Revíselo antes de aprobarlo.")
    if session_on and not (earliest := _last_changed_on(case)) <= session_on <= timezone.localdate():
        raise UserError(f"La sesión debe estar entre el último trámite del expediente ({short_date(earliest)}) y hoy.")
    issuer = IssuingBody.load()
    sat = {post: (session or {}).get(post, getattr(issuer, post)) for post in ("president", "members", "secretary")}
    day = session_on and session_on.isoformat()
    return _enqueue(user, case, "approval", f"Aprobación de {case}", session_on=day, session=sat)


def _last_changed_on(case: Case) -> date:
    """The board cannot have approved what was written after it met."""
    changes = AuditEntry.objects.filter(subject=case.subject, data__has_key="prepares")
    return timezone.localdate(changes.latest("sequence").at)


def _enqueue(user: User, case: Case, kind: str, title: str, **arguments: Any) -> Job:
    url = case.get_absolute_url()
    return jobs.enqueue(user, kind, case.subject, title, url, case=case.pk, revision=case.revision, **arguments)


def _issue(
    run: jobs.Run,
    transition: Transition,
    stage: Stage,
    enter: Callable[[Case, Calculation, date], str],
    announce: Callable[[User, Case], None],
) -> None:
    """Render every edition, then take the step, file them and notify, all in one transaction.

    `enter` sets the step's fields on the expediente, and is called before rendering too, since the
    documents cite them.
    """
    case, user, today = Case.objects.get(pk=run.job.arguments["case"]), run.job.requested_by, timezone.localdate()

    def begin() -> tuple[Calculation, str]:
        _begin(user, case, transition)
        calculation = case.latest_calculation()
        if calculation is None or case.revision != run.job.arguments["revision"] or today != timezone.localdate():
            raise UserError("El expediente ha cambiado mientras se preparaban los documentos. Repita el trámite.")
        return calculation, enter(case, calculation, today)

    calculation, _ = begin()
    audiences = [COMPLETE, PUBLIC, *(Audience(party=party) for party in case.parties.all())]
    prepared = prepare(
        case, calculation, stage, audiences, reporting(run, "Componiendo los documentos"), case.approved_on or today
    )

    def store() -> str:
        _, detail = begin()
        documents = file_prepared(user, case, prepared, case.revision)
        hashes = {str(document.number): document.file.sha256 for document in documents}
        _arrive(user, case, transition, detail, calculation=calculation.sha256, documents=hashes)
        announce(user, case)
        return case.get_absolute_url()

    run.finish(store)


@jobs.handler("hearing")
def open_hearing(run: jobs.Run) -> None:
    days, urgency = run.job.arguments["days"], run.job.arguments.get("urgency", "")

    def enter(case: Case, calculation: Calculation, today: date) -> str:
        case.title = case.title.replace(" (proyección)", "")  # as 0.1.0 titled every year from 2026
        case.proposal, case.hearing_opened_on, case.hearing_days = calculation, today, days
        case.hearing_notified_end = Holiday.calendar().add_business_days(today, days)
        case.terms_by_party, case.hearing_is_urgent = True, bool(urgency)
        term = f"{business_days(days)} desde cada notificación"
        return f"{term}. Se tramita con urgencia: {urgency}" if urgency else term

    _issue(run, OPEN_HEARING, Stage.PROPOSAL, enter, call_to_hearing)


@jobs.handler("approval")
def approve(run: jobs.Run) -> None:
    user = run.job.requested_by

    def enter(case: Case, calculation: Calculation, today: date) -> str:
        case.approved, case.approved_by, case.approved_on = calculation, user, today
        case.session = run.job.arguments.get("session", {})
        case.awaits_signatures = IssuingBody.load().requires_signatures
        if day := run.job.arguments.get("session_on"):
            case.approved_on = date.fromisoformat(day)
        return f"sesión del {long_date(case.approved_on)}"

    def announce(user: User, case: Case) -> None:
        if case.awaits_signatures:
            ask_for_signatures(case)
        else:
            announce_approval(user, case)

    _issue(run, APPROVE, Stage.RESOLUTION, enter, announce)


@writes
def extend_hearing(user: User, case: Case, days: int, reason: str) -> None:
    """Ley 39/2015 art. 32: by at most half the term, and never once it has run out."""
    begin_editing(user, case)
    ends, original = case.hearing_ends_on, case.hearing_days
    if case.state != State.HEARING or not (ends and original) or timezone.localdate() > ends:
        raise UserError(
            "Solo se puede ampliar para todos un plazo que no ha vencido para nadie (art. 32.3 de la Ley 39/2015). "
            "El interesado al que aún le quede puede pedir que se amplíe el suyo."
        )
    left = min((called.days_extendable for called in hearing_notifications(case)), default=original // 2)
    left = min(left, original // 2 - case.hearing_extension)
    if not 1 <= days <= left:
        raise UserError(
            "Las ampliaciones no pueden exceder de la mitad del plazo (art. 32.1 de la Ley 39/2015): "
            f"caben {left} días hábiles más."
        )
    case.hearing_extension += days
    case.hearing_notified_end = extended = Holiday.calendar().add_business_days(ends, days)
    case.save()
    how = f"hasta el {long_date(extended)}"
    if case.terms_by_party:
        how = f"en {business_days(days)}, y el de la consulta pública {how}"
    body = f"El plazo de audiencia se amplía {how}. Motivo: {reason}"
    log(user, case, "case.extended", body, shown_to=EVERY_PARTY)
    for party in called_to_hearing(case):
        notify(user, case, party, Notification.Kind.NOTICE, "Ampliación del plazo de audiencia", body)


@writes
def publish(
    user: User,
    case: Case,
    published_on: date,
    gazette_reference: str,
    order_reference: str = "",
    order_dated: date | None = None,
) -> None:
    """Record the BOE that carries the resolution, or the order that adopts a proposal to the ministry."""
    _begin(user, case, PUBLISH)
    if case.approved_on is None or not case.approved_on <= published_on <= timezone.localdate():
        raise UserError(f"La fecha debe estar entre la de aprobación ({short_date(case.approved_on)}) y hoy.")
    case.published_on, case.gazette_reference = published_on, gazette_reference
    detail = f"BOE del {short_date(published_on)}, {gazette_reference}"
    if case.wording.is_adopted_by_order:
        if not (order_reference and order_dated and case.approved_on <= order_dated <= published_on):
            raise UserError(
                f"Indique la orden y su fecha, que debe estar entre la de aprobación ({short_date(case.approved_on)}) "
                "y la del BOE."
            )
        case.order_reference, case.order_dated = order_reference, order_dated
        detail = f"{order_reference}, de {long_date(order_dated)} ({detail})"
    _arrive(user, case, PUBLISH, detail)
