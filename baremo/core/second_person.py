"""Whoever prepared an act does not approve it. Roles can change, so having the approver's is not enough."""

from collections.abc import Collection
from typing import Any

from django.db.models import Q

from baremo.core.checks import ACKNOWLEDGED
from baremo.core.errors import UserError
from baremo.core.models import AuditEntry, User

People = Collection[int | None]
"""Users, by id."""


def actors(subject: str, *conditions: Q, **lookups: Any) -> set[int | None]:
    """Whoever the audit log shows acting on a subject. To acknowledge a check page's doubts is not to prepare it."""
    entries = AuditEntry.objects.filter(*conditions, subject=subject, **lookups).exclude(action=ACKNOWLEDGED)
    return set(entries.values_list("actor", flat=True).distinct())


def objections(user: User, preparers: People, act: str) -> list[str]:
    """`act` is an infinitive with its pronoun, such as «aprobarla»."""
    if user.pk in preparers:
        return [f"Debe {act} otra persona distinta de quienes han intervenido en su preparación."]
    return []


def require(user: User, preparers: People, act: str) -> None:
    for objection in objections(user, preparers, act):
        raise UserError(objection)
