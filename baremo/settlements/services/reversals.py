"""Taking back a payment or a receipt that was recorded by mistake, with all that it caused."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.urls import reverse

from baremo.core import audit, mail
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import euros, short_date
from baremo.core.models import Party, User
from baremo.deficit.models import Payment
from baremo.deficit.services.payments import reverse_paid
from baremo.settlements.models import ChargeReceipt, Transfer, Year
from baremo.settlements.selectors.payments import REVERSED, Remittance, all_transfers, fund_of, remittance_of
from baremo.settlements.selectors.years import approved
from baremo.settlements.services.holders import completed_payments
from baremo.settlements.services.payments import follow

Kind = Transfer.Kind
_MAIL = ("Se ha anulado un pago en Baremo", "Se ha anulado un pago registrado por error. Entre para verlo.\n")


def _require_reason(reason: str) -> None:
    if not reason.strip():
        raise UserError("Indique el motivo.")


def caused_by(transfer: Transfer) -> list[Transfer]:
    """What recording its payment ordered, less what an earlier reversal has already sent back."""
    sequels = all_transfers().filter(origin=transfer, kind__in=Transfer.CAUSED_BY_PAYING)
    return list(sequels.exclude(sequels__kind=Kind.RETURN))


def must_be_returned(sequel: Transfer) -> bool:
    """Arrears are the reversed payment itself. Anything else that is paid was paid apart, and for real."""
    return sequel.paid_on is not None and sequel.kind != Kind.ARREARS


def return_of(transfer: Transfer) -> Transfer | None:
    return transfer.sequels.filter(kind=Kind.RETURN).first()


@writes
def reverse_payments(user: User, year: Year, transfer_ids: Iterable[int], reason: str) -> None:
    """Each transfer is outstanding again, with its first due date."""
    require(user.is_officer)
    _require_reason(reason)
    chosen = list(year.transfers.filter(pk__in=transfer_ids).order_by("-pk").values_list("pk", flat=True))
    if not chosen:
        raise UserError("Elija al menos una transferencia.")
    settled_since: dict[str, date] = {}
    told: set[Party | None] = set()
    for pk in chosen:
        transfer = all_transfers().get(pk=pk)
        if transfer.settlement_id and transfer.paid_on and transfer.kind not in Transfer.INCIDENTAL:
            bearers = transfer.default.shares if transfer.is_defaulted else ()
            for key in {transfer.payer_key, transfer.payee_key, *bearers}:
                settled_since[key] = min(transfer.paid_on, settled_since.get(key, date.max))
        told |= {end for row in (transfer, *caused_by(transfer)) for end in (row.payer, row.payee)}
        _reverse(user, transfer, reason)
    reverse_paid(user, _no_longer_paid(year, settled_since), reason)
    for party in filter(None, told):
        mail.announce(party, *_MAIL, page=reverse("settlements:payments", args=[year.number]))


def _reverse(user: User, transfer: Transfer, reason: str) -> None:
    pk, paid_on, refund = transfer.pk, transfer.paid_on, return_of(transfer)
    if paid_on is None:
        raise UserError(f"{transfer} no consta como pagada.")
    if transfer.kind == Kind.ARREARS:
        raise UserError(f"{transfer} resulta de registrar el pago de {transfer.origin}. Anule ese pago.")
    if refund and refund.paid_on:
        raise UserError(f"{transfer} ya se reintegró con {refund}. Anule antes el pago de esa transferencia.")
    summary = f"Anulado el pago de {transfer}, de {euros(transfer.amount)} y fecha {short_date(paid_on)}: {reason}"
    # One that was being sent back is no longer owed at all.
    cancelled = [refund, transfer] if refund else []
    for sequel in caused_by(transfer):
        if must_be_returned(sequel):
            workings = f"Lo pagado con {sequel}, que resultaba de un pago registrado por error"
            follow(user, sequel, Kind.RETURN, sequel.amount, payer=sequel.payee, payee=sequel.payer, workings=workings)
        else:
            cancelled.append(sequel)
    for row in (transfer, *cancelled):
        row.paid_on = None
        row.save_despite_freezing()
    summary += "".join(f". Sin efecto {row}, de {euros(row.amount)}" for row in cancelled)
    data = {"transfer": pk, "paid_on": str(paid_on), "cancelled": {str(row.pk): row.amount_cents for row in cancelled}}
    for row in cancelled:
        row.delete()
    audit.record(user, REVERSED, transfer.year, summary, **data)
    if transfer.repayment:
        reverse_paid(user, [transfer.repayment], reason)


def _no_longer_paid(year: Year, settled_since: dict[str, date]) -> list[Payment]:
    """The holders' payments that the reversed transfers had completed."""
    last = approved(year).last()
    settled = Payment.objects.filter(order__year=year.number, order__month__lte=last.period if last else 0)
    dated = [
        payment
        for payment in settled.filter(party__key__in=settled_since).select_related("party")
        if payment.paid_on and payment.paid_on >= settled_since[payment.party.key]
    ]
    still = {payment for _, payments in completed_payments(year, dated) for payment in payments}
    return [payment for payment in dated if payment not in still]


def unfunded_orders(remittance: Remittance) -> Iterator[Transfer]:
    """The unpaid orders to beneficiaries, latest first, that a charge could not cover without that remittance."""
    for receipt in remittance.receipts:
        left = fund_of(receipt.charge).available - receipt.amount
        for order in all_transfers().filter(charge=receipt.charge, kind=Kind.CHARGE, paid_on=None).order_by("-pk"):
            if left < 0:
                left += order.amount
                yield order


@writes
def reverse_receipt(user: User, receipt: ChargeReceipt, reason: str) -> None:
    """Reverses the whole remittance. What a beneficiary has been paid already comes off the charge's next receipts."""
    require(user.is_officer)
    _require_reason(reason)
    remittance, year = remittance_of(receipt), receipt.charge.year
    if remittance.is_reversed:
        raise UserError("Ese ingreso ya está anulado.")
    cancelled = list(unfunded_orders(remittance))
    ChargeReceipt.objects.bulk_create(
        ChargeReceipt(
            charge=row.charge,
            party=row.party,
            period=row.period,
            amount_cents=-row.amount_cents,
            paid_on=row.paid_on,
            reverses=row,
            entered_by=user,
        )
        for row in remittance.receipts
    )
    summary = f"Anulado el ingreso de {euros(remittance.amount)} de cuotas de {receipt.party}: {reason}"
    summary += "".join(f". Sin efecto {order}, de {euros(order.amount)}" for order in cancelled)
    in_cents = {str(order.pk): order.amount_cents for order in cancelled}
    for order in cancelled:
        order.delete()
    audit.record(user, "settlements.receipt_reversed", year, summary, receipt=remittance.first.pk, cancelled=in_cents)
    mail.announce(receipt.party, *_MAIL, page=reverse("settlements:charges", args=[year.number]))
