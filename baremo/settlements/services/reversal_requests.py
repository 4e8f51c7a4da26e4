"""A reversal as it waits for its second person, who sees all that it will undo."""

from collections.abc import Iterable
from typing import ClassVar

from django.urls import reverse

from baremo.core import countersignatures
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import counted, euros, short_date
from baremo.core.models import Countersignature, User
from baremo.core.money import total
from baremo.settlements.models import ChargeReceipt, Transfer, Year
from baremo.settlements.selectors.bank_files import exports_of
from baremo.settlements.selectors.payments import all_transfers, fund_of, remittance_of
from baremo.settlements.services import reversals

_CHANGED = "Los pagos han cambiado desde que se pidió. Hay que denegarlo, y pedirlo de nuevo si aún procede."


def _cancelling(transfer: Transfer, exported: Iterable[int]) -> str:
    warning = " Ya salió en un fichero para el banco: compruebe que no se ejecuta." if transfer.pk in exported else ""
    return f"Queda sin efecto {transfer} ({transfer.get_kind_display().lower()}), de {euros(transfer.amount)}.{warning}"


def _payment_effects(year: Year, transfer_ids: Iterable[int]) -> list[tuple[str, str]]:
    exported, effects = exports_of(year), []
    for transfer in all_transfers().filter(year=year, pk__in=transfer_ids):
        ends = f"De {transfer.payer_name} a {transfer.payee_name}"
        lines = [f"{ends}: {euros(transfer.amount)}, con fecha de pago {short_date(transfer.paid_on)}."]
        if refund := reversals.return_of(transfer):
            lines += ["Ya no se debe, y queda sin efecto.", _cancelling(refund, exported)]
        else:
            lines.append("Vuelve a estar pendiente.")
        for sequel in reversals.caused_by(transfer):
            if reversals.must_be_returned(sequel):
                lines.append(f"Se ordena reintegrar los {euros(sequel.amount)} ya pagados con {sequel}.")
            else:
                lines.append(_cancelling(sequel, exported))
        effects.append((str(transfer), " ".join(lines)))
    return effects


def receipt_effects(receipt: ChargeReceipt) -> list[tuple[str, str]]:
    remittance, exported = remittance_of(receipt), exports_of(receipt.charge.year)
    orders = list(reversals.unfunded_orders(remittance))
    effects = [("Ingreso", f"{euros(remittance.amount)} de {receipt.party}, con fecha {short_date(receipt.paid_on)}")]
    for row in remittance.receipts:
        own = [order for order in orders if order.charge == row.charge]
        lines = [f"Se restan {euros(row.amount)}.", *(_cancelling(order, exported) for order in own)]
        if (left := fund_of(row.charge).available - row.amount + total(order.amount for order in own)) < 0:
            lines.append(f"Han salido {euros(-left)} de más, que se descontarán de los próximos ingresos.")
        effects.append((str(row.charge), " ".join(lines)))
    return effects


class PaymentReversal(countersignatures.Act):
    key: ClassVar[str] = "settlements.payment_reversal"

    year: int
    transfers: list[int]
    effects: list[tuple[str, str]]
    reason: str

    def title(self) -> str:
        if len(self.effects) == 1:
            return f"Anular el pago de {self.effects[0][0]}"
        return f"Anular {counted(len(self.effects), 'pago', 'pagos')} de {self.year}"

    def facts(self) -> dict[str, str]:
        return {**dict(self.effects), "Motivo de la anulación": self.reason}

    def perform(self, officer: User) -> str:
        reversals.reverse_payments(officer, Year.objects.get(number=self.year), self.transfers, self.reason)
        return reverse("settlements:payments", args=[self.year]) + "?estado=pendientes"

    def obstacle(self) -> str:
        return "" if _payment_effects(Year.objects.get(number=self.year), self.transfers) == self.effects else _CHANGED


class ReceiptReversal(countersignatures.Act):
    key: ClassVar[str] = "settlements.receipt_reversal"

    receipt: int
    effects: list[tuple[str, str]]
    reason: str

    def title(self) -> str:
        return f"Anular un ingreso de cuotas de {self._receipt().party} (n.º {self.receipt})"

    def facts(self) -> dict[str, str]:
        return {**dict(self.effects), "Motivo de la anulación": self.reason}

    def perform(self, officer: User) -> str:
        reversals.reverse_receipt(officer, receipt := self._receipt(), self.reason)
        return reverse("settlements:charges", args=[receipt.charge.year.number])

    def obstacle(self) -> str:
        return "" if receipt_effects(self._receipt()) == self.effects else _CHANGED

    def _receipt(self) -> ChargeReceipt:
        return ChargeReceipt.objects.get(pk=self.receipt)


def waiting_for(year: Year, transfer_ids: Iterable[int]) -> list[Countersignature]:
    wanted, pending = set(transfer_ids), countersignatures.pending(year.subject).filter(act=PaymentReversal.key)
    return [asked for asked in pending if wanted.intersection(asked.arguments["transfers"])]


@writes
def ask_to_reverse_payments(officer: User, year: Year, transfer_ids: Iterable[int], reason: str) -> Countersignature:
    chosen = sorted(set(transfer_ids))
    if waiting := waiting_for(year, chosen):
        raise UserError(f"Ya está pedido, y espera el visto bueno de un revisor: {waiting[0]}.")
    act = PaymentReversal(year=year.number, transfers=chosen, effects=_payment_effects(year, chosen), reason=reason)
    return countersignatures.ask(officer, act, year.subject, reverse("settlements:payments", args=[year.number]))


@writes
def ask_to_reverse_receipt(officer: User, receipt: ChargeReceipt, reason: str) -> Countersignature:
    first, year = remittance_of(receipt).first, receipt.charge.year
    act = ReceiptReversal(receipt=first.pk, effects=receipt_effects(first), reason=reason)
    return countersignatures.ask(officer, act, year.subject, reverse("settlements:charges", args=[year.number]))
