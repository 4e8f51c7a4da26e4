"""What `verify` checks. An app registers its own checks in a module named `integrity`, which is found by that name."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from django.db import models
from django.utils.module_loading import autodiscover_modules

from baremo.core import audit, files
from baremo.core.models import AuditEntry, StoredFile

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
    return _CHECKS


check("Asientos de auditoría", AuditEntry.objects.all())(audit.chain_faults)
check("Ficheros", StoredFile.objects.all())(files.store_faults)
