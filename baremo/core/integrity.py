"""What `verify` checks. An app registers its own checks in a module named `integrity`, which is found by that name."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from django.db import models
from django.utils.module_loading import autodiscover_modules

from baremo.core import audit, decisions, files, row_seals
from baremo.core.models import AuditEntry, AuditStamp, StoredFile, Upload
from baremo.core.parameters.store import is_intact, published_sets
from baremo.core.signing import timestamps

Faults = Callable[[], Iterable[str]]


class Check(NamedTuple):
    label: str
    rows: models.QuerySet
    faults: Faults


_CHECKS: list[Check] = []


def check(label: str, rows: models.QuerySet) -> Callable[[Faults], Faults]:
    """Register a function that only reads, and yields a Spanish sentence for each fault.

    `verify` prints `label` with the number of `rows`, to say what it has looked at.
    """

    def register(faults: Faults) -> Faults:
        _CHECKS.append(Check(label, rows, faults))
        return faults

    return register


def checks() -> list[Check]:
    autodiscover_modules("integrity")
    return [*_CHECKS, *(Check(kind.label, kind.sealed(), kind.every_seal_fault) for kind in decisions.kinds())]


check("Asientos de auditoría", AuditEntry.objects.all())(audit.chain_faults)
check("Sellos de tiempo", AuditStamp.objects.all())(timestamps.stamp_faults)
check("Ficheros", StoredFile.objects.all())(files.store_faults)


@check("Versiones de parámetros", published_sets())
def parameter_faults() -> Iterator[str]:
    for published in published_sets():
        if not is_intact(published):
            yield f"{published}: los parámetros guardados no coinciden con su huella."


@check("Envíos", Upload.objects.all())
def row_faults() -> Iterator[str]:
    """The uploads with their rows, and every other row that a decision or a payment rests on."""
    return row_seals.faults_of(row_seals.audited_models())
