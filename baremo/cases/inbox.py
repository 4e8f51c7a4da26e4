"""What is waiting for a user, and what a search finds for them."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from baremo.cases import workflow
from baremo.cases.models import Case, Message, Notification, Reply, State
from baremo.cases.models.cases import EDITABLE
from baremo.cases.models.documents import DAYS_TO_OPEN
from baremo.cases.procedures import Contributor, Finding, Task, contributors
from baremo.cases.selectors import (
    awaited_opinion,
    cases_for,
    last_hearing_day,
    missing_signatories,
    notifications_for,
    open_extensions,
    opinion_open_to,
    pending_deadline,
    public_cases,
)
from baremo.core import countersignatures, held, mail
from baremo.core.formatting import counted
from baremo.core.models import AuditEntry, Party, Scan, User
from baremo.core.parameters.drafts import open_draft
from baremo.core.parameters.values import MissingParameter
from baremo.core.scanning import gate
from baremo.core.templatetags.baremo import moment
from baremo.core.text import fold

_REFUSALS_SHOWN_FOR = timedelta(days=7)
_ENDED = (State.PUBLISHED, State.ARCHIVED)


def tasks_for(user: User) -> list[Task]:
    tasks = [
        *_steps(user),
        *_notifications(user),
        *_replies(user),
        *_messages(user),
        *_undelivered_notifications(user),
        *_parameters(user),
        *_countersignatures(user),
        *_refused_countersignatures(user),
        *_held_filings(user),
        *_scanned_files(user),
        *_undelivered_mail(user),
        *(task for source in contributors() for task in _contributed(source, user)),
    ]
    return sorted(tasks, key=lambda task: task.due or date.max)


def _contributed(source: Contributor, user: User) -> Iterator[Task]:
    """A parameter that one domain lacks must not close the home page of all."""
    try:
        yield from source.tasks(user)
    except MissingParameter as error:
        url = reverse("core:parameters") if user.is_regulator else reverse("cases:home")
        yield Task("No se pueden mostrar todos los asuntos", str(error), url)


def _countersignatures(user: User) -> Iterator[Task]:
    for waiting in countersignatures.pending() if user.is_approver else ():
        yield Task(f"{waiting}: dar el visto bueno", f"Lo pide {waiting.asked_by}", waiting.get_absolute_url())


def _refused_countersignatures(user: User) -> Iterator[Task]:
    for asked in countersignatures.refused_to(user, timezone.now() - _REFUSALS_SHOWN_FOR) if user.is_officer else ():
        yield Task(f"{asked}: denegado", asked.reason, asked.get_absolute_url())


def _held_filings(user: User) -> Iterator[Task]:
    """A refusal stays although its page was opened, since that page reloads by itself."""
    for filing in held.filings(user):
        url, arrived = filing.get_absolute_url(), f"Llegó el {moment(filing.arrived_at)}"
        if filing.refusal and (not filing.is_seen or timezone.now() - filing.arrived_at < _REFUSALS_SHOWN_FOR):
            yield Task(f"{filing.label}: no se ha podido registrar", f"{arrived}. {filing.refusal}", url)
        elif not filing.is_seen:
            state = "recibido, y pendiente de tramitar" if filing.is_waiting else "compruebe el resultado"
            yield Task(f"{filing.label}: {state}", arrived, url)


def _scanned_files(user: User) -> Iterator[Task]:
    scans, url = gate.unclean_for(user), reverse("core:scans")
    if count := scans.filter(state=Scan.State.WAITING).count():
        title = f"{counted(count, 'fichero', 'ficheros')} a la espera del antivirus"
        yield Task(title, "Consta su hora de llegada, y no hay que repetir el envío.", url)
    recent = scans.filter(state=Scan.State.INFECTED, scanned_at__gte=timezone.now() - _REFUSALS_SHOWN_FOR)
    if count := recent.count():
        title = f"El antivirus ha bloqueado {counted(count, 'fichero', 'ficheros')}"
        yield Task(title, "Hace falta una copia limpia.", url)


def _undelivered_mail(user: User) -> Iterator[Task]:
    """For as long as its notification could still be opened in time."""
    if user.is_officer or user.is_administrator:
        recent = mail.troubled().filter(written_at__gte=timezone.now() - timedelta(DAYS_TO_OPEN))
        if count := recent.count():
            title = f"{counted(count, 'correo', 'correos')} sin entregar"
            yield Task(title, "Revise las direcciones y el servidor de correo.", f"{reverse('core:outbox')}?fallidos")


def _steps(user: User) -> Iterator[Task]:
    if not user.is_regulator:
        return
    for case in Case.objects.exclude(state__in=_ENDED):
        step = workflow.next_step(case)
        if not user.is_officer and (kind := awaited_opinion(case)) and kind == opinion_open_to(user, case):
            yield Task(f"{case}: emitir el {kind.label.lower()}", case.title, case.get_absolute_url())
        if (
            case.officer_id == user.pk
            and case.is_editable
            and (count := case.comments.filter(resolved_by=None).count())
        ):
            title = f"{case}: {counted(count, 'comentario', 'comentarios')} sin resolver"
            yield Task(title, case.title, reverse("cases:wording", args=[case.pk]))
        if case.awaits_signatures:
            yield from _signing(user, case)
            continue
        if any(any(source.next_actions(case, user)) for source in contributors(case)):
            continue  # whoever offers that action lists it as a task
        if step and step.is_open_to(user) and (user.is_approver or case.officer_id == user.pk):
            detail = " ".join(step.blockers(case, user)) or case.title
            deadline = pending_deadline(case)
            due = deadline.last_day if deadline else None
            if case.state == State.HEARING:
                due = last_hearing_day(case)
            yield Task(f"{case}: {step.label[0].lower()}{step.label[1:]}", detail, case.get_absolute_url(), due)


def _signing(user: User, case: Case) -> Iterator[Task]:
    url = reverse("cases:sign", args=[case.pk])
    if user in missing_signatories(case):
        yield Task(f"{case}: firmar lo aprobado", case.title, url)
    elif case.officer_id == user.pk:
        yield Task(f"{case}: pendiente de firma", " ".join(workflow.it_is_signed(case, user)), url)


def _notifications(user: User) -> Iterator[Task]:
    unanswered = Q(days_to_answer__isnull=False, reply=None, case__approved=None) & ~Q(case__state__in=_ENDED)
    mine = Q(unanswered, case__officer=user) if user.is_regulator else unanswered | Q(opened_at=None)
    for notification in notifications_for(user).filter(mine):
        was_declined = any(record.kind == record.Kind.REFUSED for record in notification.records.all())
        if user.is_regulator or notification.days_to_answer or not was_declined:
            yield Task(*_describe(user, notification), notification.get_absolute_url(), _due(user, notification))


def _undelivered_notifications(user: User) -> Iterator[Task]:
    sent = notifications_for(user).filter(case__officer=user, was_unreachable=True, opened_at=None)
    waiting = Counter(found.case for found in sent.exclude(case__state__in=_ENDED) if found.is_undelivered)
    for case, count in waiting.items():
        title = f"{case}: {counted(count, 'notificación', 'notificaciones')} sin practicar"
        detail = "Sus destinatarios no tienen cuenta. Practíquelas por la DEHú o en el BOE, y anótelo."
        yield Task(title, detail, reverse("cases:notifications", args=[case.pk]))


def _messages(user: User) -> Iterator[Task]:
    """A request for time waits until it is decided. Another message does until it is answered, or for some days."""
    mine = Q(case__officer=user) if user.is_regulator else Q(party__in=user.represented)
    live = Message.objects.filter(mine, case__approved=None).exclude(case__state__in=_ENDED)
    for asked in open_extensions().filter(pk__in=live) if user.is_regulator else ():
        due = asked.term.last_day if asked.term else None
        yield Task(f"{asked.case}: resolver una petición de más plazo", asked.party.name, asked.get_absolute_url(), due)
    recent = live.filter(sent_at__gte=timezone.now() - timedelta(DAYS_TO_OPEN)).select_related("case", "party")
    for last in {(message.case_id, message.party_id): message for message in recent}.values():
        if last.is_from_party == user.is_regulator and last.term_id is None:
            yield Task(f"{last.case}: mensaje recibido", last.party.name, last.get_absolute_url())


def _replies(user: User) -> Iterator[Task]:
    """A reply waits for its officer until an officer next works on the expediente."""
    if not user.is_regulator:
        return
    replies = Reply.objects.filter(notification__case__officer=user, notification__case__state__in=EDITABLE)
    for reply in replies.select_related("notification__case", "notification__party"):
        notification = reply.notification
        since = AuditEntry.objects.filter(subject=notification.case.subject, at__gt=reply.sent_at, data__prepares=True)
        if not since.exists():
            title = f"{notification.case}: respuesta recibida a un requerimiento"
            yield Task(title, f"{notification.party}: {notification.title}", notification.get_absolute_url())


def _parameters(user: User) -> Iterator[Task]:
    if (user.is_approver or user.is_administrator) and (draft := open_draft()):
        yield Task("Borrador de parámetros sin publicar", draft.name, reverse("cases:parameter_draft"))


def _describe(user: User, notification: Notification) -> tuple[str, str]:
    if user.is_regulator:
        return f"{notification.case}: requerimiento sin responder", f"{notification.party}: {notification.title}"
    if notification.opened_at is None:
        return (
            f"{notification.case}: abrir una notificación",
            f"{notification.get_kind_display()} del {moment(notification.sent_at)} · {notification.party}",
        )
    return f"{notification.case}: responder a un requerimiento", notification.title


def _due(user: User, notification: Notification) -> date | None:
    return notification.answer_by if user.is_regulator or notification.opened_at else notification.open_by


def search(user: User, query: str) -> dict[str, list[Finding]]:
    wanted = fold(query)
    if not wanted:
        return {}
    own = {case.pk: case for case in cases_for(user).prefetch_related("parties")}
    cases = [
        Finding(case.reference, case.title, case.get_absolute_url())
        for case in own.values()
        if any(wanted in fold(text) for text in (case.reference, case.title, *map(str, case.parties.all())))
    ] + [
        Finding(case.reference, case.title, reverse("cases:public_case", args=[case.pk]))
        for case in public_cases().exclude(pk__in=own)
        if wanted in fold(case.reference) or wanted in fold(case.title)
    ]
    parties = [
        Finding(party.name, f"{party.key} · {party.get_kind_display()}", f"{reverse('cases:list')}?sujeto={party.pk}")
        for party in (Party.objects.all() if user.is_regulator else user.represented)
        if any(wanted in fold(text) for text in (party.key, party.name, party.nif))
    ]
    others = [finding for source in contributors() for finding in source.search(user, query)]
    found = {"Expedientes": cases, "Sujetos": parties, "Otros resultados": others}
    return {heading: findings for heading, findings in found.items() if findings}
