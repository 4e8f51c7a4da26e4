"""Acts that move money on one officer's word wait here for an approver, who sees exactly what will be done."""

from abc import abstractmethod
from contextlib import suppress
from datetime import datetime
from typing import ClassVar

from django.db.models import QuerySet
from django.utils import timezone
from msgspec import Struct, convert, to_builtins

from baremo.core import audit, mail, row_seals, second_person
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.models import Countersignature, User

State = Countersignature.State


class Act(Struct, kw_only=True):
    """Its fields are stored, so they never change name or meaning, and a new one needs a default."""

    key: ClassVar[str]

    @abstractmethod
    def title(self) -> str: ...

    @abstractmethod
    def facts(self) -> dict[str, str]:
        """All that the approver must know, by label."""

    @abstractmethod
    def perform(self, officer: User) -> str:
        """Call the service. Returns the address of what it made."""

    def obstacle(self) -> str:
        """What has happened since it was asked that rules it out, if anything."""
        return ""


_ACTS: dict[str, type[Act]] = {}


def register(act: type[Act]) -> None:
    _ACTS[act.key] = act


def pending(subject: str | None = None) -> QuerySet[Countersignature]:
    found = Countersignature.objects.filter(state=State.PENDING).select_related("asked_by")
    return found.filter(subject=subject) if subject else found


def refused_to(officer: User, since: datetime) -> QuerySet[Countersignature]:
    return Countersignature.objects.filter(state=State.REFUSED, asked_by=officer, decided_at__gte=since)


def _act_of(asked: Countersignature) -> Act:
    return convert(asked.arguments, _ACTS[asked.act])


def blockers(user: User, asked: Countersignature) -> list[str]:
    objections = second_person.objections(user, [asked.asked_by_id], "aprobarlo") if user.is_approver else []
    return [*objections, *filter(None, [_act_of(asked).obstacle()])]


class _Rehearsed(Exception):
    """Undoes a rehearsal."""


@writes
def _rehearse(officer: User, act: Act) -> None:
    act.perform(officer)
    raise _Rehearsed


@writes
def ask(officer: User, act: Act, subject: str, url: str) -> Countersignature:
    """The act is tried and undone first, so that its mistakes come back to whoever made them."""
    require(officer.is_officer)
    title, facts = act.title()[:300], act.facts()
    if any(dict(waiting.facts) == facts for waiting in pending(subject).filter(act=act.key, title=title)):
        raise UserError("Eso mismo ya está pedido, y espera el visto bueno de un revisor.")
    with suppress(_Rehearsed):
        _rehearse(officer, act)
    asked = Countersignature.objects.create(
        act=act.key,
        arguments=to_builtins(act),
        subject=subject,
        title=title,
        facts=list(facts.items()),
        url=url,
        asked_by=officer,
    )
    audit.record(officer, "countersignature.asked", subject, f"Se pide el visto bueno: {asked}")
    mail.tell_approvers("Una petición de visto bueno", asked.get_absolute_url())
    return asked


def _expect_pending(asked: Countersignature) -> None:
    asked.refresh_from_db()
    if asked.is_frozen():
        raise UserError(f"{asked.decided_by} ya lo ha {asked.state}.")


def _decide(user: User, asked: Countersignature, state: Countersignature.State, reason: str = "") -> None:
    asked.state, asked.reason, asked.decided_by, asked.decided_at = state, reason, user, timezone.now()
    asked.save()
    audit.record(user, f"countersignature.{state}", asked.subject, f"{state.label}: {asked}. {reason}".strip())


@writes
def give(approver: User, asked: Countersignature) -> None:
    """The act is performed now, in the name of the officer who asked."""
    require(approver.is_approver)
    _expect_pending(asked)
    row_seals.require_intact([asked])
    if found := blockers(approver, asked):
        raise UserError(" ".join(found))
    if not (asked.asked_by.is_officer and asked.asked_by.is_active):
        raise UserError(f"{asked.asked_by} ya no es instructor. Deniéguelo, y que lo pida otro.")
    asked.url = _act_of(asked).perform(asked.asked_by)
    _decide(approver, asked, State.GIVEN)


@writes
def refuse(user: User, asked: Countersignature, reason: str) -> None:
    """An approver refuses it, and an officer withdraws it."""
    require(user.is_approver or user.is_officer)
    _expect_pending(asked)
    if not reason.strip():
        raise UserError("Indique el motivo.")
    _decide(user, asked, State.REFUSED if user.is_approver else State.WITHDRAWN, reason)
