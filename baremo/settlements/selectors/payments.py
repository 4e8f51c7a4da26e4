"""Transfers, bank accounts, and the earmarked charges from payer to beneficiary."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from operator import attrgetter

from django.db.models import F, Max, Q, QuerySet, Sum
from django.utils import timezone

from baremo.core.models import AuditEntry, Party, User
from baremo.core.money import ZERO, from_cents, total
from baremo.deficit.selectors.holders import iban_of
from baremo.settlements.models import Charge, ChargeReceipt, Member, Transfer, Year
from baremo.settlements.rules.charges import charges
from baremo.settlements.selectors.declarations import Declared
from baremo.settlements.selectors.inputs import account_maker, quotas_of
from baremo.settlements.selectors.years import HEAVY, deadlines_of

PAID, REVERSED = "settlements.paid", "settlements.payment_reversed"
OUTSTANDING = Q(paid_on=None, default=None)
"""A transfer still to be made. An unpaid one that was shared out is no longer owed to its payee."""
_STANDING = Q(reverses=None, reversal=None)
"""A receipt that has not been reversed, and reverses none."""


def all_transfers() -> QuerySet[Transfer]:
    transfers = Transfer.objects.select_related("year", "settlement__year", "payer", "payee", "charge", "default")
    return transfers.defer(*(f"settlement__{name}" for name in HEAVY))


def transfers_for(user: User) -> QuerySet[Transfer]:
    own = Q(payer__in=user.represented) | Q(payee__in=user.represented)
    return all_transfers() if user.is_regulator else all_transfers().filter(own)


def recorded_with(transfer: Transfer) -> list[Transfer]:
    """The payments that the same act recorded and that still stand, this one among them."""
    acts = AuditEntry.objects.filter(subject=transfer.year.subject, action=PAID).order_by("sequence")
    last_act = {int(pk): act for act, cents in acts.values_list("sequence", "data__cents") for pk in cents}
    together = [pk for pk, act in last_act.items() if act == last_act.get(transfer.pk)]
    return list(all_transfers().filter(pk__in=[transfer.pk, *together]).exclude(paid_on=None))


def reversals_of(transfer: Transfer) -> QuerySet[AuditEntry]:
    entries = AuditEntry.objects.filter(subject=transfer.year.subject, action=REVERSED)
    return entries.filter(data__transfer=transfer.pk).order_by("sequence")


def ibans(year: Year, parties: Iterable[Party | None]) -> dict[Party | None, str]:
    """A holder's approved account, or else the year's confirmed one. None is the deposit account."""
    own = dict(year.members.filter(iban=F("confirmed_iban")).values_list("party", "iban"))

    def account(party: Party) -> str:
        return (iban_of(party) if party.is_holder else "") or own.get(party.pk, "")

    return {party: account(party) if party else year.deposit_account for party in set(parties)}


@dataclass(frozen=True)
class Dues:
    """One party's charges through a period, by key."""

    party: Party
    period: int
    owed: dict[str, Decimal]
    paid: dict[str, Decimal]
    last_paid_on: date | None

    @property
    def outstanding(self) -> dict[str, Decimal]:
        differences = {key: self.owed.get(key, ZERO) - self.paid.get(key, ZERO) for key in {*self.owed, *self.paid}}
        return {key: amount for key, amount in sorted(differences.items()) if amount}

    @property
    def amount(self) -> Decimal:
        return total(self.outstanding.values())


def charge_periods(year: Year) -> tuple[int, int]:
    """The last period whose charges have fallen due, or 0, and the next to do so, or else that one."""
    deadlines, today, last = deadlines_of(year), timezone.localdate(), year.regime.closing_period
    fallen = sum(deadlines.charges(period) < today for period in range(1, last + 1))
    return fallen, min(fallen + 1, last)


def dues_through(year: Year, period: int, members: list[Member]) -> list[Dues]:
    """A party that has paid for a later period stands at that one, so that no month is asked for twice.

    A part payment covers the oldest periods first.
    """
    parties = [member.party for member in members]
    declared, quotas = Declared(year, parties), quotas_of(year)
    receipts = ChargeReceipt.objects.filter(charge__year=year, party__in=parties).order_by()
    paid: dict[int, dict[str, Decimal]] = defaultdict(dict)
    for party, key, amount in receipts.values_list("party", "charge__key").annotate(Sum("amount_cents")):
        paid[party][key] = from_cents(amount)
    standing = receipts.filter(_STANDING).values_list("party")
    up_to_date = dict(standing.filter(is_partial=False).annotate(Max("period")))
    reached, last_days = dict(standing.annotate(Max("period"))), dict(standing.annotate(Max("paid_on")))
    account_of, found = account_maker(year, declared), []
    for member in members:
        through = max(period, up_to_date.get(member.party_id, 0))
        owed = charges(account_of(member, through), quotas)
        own = paid[member.party_id]
        if reached.get(member.party_id, 0) > through and total(own.values()) >= total(owed.values()):
            own = owed
        found.append(Dues(member.party, through, owed, own, last_days.get(member.party_id)))
    return sorted((dues for dues in found if dues.paid or any(dues.owed.values())), key=lambda dues: dues.party.key)


@dataclass(frozen=True)
class Remittance:
    """One payment of a party into the deposit account: a receipt for each charge."""

    receipts: list[ChargeReceipt]

    @property
    def first(self) -> ChargeReceipt:
        return self.receipts[0]

    @property
    def amount(self) -> Decimal:
        return total(receipt.amount for receipt in self.receipts)

    @property
    def is_reversed(self) -> bool:
        return hasattr(self.first, "reversal")

    def goes_on_with(self, receipt: ChargeReceipt) -> bool:
        """A remittance's receipts are stored together, in the order of their charges' keys."""
        alike = attrgetter("party_id", "period", "paid_on", "is_partial")
        return alike(receipt) == alike(self.first) and receipt.charge.key > self.receipts[-1].charge.key


def remittances(year: Year, parties: Iterable[Party]) -> list[Remittance]:
    receipts = ChargeReceipt.objects.filter(charge__year=year, party__in=parties, reverses=None)
    found: list[Remittance] = []
    for receipt in receipts.select_related("party", "charge", "reversal"):
        if found and found[-1].goes_on_with(receipt):
            found[-1].receipts.append(receipt)
        else:
            found.append(Remittance([receipt]))
    return found


def remittance_of(receipt: ChargeReceipt) -> Remittance:
    whole = receipt.reverses or receipt
    return next(found for found in remittances(receipt.charge.year, [receipt.party]) if whole in found.receipts)


@dataclass(frozen=True)
class Fund:
    """One charge in the deposit account."""

    charge: Charge
    received: Decimal
    ordered: Decimal
    handed_over: Decimal

    @property
    def available(self) -> Decimal:
        return self.received - self.ordered


def fund_of(charge: Charge) -> Fund:
    """A negative compensation adds to the fund once it has been paid."""
    transfers = list(charge.transfers.all())
    outgoing = [transfer for transfer in transfers if transfer.payer_id is None]
    received = from_cents(charge.receipts.aggregate(cents=Sum("amount_cents"))["cents"] or 0)
    received += total(transfer.amount for transfer in transfers if transfer.payer_id and transfer.paid_on)
    return Fund(charge, received, total(t.amount for t in outgoing), total(t.amount for t in outgoing if t.paid_on))
