"""What `verify` checks of the settlements."""

from collections.abc import Iterator

from baremo.core import integrity
from baremo.settlements.decisions import SETTLEMENTS
from baremo.settlements.models import Declaration, Settlement
from baremo.settlements.services import declarations


def settlement_faults() -> Iterator[str]:
    return SETTLEMENTS.every_seal_fault()


def seal_faults(settlement: Settlement) -> Iterator[str]:
    return SETTLEMENTS.faults(settlement)


@integrity.check("Declaraciones de facturación", Declaration.objects.all())
def declaration_faults() -> Iterator[str]:
    return declarations.seal_faults()
