"""What `verify` checks of the settlements."""

from collections import defaultdict
from collections.abc import Iterator

from baremo.core import integrity
from baremo.core.models import AuditEntry
from baremo.settlements.decisions import SETTLEMENTS
from baremo.settlements.models import Declaration, Settlement
from baremo.settlements.services.declarations import DECLARED, digest_of_declarations


def settlement_faults() -> Iterator[str]:
    return SETTLEMENTS.every_seal_fault()


def seal_faults(settlement: Settlement) -> Iterator[str]:
    return SETTLEMENTS.faults(settlement)


@integrity.check("Declaraciones de facturación", Declaration.objects.all())
def declaration_faults() -> Iterator[str]:
    logged = {
        data["receipt"]: data["sha256"]
        for data in AuditEntry.objects.filter(action=DECLARED).values_list("data", flat=True)
    }
    stored: dict[str, list[Declaration]] = defaultdict(list)
    for declaration in Declaration.objects.all():
        stored[declaration.receipt].append(declaration)
    for receipt in sorted({*logged, *stored}):
        if digest_of_declarations(stored[receipt]) != logged.get(receipt):
            yield f"Las declaraciones del registro {receipt} no coinciden con su huella."
