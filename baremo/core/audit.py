"""The append-only, hash-chained log of every act."""

from collections.abc import Iterator
from datetime import UTC
from typing import Any

from django.db import models
from django.utils import timezone

from baremo.core.db import next_number, writes
from baremo.core.digests import digest_of
from baremo.core.models import AuditEntry, Counter, User

_SERIES = "audit"


def subject_of(instance: models.Model) -> str:
    return f"{instance._meta.label_lower}:{instance.pk}"


@writes
def record(actor: User | None, action: str, subject: models.Model | str, summary: str, **data: Any) -> AuditEntry:
    """`summary` is the Spanish line that people read; `data` must be plain JSON without floats."""
    previous = AuditEntry.objects.order_by("-sequence").values_list("sha256", flat=True).first()
    entry = AuditEntry(
        sequence=next_number(_SERIES),
        at=timezone.now(),
        actor=actor,
        actor_name=str(actor) if actor else "Sistema",
        action=action,
        subject=subject if isinstance(subject, str) else subject_of(subject),
        summary=summary,
        data=data,
    )
    entry.sha256 = _digest(entry, previous or "")
    entry.save(force_insert=True)
    return entry


def chain_faults() -> Iterator[str]:
    expected_last = Counter.objects.filter(series=_SERIES).values_list("value", flat=True).first() or 0
    previous, last = "", 0
    for entry in AuditEntry.objects.order_by("sequence").iterator():
        if entry.sequence != last + 1:
            yield f"Faltan asientos de auditoría entre el {last} y el {entry.sequence}."
        elif entry.sha256 != _digest(entry, previous):
            yield f"El asiento de auditoría {entry.sequence} no coincide con su huella."
        previous, last = entry.sha256, entry.sequence
    if last < expected_last:
        yield f"Faltan los asientos de auditoría posteriores al {last}."


def _digest(entry: AuditEntry, previous: str) -> str:
    at = entry.at.astimezone(UTC).isoformat(timespec="microseconds")
    who = [entry.actor_id, entry.actor_name]
    return digest_of([previous, entry.sequence, at, who, entry.action, entry.subject, entry.summary, entry.data])
