"""What `replay` says of the payments to holders."""

from collections.abc import Iterator

from baremo.core import decisions
from baremo.core.formatting import euros
from baremo.deficit.models import Order, Payment, Right
from baremo.deficit.rules import FEBRUARY
from baremo.deficit.services.ledger import Ledger


@decisions.register_payments
def leap_februaries() -> Iterator[tuple[str, decisions.Replay]]:
    for right in Right.objects.all():
        ledger = Ledger(right, Payment.Kind.ASSIGNMENT)
        for order in Order.objects.filter(month=2):
            if not ledger.rests_on_leap_day(order.year, order.month):
                continue
            differences = [
                f"{row.party}: ordenado {euros(row.workings.ordered_before)}; "
                f"ahora {euros(row.workings.ordered_before + row.amount)}."
                for row in ledger.by_todays_rules(order.year, order.month)
            ]
            is_explained = bool(differences) and not any(ledger.month(order.year, order.month))
            yield f"{right}, pagos de {order}", decisions.Replay(differences, [FEBRUARY] if is_explained else [])
