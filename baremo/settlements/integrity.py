"""What `verify` checks of the settlements."""

from collections import defaultdict
from collections.abc import Iterator

from baremo.core import integrity
from baremo.core.models import AuditEntry
from baremo.settlements.models import Declaration, Settlement, Transfer
from baremo.settlements.rules.payments import orders
from baremo.settlements.selectors.payments import all_transfers
from baremo.settlements.services.approval import APPROVED, approval_facts
from baremo.settlements.services.calculations import SEALED
from baremo.settlements.services.declarations import DECLARED, digest_of_declarations


def seal_faults(settlement: Settlement) -> Iterator[str]:
    logged = dict(AuditEntry.objects.filter(subject=settlement.subject).values_list("action", "data"))
    if not settlement.digest() == settlement.sha256 == logged.get(SEALED, {}).get("sha256"):
        yield f"{settlement}: sus cifras no coinciden con su huella."
        return
    if logged.get(APPROVED) != (approval_facts(settlement) if settlement.is_approved else None):
        yield f"{settlement}: su aprobación no coincide con la que consta en la auditoría."
    ordered = [(m.payer, m.payee, m.amount) for m, _ in orders(settlement.result) if settlement.is_approved]
    transfers = all_transfers().filter(settlement=settlement, kind__in=(Transfer.Kind.BALANCE, Transfer.Kind.FIXED))
    if ordered != [(transfer.payer_key, transfer.payee_key, transfer.amount) for transfer in transfers]:
        yield f"{settlement}: sus transferencias no son las que resultan del cálculo."


@integrity.check("Liquidaciones", Settlement.objects.all())
def settlement_faults() -> Iterator[str]:
    for settlement in Settlement.objects.select_related("year").iterator(10):
        yield from seal_faults(settlement)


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
