"""The seals of `Audited` rows. Each audit entry keeps, under `sealed`, the digests of the rows that its act wrote."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import chain

from django.apps import apps
from django.db import models

from baremo.core.errors import UserError
from baremo.core.models import Audited, AuditEntry
from baremo.core.models.base import changes

KEY = "sealed"
Seals = dict[str, str | None]
"""By subject. A row that was deleted has None."""


def subject_of(instance: models.Model) -> str:
    return f"{instance._meta.label_lower}:{instance.pk}"


def audited_models() -> list[type[Audited]]:
    return [model for model in apps.get_models() if issubclass(model, Audited)]


def logged(wanted: Collection[str] | None = None) -> Seals:
    """The last seal of every row, or at least of those wanted."""
    found: Seals = {}
    missing = set(wanted or ())
    entries = AuditEntry.objects.filter(data__has_key=KEY).order_by("-sequence").values_list(f"data__{KEY}", flat=True)
    for seals in entries.iterator(100) if wanted is None or missing else ():
        found.update({subject: digest for subject, digest in seals.items() if subject not in found})
        missing.difference_update(seals)
        if wanted is not None and not missing:
            break
    return found


def _fault(subject: str) -> str:
    return f"El registro {subject} no coincide con su asiento de auditoría."


def _refuse(faults: Iterable[str]) -> None:
    if found := list(faults)[:5]:
        raise UserError(" ".join([*found, "Se ha cambiado fuera de Baremo. Avise a un administrador."]))


def take_changes() -> Seals:
    """The seals of what the running service has written since it last asked.

    It refuses to seal over a row that had been tampered with, which would hide that.
    """
    if not (noted := changes.get()):
        return {}
    ids, before = defaultdict(list), {}
    for (model, pk), digest in noted.items():
        ids[model].append(pk)
        before[f"{model._meta.label_lower}:{pk}"] = digest
    noted.clear()
    replaced = {subject: digest for subject, digest in before.items() if digest}
    last = logged(replaced)
    _refuse(_fault(subject) for subject, digest in replaced.items() if last.get(subject) != digest)
    now = {
        subject_of(row): row.digest for model, pks in ids.items() for row in model._base_manager.in_bulk(pks).values()
    }
    return {subject: now.get(subject) for subject, digest in before.items() if now.get(subject) != digest}


def faults_in(*groups: Iterable[Audited]) -> Iterator[str]:
    rows = {subject_of(row): row for row in chain(*groups)}
    seals = logged(rows)
    for subject, row in rows.items():
        if seals.get(subject) != row.digest or not row.is_whole():
            yield _fault(subject)


def require_intact(*groups: Iterable[Audited]) -> None:
    """For whatever is about to calculate with those rows, or pay by them."""
    _refuse(faults_in(*groups))


def faults_of(chosen: Iterable[type[Audited]]) -> Iterator[str]:
    """Every row of those models must be as the last act on it left it, and none may be missing."""
    seals = logged()
    for model in chosen:
        for row in model._base_manager.order_by("pk").iterator():
            if seals.pop(subject_of(row), None) != row.digest or not row.is_whole():
                yield _fault(subject_of(row))
        prefix = f"{model._meta.label_lower}:"
        yield from (f"Falta el registro {name}." for name, seal in seals.items() if seal and name.startswith(prefix))
