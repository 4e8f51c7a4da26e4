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
UNSEALED_ROWS = "unsealed rows"
"""A counter that a migration leaves for `prepare`, which has the models of today."""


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
    """After an upgrade, seal as they stand the rows that the earlier release stored without a seal."""
    if Counter.objects.filter(series=UNSEALED_ROWS).delete()[0]:
        known, older = row_seals.logged(), [model for model in row_seals.audited_models() if model.predates_seals]
        rows = (row for model in older for row in model._base_manager.iterator() if subject_of(row) not in known)
        seals = {subject_of(row): row.digest for row in rows}
        record(None, "rows.adopted", "rows", "Sellado de los registros de la versión anterior", sealed=seals)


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
