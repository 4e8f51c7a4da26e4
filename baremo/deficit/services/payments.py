"""Ordering payments. Nothing ordered is rewritten: what changes later is made up with new rows."""

from collections.abc import Iterable
from datetime import date

from django.db.models import Q
from django.utils import timezone

from baremo.core import row_seals
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import counted, euros, short_date
from baremo.core.models import User
from baremo.core.money import total
from baremo.deficit.models import Assignment, EarlyRepayment, InitialShare, Order, Payment, Right, Terms
from baremo.deficit.rules.payments import MONTHS
from baremo.deficit.selectors.payments import charged_to
from baremo.deficit.services.acts import log
from baremo.deficit.services.ledger import Ledger

Kind = Payment.Kind


def regularise(user: User, right: Right, cause: Kind) -> list[Payment]:
    """Bring every ordered month into line with the right as it now is. For use inside a service."""
    ledger = Ledger(right, cause)
    rows = [row for order in Order.objects.all() for row in ledger.month(order.year, order.month)]
    if rows := Payment.objects.bulk_create([*rows, *ledger.early_repayments()]):
        log(user, "regularised", right, f"{right}: {counted(len(rows), 'pago nuevo', 'pagos nuevos')}", rows)
    return rows


@writes
def order_month(user: User, year: int, month: int) -> list[Payment]:
    """Order a month's instalments, with whatever was waiting for an order. A second call adds nothing."""
    require(user.is_officer or user.is_approver)
    today = timezone.localdate()
    if month not in MONTHS or (year, month) > (today.year, today.month):
        raise UserError("No se pueden ordenar los pagos de un mes que aún no ha empezado.")
    if not Order.objects.filter(year=year, month=month).exists():
        entitling = (model.objects.all() for model in (Right, Terms, InitialShare, EarlyRepayment, Assignment))
        row_seals.require_intact(*entitling, Payment.objects.filter(order=None))
        order = Order.objects.create(year=year, month=month, ordered_by=user)
        for right in Right.objects.all():
            Payment.objects.bulk_create(Ledger(right, Kind.INSTALMENT).month(year, month))
        accrued = Q(year__lt=year) | Q(year=year, month__lte=month)
        Payment._base_manager.filter(accrued, order=None).exclude(kind=Kind.EARLY).update(order=order)
        rows = list(order.payments.all())
        log(user, "ordered", order, f"Pagos de {order} a los titulares: {euros(total(p.amount for p in rows))}", rows)
    return list(charged_to(year, month))


@writes
def record_paid(user: User, payments: Iterable[Payment], paid_on: date) -> None:
    """One that is already paid keeps its date."""
    require(user.is_officer or user.is_approver)
    if paid_on > timezone.localdate():
        raise UserError("La fecha de pago no puede ser futura.")
    rows = list(Payment.objects.filter(pk__in=[payment.pk for payment in payments], paid_on=None))
    for payment in rows:
        if not payment.is_payable:
            raise UserError(f"{payment}: aún no puede abonarse.")
        if paid_on < payment.earliest_day:
            raise UserError(f"{payment}: no pudo pagarse antes del {short_date(payment.earliest_day)}.")
        payment.paid_on = paid_on
        payment.save()
    if rows:
        summary = f"{counted(len(rows), 'pago abonado', 'pagos abonados')} el {short_date(paid_on)}"
        log(user, "paid", rows[0].order or rows[0].right, summary, rows)
    _regularise_interest(user, rows)


@writes
def reverse_paid(user: User, payments: Iterable[Payment], reason: str) -> None:
    """Takes back their payment date, and with it any interest that ran from that date."""
    require(user.is_officer)
    rows = list(Payment.objects.filter(pk__in=[payment.pk for payment in payments]).exclude(paid_on=None))
    for payment in rows:
        payment.paid_on = None
        payment.save_despite_freezing()
    if rows:
        summary = f"{counted(len(rows), 'abono anulado', 'abonos anulados')}: {reason}"
        log(user, "payment_reversed", rows[0].order or rows[0].right, summary, rows)
    _regularise_interest(user, rows)


def _regularise_interest(user: User, rows: list[Payment]) -> None:
    """Interest on new terms runs from the date on which a month was paid."""
    for right in {payment.right_id: payment.right for payment in rows}.values():
        in_force = right.terms_in_force()
        if any(payment.right_id == right.pk and payment.terms_id != in_force.pk for payment in rows):
            regularise(user, right, Kind.TERMS)
