"""Transfers, bank accounts, and the earmarked charges from payer to beneficiary."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet

from baremo.core.models import Party, User
from baremo.core.money import ZERO, total
from baremo.deficit.selectors.holders import iban_of
from baremo.settlements.models import Charge, ChargeReceipt, Member, Transfer, Year
from baremo.settlements.rules.charges import charges
from baremo.settlements.selectors.declarations import Declared
from baremo.settlements.selectors.inputs import declared_accounts, quotas_of
from baremo.settlements.selectors.years import HEAVY

OUTSTANDING = Q(paid_on=None, default=None)
"""A transfer still to be made. An unpaid one that was shared out is no longer owed to its payee."""


def all_transfers() -> QuerySet[Transfer]:
    transfers = Transfer.objects.select_related("year", "settlement__year", "payer", "payee", "charge", "default")
    return transfers.defer(*(f"settlement__{name}" for name in HEAVY))


def transfers_for(user: User) -> QuerySet[Transfer]:
    own = Q(payer__in=user.represented) | Q(payee__in=user.represented)
    return all_transfers() if user.is_regulator else all_transfers().filter(own)


def ibans(year: Year, parties: Iterable[Party | None]) -> dict[Party | None, str]:
    """The year's account for a party, or else the one in the register of holders. None is the deposit account."""
    own = dict(year.members.values_list("party", "iban"))
    return {party: own.get(party.pk) or iban_of(party) if party else year.deposit_iban for party in set(parties)}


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


def dues_through(year: Year, period: int, members: list[Member]) -> list[Dues]:
    """A party that has paid for a later period stands at that one, so that no month is asked for twice."""
    declared, quotas = Declared(year, [member.party for member in members]), quotas_of(year)
    receipts: dict[int, list[ChargeReceipt]] = defaultdict(list)
    for receipt in ChargeReceipt.objects.filter(charge__year=year).select_related("charge"):
        receipts[receipt.party_id].append(receipt)
    by_period: dict[int, list[Member]] = defaultdict(list)
    for member in members:
        by_period[max([period, *(receipt.period for receipt in receipts[member.party_id])])].append(member)
    found = []
    for through, group in by_period.items():
        accounts = declared_accounts(year, group, declared, through)
        for member in group:
            own, paid = receipts[member.party_id], defaultdict[str, Decimal](lambda: ZERO)
            for receipt in own:
                paid[receipt.charge.key] += receipt.amount
            owed = charges(accounts[member.party.key], quotas)
            found.append(Dues(member.party, through, owed, dict(paid), max((r.paid_on for r in own), default=None)))
    return sorted((dues for dues in found if dues.paid or any(dues.owed.values())), key=lambda dues: dues.party.key)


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
    received = total(receipt.amount for receipt in charge.receipts.only("amount_cents", "charge"))
    received += total(transfer.amount for transfer in transfers if transfer.payer_id and transfer.paid_on)
    return Fund(charge, received, total(t.amount for t in outgoing), total(t.amount for t in outgoing if t.paid_on))
