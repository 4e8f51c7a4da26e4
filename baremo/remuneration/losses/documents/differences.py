"""What a rectification changes, under either method."""

from baremo.cases.editions import Audience
from baremo.cases.models import Calculation
from baremo.core.money import ZERO, from_cents
from baremo.core.output.tables import Heading, Table, amount
from baremo.remuneration.losses.models import Incentive


def differences_table(calculation: Calculation, audience: Audience) -> Table | None:
    """None unless its expediente rectifies another."""
    original = calculation.case.rectifies
    if not (original and original.approved):
        return None
    before, after = (
        {
            found.party: from_cents(found.amount_cents)
            for found in Incentive.objects.filter(calculation=each).select_related("party").defer("workings")
            if audience.sees(found.party.key)
        }
        for each in (original.approved, calculation)
    )
    rows = [
        (party.name, before.get(party), after.get(party), change)
        for party in before | after
        if (change := after.get(party, ZERO) - before.get(party, ZERO))
    ]
    headings = [Heading("Distribuidora", 3), amount("Antes (€)"), amount("Ahora (€)"), amount("Diferencia (€)")]
    return Table("Cuantías que cambian", headings, rows)
