"""The register of holders (art. 11), and what has been filed with it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet, Sum

from baremo.core.models import Party, User
from baremo.core.money import ZERO, from_cents
from baremo.deficit.models import Assignment, HolderDetails, InitialShare, Notice, Pledge
from baremo.deficit.rules.payments import year_end_parts
from baremo.deficit.selectors.rights import Standing, as_assignee


def holders_for(user: User) -> QuerySet[Party]:
    """Whoever holds or has held a right, or has accepted an assignment."""
    holders = Party.objects.filter(
        Q(pk__in=InitialShare.objects.values("party")) | Q(pk__in=Assignment.objects.values("assignee"))
    )
    return holders if user.is_regulator else holders.filter(users=user)


def assignments_for(user: User) -> QuerySet[Assignment]:
    found = Assignment.objects.select_related("right", "assignor", "assignee", "document")
    return found if user.is_regulator else found.filter(Q(assignor__in=user.represented) | as_assignee(user))


def pledges_for(user: User) -> QuerySet[Pledge]:
    found = Pledge.objects.select_related("right", "holder", "document")
    return found if user.is_regulator else found.filter(holder__in=user.represented)


def details_for(user: User) -> QuerySet[HolderDetails]:
    found = HolderDetails.objects.select_related("party", "document")
    return found if user.is_regulator else found.filter(party__in=user.represented)


def unread_notices(user: User) -> QuerySet[Notice]:
    return Notice.objects.filter(party__in=user.represented, read_at=None)


def _approved() -> QuerySet[HolderDetails]:
    return HolderDetails.objects.filter(state=HolderDetails.State.APPROVED)


def details_of(party: Party) -> HolderDetails | None:
    return _approved().filter(party=party).last()


def iban_of(party: Party) -> str:
    return details.iban if (details := details_of(party)) else ""


def assignee_of(assignment: Assignment) -> Party | None:
    return assignment.assignee or Party.objects.filter(nif=assignment.assignee_nif).first()


def pledged(standing: Standing, day: date) -> dict[str, Decimal]:
    in_force = standing.right.pledges.filter(
        Q(state=Pledge.State.NOTED) | Q(released_on__gt=day), decided_on__lte=day
    ).select_related("holder")
    shares: dict[str, Decimal] = {}
    for pledge in in_force:
        shares[pledge.holder.key] = shares.get(pledge.holder.key, ZERO) + pledge.share
    return shares


def outstanding_by_holder(standing: Standing, year: int) -> dict[str, Decimal]:
    parts = year_end_parts(standing.outstanding_at(year), standing.holdings, year)
    return {key: part.amount for key, part in parts.items()}


def received_by_holder(standing: Standing, first: date, last: date) -> dict[str, Decimal]:
    paid = standing.right.payments.filter(paid_on__range=(first, last)).order_by()
    return {key: from_cents(amount) for key, amount in paid.values_list("party__key").annotate(Sum("amount_cents"))}


def last_year_end(day: date) -> int:
    return day.year if (day.month, day.day) == (12, 31) else day.year - 1


@dataclass(frozen=True)
class Entry:
    party: Party
    details: HolderDetails | None
    share: Decimal
    acquired_on: date
    pledged: Decimal
    outstanding: Decimal
    received: Decimal
    deed_on: date | None = None
    """What the deed of its last acquisition states."""


def register_on(user: User, standing: Standing, day: date) -> list[Entry]:
    """Those who hold the right on that day, and those with anything outstanding or received in its year."""
    if day < standing.right.starts_on:
        return []
    holdings = standing.holdings
    details = {row.party_id: row for row in _approved().filter(decided_on__lte=day)}
    figures = (
        holdings.on(day),
        pledged(standing, day),
        outstanding_by_holder(standing, last_year_end(day)),
        received_by_holder(standing, day.replace(month=1, day=1), day),
    )
    acquired = standing.right.assignments.filter(state=Assignment.State.REGISTERED, effective_on__lte=day)
    deeds = dict(acquired.order_by("effective_on", "pk").values_list("assignee", "deed_on"))
    entries = []
    for key, party in standing.parties.items():
        share, pledge, outstanding, received = (by_holder.get(key, ZERO) for by_holder in figures)
        if (share or pledge or outstanding or received) and (user.is_regulator or party in user.represented):
            since = holdings.last_acquisition(key, day) or standing.right.starts_on
            entries.append(
                Entry(party, details.get(party.pk), share, since, pledge, outstanding, received, deeds.get(party.pk))
            )
    return sorted(entries, key=lambda entry: (-entry.share, entry.party.key))
