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
_FIRST_ENTRIES, _MORE_ENTRIES = 20, 2000
Seals = dict[str, str | None]
"""By subject. A row that was deleted has None."""


def subject_of(instance: models.Model) -> str:
    return f"{instance._meta.label_lower}:{instance.pk}"


def audited_models() -> list[type[Audited]]:
    return [model for model in apps.get_models() if issubclass(model, Audited)]


def logged(wanted: Collection[str] | None = None) -> Seals:
    """The last seal of every row, or at least of those wanted."""
    found: Seals = {}
    entries = AuditEntry.objects.filter(data__has_key=KEY).order_by("-sequence").values_list("sequence", f"data__{KEY}")
    earlier, size = entries, _FIRST_ENTRIES
    while (wanted is None or any(subject not in found for subject in wanted)) and (some := list(earlier[:size])):
        for _, seals in some:
            found.update({subject: digest for subject, digest in seals.items() if subject not in found})
        earlier, size = entries.filter(sequence__lt=some[-1][0]), _MORE_ENTRIES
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
    seals, prefixes = logged(), []
    for model in chosen:
        for row in model._base_manager.order_by("pk").iterator():
            if seals.pop(subject_of(row), None) != row.digest or not row.is_whole():
                yield _fault(subject_of(row))
        prefixes.append(f"{model._meta.label_lower}:")
    for subject, seal in seals.items():
        if seal and subject.startswith(tuple(prefixes)):
            yield f"Falta el registro {subject}."
