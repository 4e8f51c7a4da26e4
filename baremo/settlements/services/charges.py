"""The earmarked charges: paid into the deposit account (art. 6.5), and from it to their beneficiaries (art. 7)."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.utils import timezone

from baremo.core import audit, row_seals
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import counted, euros, short_date
from baremo.core.models import Party, User
from baremo.core.money import ZERO, to_cents, total
from baremo.settlements.models import ChargeReceipt, Transfer, Year
from baremo.settlements.rules.charges import COMPENSATIONS
from baremo.settlements.rules.payments import share_receipt
from baremo.settlements.selectors.payments import Dues, dues_through, fund_of
from baremo.settlements.selectors.years import deadlines_of
from baremo.settlements.services.years import check_day

_RECEIVED = "settlements.charges_received"


@writes
def record_receipts(user: User, year: Year, period: int, amounts: Mapping[str, Decimal], paid_on: date) -> None:
    """Each party, by key, has paid in the amount given, which must be all that it owes through the period."""
    require(user.is_officer)
    check_day(year, paid_on)
    if not amounts:
        raise UserError("Elija al menos un sujeto.")
    _receive(user, year, [(dues, dues.outstanding) for dues in _owing(year, period, amounts)], paid_on)
    summary = f"Cuotas de {counted(len(amounts), 'sujeto', 'sujetos')} ingresadas el {short_date(paid_on)}"
    in_cents = {key: to_cents(amount) for key, amount in amounts.items()}
    audit.record(user, _RECEIVED, year, summary, period=period, cents=in_cents)


@writes
def record_part(
    user: User, year: Year, period: int, party: Party, amount: Decimal, paid_on: date, *, owed: Decimal
) -> None:
    """`owed` is what the officer saw outstanding, so that a stale page cannot record the same money twice."""
    require(user.is_officer)
    check_day(year, paid_on)
    [dues] = _owing(year, period, {party.key: owed})
    if not 0 < amount <= owed:
        raise UserError(f"El ingreso debe ser positivo, y no pasar de lo pendiente: {euros(owed)}.")
    parts = dues.outstanding if amount == owed else share_receipt(amount, dues.outstanding)
    _receive(user, year, [(dues, parts)], paid_on)
    summary = f"{party} ingresa {euros(amount)} de los {euros(owed)} que debe por cuotas, el {short_date(paid_on)}"
    audit.record(user, _RECEIVED, year, summary, period=period, cents={party.key: to_cents(amount)})


def _owing(year: Year, period: int, seen: Mapping[str, Decimal]) -> list[Dues]:
    members = list(year.members.filter(party__key__in=seen).select_related("party"))
    names = {member.party.key: member.party.name for member in members}
    owing = {dues.party.key: dues for dues in dues_through(year, period, members) if dues.outstanding}
    for key, amount in seen.items():
        owed = owing[key].amount if key in owing else ZERO
        if key not in owing or owed != amount:
            name = names.get(key, key)
            raise UserError(f"Lo que {name} debe por cuotas ya no es {euros(amount)}, sino {euros(owed)}. Revíselo.")
    return list(owing.values())


def _receive(user: User, year: Year, paid: list[tuple[Dues, dict[str, Decimal]]], paid_on: date) -> None:
    charges = {charge.key: charge for charge in year.charges.all()}
    ChargeReceipt.objects.bulk_create(
        ChargeReceipt(
            charge=charges[key],
            party=dues.party,
            period=dues.period,
            amount_cents=to_cents(amount),
            paid_on=paid_on,
            is_partial=total(parts.values()) != dues.amount,
            entered_by=user,
        )
        for dues, parts in paid
        for key, amount in sorted(parts.items())
    )


def _require_intact_funds(year: Year) -> None:
    receipts, transfers = (model.objects.filter(charge__year=year) for model in (ChargeReceipt, Transfer))
    row_seals.require_intact(year.charges.all(), receipts, transfers)


@writes
def order_to_beneficiaries(user: User, year: Year) -> list[Transfer]:
    """All that has come in of each charge with a beneficiary, and has not been ordered yet."""
    require(user.is_officer)
    _require_intact_funds(year)
    transfers = Transfer.objects.bulk_create(
        Transfer(
            year=year,
            kind=Transfer.Kind.CHARGE,
            charge=fund.charge,
            payee=fund.charge.beneficiary,
            amount_cents=to_cents(fund.available),
            due_on=deadlines_of(year).days.on_or_after(timezone.localdate()),
            workings=f"{euros(fund.received)} ingresados, menos {euros(fund.ordered)} ordenados antes",
            entered_by=user,
        )
        for fund in map(fund_of, year.charges.exclude(beneficiary=None))
        if fund.available > 0
    )
    if not transfers:
        raise UserError(
            "No hay cuotas ingresadas que abonar. Registre los ingresos, y dé a cada cuota su beneficiario."
        )
    summary = f"Abono de cuotas a sus beneficiarios: {euros(total(transfer.amount for transfer in transfers))}"
    audit.record(
        user, "settlements.charges_ordered", year, summary, cents={str(t.pk): t.amount_cents for t in transfers}
    )
    return transfers


@writes
def compensate(user: User, year: Year, party: Party, amount: Decimal, source: str) -> Transfer:
    """Art. 20.4: paid from the charge of that name or, if negative, into it."""
    require(user.is_officer)
    if not amount:
        raise UserError("La compensación no puede ser de cero euros.")
    _require_intact_funds(year)
    fund = fund_of(year.charges.get(key=COMPENSATIONS))
    if fund.charge.transfers.filter(workings=source, **{"payee" if amount > 0 else "payer": party}).exists():
        raise UserError(f"Ya consta una compensación de {party} por esa resolución.")
    if amount > max(fund.available, ZERO):
        raise UserError(f"De la cuota de compensaciones específicas solo quedan {euros(fund.available)}.")
    audit.record(user, "settlements.compensated", year, f"Compensación de {euros(amount)} a {party}: {source}")
    return Transfer.objects.create(
        year=year,
        kind=Transfer.Kind.COMPENSATION,
        charge=fund.charge,
        payer=party if amount < 0 else None,
        payee=party if amount > 0 else None,
        amount_cents=abs(to_cents(amount)),
        due_on=deadlines_of(year).payment(timezone.localdate()),
        workings=source,
        entered_by=user,
    )
