"""Recording payments, and what follows from a late or unpaid one (Ley 24/2013 art. 18.4)."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.urls import reverse
from django.utils import timezone

from baremo.core import audit, mail
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import counted, euros, percent, short_date
from baremo.core.models import Party, User
from baremo.core.money import ZERO, apportion, to_cents
from baremo.core.text import fold
from baremo.deficit.services.payments import record_paid
from baremo.settlements.models import Default, Settlement, Transfer, Year
from baremo.settlements.rules.payments import DAYS_IN_YEAR, delay, late_interest, share_unpaid, with_deposit
from baremo.settlements.rules.records import DEPOSIT
from baremo.settlements.selectors.payments import PAID, all_transfers
from baremo.settlements.selectors.years import deadlines_of, scalars
from baremo.settlements.services.holders import report_payments
from baremo.settlements.services.years import check_day

Kind = Transfer.Kind
_EARNING_INTEREST = (Kind.BALANCE, Kind.FIXED, Kind.SHARE)
_MAIL = ("Tiene un pago pendiente en Baremo", "Hay novedades en los pagos de una liquidación. Entre para verlas.\n")


def interest_on(transfer: Transfer, amount: Decimal, until: date) -> tuple[Decimal, str]:
    """With its workings. The deposit account is no party, and owes none."""
    owes = transfer.payer_id and transfer.kind in _EARNING_INTEREST
    stretches = list(delay(transfer.due_on, until, scalars())) if owes else []
    terms = " + ".join(f"{percent(stretch.rate)} · {stretch.days} días de {stretch.year}" for stretch in stretches)
    workings = f"{euros(amount)} · ({terms}) / {DAYS_IN_YEAR}, al interés legal más el recargo" if stretches else ""
    return late_interest(amount, stretches), workings


def follow(user: User, origin: Transfer, kind: Kind, amount: Decimal, **fields: object) -> None:
    """Orders a transfer that results from another. For use inside a service."""
    fields.setdefault("due_on", deadlines_of(origin.year).payment(timezone.localdate()))
    Transfer.objects.create(
        year=origin.year,
        settlement_id=origin.settlement_id,
        origin=origin,
        kind=kind,
        amount_cents=to_cents(amount),
        entered_by=user,
        **fields,
    )


@writes
def record_payments(user: User, year: Year, transfer_ids: Iterable[int], paid_on: date) -> None:
    require(user.is_officer)
    check_day(year, paid_on)
    transfers = list(all_transfers().filter(year=year, pk__in=transfer_ids))
    if not transfers:
        raise UserError("Elija al menos una transferencia.")
    for transfer in transfers:
        if transfer.paid_on:
            raise UserError(f"{transfer} ya consta como pagada el {short_date(transfer.paid_on)}.")
        if paid_on < (ordered_on := timezone.localdate(transfer.entered_at)):
            raise UserError(f"{transfer} no pudo pagarse antes de ordenarse, el {short_date(ordered_on)}.")
        if transfer.is_defaulted:
            _recover(user, transfer, paid_on)
        else:
            interest, workings = interest_on(transfer, transfer.amount, paid_on)
            if interest:
                ends = {"payer": transfer.payer, "payee": transfer.payee}
                follow(user, transfer, Kind.INTEREST, interest, workings=workings, **ends)
        if transfer.repayment:
            record_paid(user, [transfer.repayment], paid_on)
        transfer.paid_on = paid_on
        transfer.save()
    summary = f"{counted(len(transfers), 'transferencia pagada', 'transferencias pagadas')} el {short_date(paid_on)}"
    audit.record(user, PAID, year, summary, cents={str(t.pk): t.amount_cents for t in transfers})
    report_payments(user, year)


def _parties(keys: Iterable[str]) -> dict[str, Party | None]:
    return {**{party.key: party for party in Party.objects.filter(key__in=keys)}, DEPOSIT: None}


def may_be_shared(transfer: Transfer) -> bool:
    return (
        transfer.kind == Kind.BALANCE and bool(transfer.payer_id) and transfer.is_overdue and not transfer.is_defaulted
    )


def _shares(transfer: Transfer, settlement: Settlement, unpaid: Decimal) -> dict[str, Decimal]:
    """Collections that an earlier default has already reduced count for what is left of them."""
    collections = with_deposit({position.key: position.period_balance for position in settlement.result.positions})
    for earlier in Default.objects.filter(transfer__settlement=settlement, transfer__paid_on=None):
        for key, share in earlier.shares.items():
            collections[key] -= share
    group = fold(transfer.payer.group) if transfer.payer else ""
    related = {key for key, name in Party.objects.values_list("key", "group") if group and fold(name) == group}
    return share_unpaid(unpaid, collections, related)


@writes
def declare_default(user: User, transfer: Transfer, unpaid: Decimal) -> Default:
    """The other creditors make good the payee's loss, each with its share. The rest of the transfer counts as paid."""
    require(user.is_officer)
    transfer = all_transfers().get(pk=transfer.pk)
    if not (may_be_shared(transfer) and transfer.settlement):
        raise UserError("Solo se reparte, y una sola vez, el saldo de una liquidación que un sujeto deja vencer.")
    if not 0 < unpaid <= transfer.amount:
        raise UserError(f"Lo impagado debe ser positivo, y no pasar de {euros(transfer.amount)}.")
    shares = _shares(transfer, transfer.settlement, unpaid)
    in_cents = {key: to_cents(share) for key, share in shares.items()}
    default = Default.objects.create(
        transfer=transfer, amount_cents=to_cents(unpaid), shares_cents=in_cents, entered_by=user
    )
    workings = f"Su parte de un impago de {euros(unpaid)}: primero el grupo del deudor, y después los demás a prorrata"
    # Through the deposit account, or the payee would learn what each of the others collects.
    for key, party in _parties(shares).items():
        if party and party != transfer.payee:
            follow(user, transfer, Kind.SHARE, shares[key], payer=party, workings=workings)
    if transfer.payee and (made_good := unpaid - shares.get(transfer.payee_key, ZERO)):
        workings = f"Lo que soportan los demás acreedores de un impago de {euros(unpaid)}"
        follow(user, transfer, Kind.SHARE, made_good, payee=transfer.payee, workings=workings)
    for party in filter(None, [transfer.payer, *_parties(shares).values()]):
        mail.announce(party, *_MAIL, page=reverse("settlements:payments", args=[transfer.year.number]))
    summary = f"Impago de {euros(unpaid)} en {transfer}: se reparte, y se requiere a {transfer.payer}"
    audit.record(user, "settlements.defaulted", transfer.year, summary, transfer=transfer.pk, cents=in_cents)
    return default


@writes
def annul_default(user: User, transfer: Transfer) -> None:
    require(user.is_officer)
    default = Default.objects.filter(transfer=transfer).first()
    if default is None or default.is_frozen():
        raise UserError("Solo puede anularse un reparto del que aún no se ha pagado nada.")
    sequels = list(transfer.sequels.filter(kind=Kind.SHARE))
    summary = f"Anulado el reparto del impago de {transfer}, con sus transferencias"
    audit.record(user, "settlements.default_annulled", transfer.year, summary, transfers=[t.pk for t in sequels])
    for row in (*sequels, default):
        row.delete()


def _recover(user: User, transfer: Transfer, paid_on: date) -> None:
    """The debtor pays into the deposit account, which gives each creditor its share back with its interest."""
    default = transfer.default
    if paid_on <= transfer.due_on:
        raise UserError(f"{transfer} consta como impagada al vencer, el {short_date(transfer.due_on)}.")
    interest, workings = interest_on(transfer, default.amount, paid_on)
    paid = {"payer": transfer.payer, "due_on": paid_on, "paid_on": paid_on}
    text = f"{euros(default.amount)} más {euros(interest)} de intereses: {workings}"
    follow(user, transfer, Kind.ARREARS, default.amount + interest, workings=text, **paid)
    earned = apportion(interest, default.shares)
    for key, party in _parties(default.shares).items():
        if party:
            share = default.shares[key]
            text = f"{euros(share)} que dejó de cobrar, más {euros(earned[key])} de intereses de demora"
            follow(user, transfer, Kind.REFUND, share + earned[key], payee=party, workings=text)
