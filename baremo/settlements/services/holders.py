"""Early repayments come from the register of holders, and payment dates go back to it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from baremo.core.models import User
from baremo.deficit.models import Payment
from baremo.deficit.services.payments import record_paid
from baremo.settlements.models import Settlement, Transfer, Year
from baremo.settlements.selectors.costs import PAYMENT
from baremo.settlements.selectors.payments import all_transfers
from baremo.settlements.selectors.years import approved


def order_early_repayments(user: User, year: Year, due_on: date) -> None:
    """What a surplus repays goes from the deposit account to those who held the right at the year's end."""
    ordered = Transfer.objects.exclude(repayment=None).values("repayment")
    Transfer.objects.bulk_create(
        Transfer(
            year=year,
            kind=Transfer.Kind.REPAYMENT,
            repayment=payment,
            payer=payment.party if payment.amount < 0 else None,
            payee=payment.party if payment.amount > 0 else None,
            amount_cents=abs(payment.amount_cents),
            due_on=due_on,
            workings=payment.label,
            entered_by=user,
        )
        for payment in Payment.objects.filter(kind=Payment.Kind.EARLY, paid_on=None).exclude(pk__in=ordered)
        if payment.is_payable
    )


def report_payments(user: User, year: Year) -> None:
    """For use inside a service, whenever a transfer or a settlement may have completed a holder's payment.

    Balances are netted, so a holder has been paid once a settlement covers its priority costs in full and it has
    nothing left to pay or collect from that settlement or an earlier one.
    """
    unpaid = (
        Payment.objects.filter(order__year=year.number, paid_on=None).select_related("party").defer("stored_workings")
    )
    for paid_on, payments in completed_payments(year, unpaid):
        record_paid(user, [payment for payment in payments if payment.year <= paid_on.year], paid_on)


def completed_payments(year: Year, payments: Iterable[Payment]) -> Iterator[tuple[date, list[Payment]]]:
    """Those of them that the year's settlements and transfers have paid, by date."""
    waiting = {f"{PAYMENT}{payment.pk}": payment for payment in payments}
    if not waiting:
        return
    last_moved: dict[str, date] = {}
    held_up: set[str] = set()
    for settlement in approved(year):
        for transfer in all_transfers().filter(settlement=settlement).exclude(kind__in=Transfer.INCIDENTAL):
            keys = {transfer.payer_key, transfer.payee_key}
            if transfer.paid_on:
                last_moved |= {key: max(transfer.paid_on, last_moved.get(key, date.min)) for key in keys}
            else:
                held_up |= {transfer.payer_key, *transfer.default.shares} if transfer.is_defaulted else keys
        yield from _completed(settlement, waiting, held_up, last_moved).items()


def _completed(
    settlement: Settlement, waiting: dict[str, Payment], held_up: set[str], last_moved: dict[str, date]
) -> dict[date, list[Payment]]:
    found: dict[date, list[Payment]] = defaultdict(list)
    candidates = {payment.party.key for payment in waiting.values()} - held_up
    if not candidates:
        return found
    for account, position in zip(settlement.inputs.accounts, settlement.result.positions, strict=True):
        if account.key in candidates and position.priority_collected == position.priority:
            paid_on = max(last_moved.get(account.key, date.min), settlement.decided_on or date.min)
            found[paid_on] += [waiting.pop(cost.reference) for cost in account.costs if cost.reference in waiting]
    return found
