"""The append-only, hash-chained log of every act."""

from collections.abc import Iterator
from datetime import UTC
from typing import Any

from django.db import models
from django.utils import timezone

from baremo.core import row_seals
from baremo.core.db import next_number, writes
from baremo.core.digests import digest_of
from baremo.core.models import AuditEntry, Counter, User
from baremo.core.row_seals import subject_of

_SERIES = "audit"
_ADOPTED = "rows.adopted"


@writes
def record(actor: User | None, action: str, subject: models.Model | str, summary: str, **data: Any) -> AuditEntry:
    """`summary` is the Spanish line that people read; `data` must be plain JSON without floats."""
    if seals := row_seals.take_changes():
        data[row_seals.KEY] = data.get(row_seals.KEY, {}) | seals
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


def seal_unlogged_changes() -> None:
    """For the rows that a service wrote after its last entry."""
    if seals := row_seals.take_changes():
        record(None, "rows.sealed", "rows", "Sellado de registros", sealed=seals)


@writes
def adopt_unsealed_rows() -> None:
    """Seal, as they stand and once for each model, the rows that an earlier release stored without a seal."""
    entries = AuditEntry.objects.filter(subject="rows", action=_ADOPTED)
    adopted = {label for data in entries.values_list("data", flat=True) for label in data["models"]}
    new = [m for m in row_seals.audited_models() if m.predates_seals and m._meta.label_lower not in adopted]
    if new:
        known = row_seals.logged()
        rows = (row for model in new for row in model._base_manager.iterator() if subject_of(row) not in known)
        record(
            None,
            _ADOPTED,
            "rows",
            "Sellado de los registros que ya había",
            models=[model._meta.label_lower for model in new],
            sealed={subject_of(row): row.digest for row in rows},
        )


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
