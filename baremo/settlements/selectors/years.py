"""Years and their settlements. A party sees those that it takes part in, and of them its own figures."""

from dataclasses import replace

from django.db.models import F, Q, QuerySet

from baremo.core.models import Holiday, User
from baremo.core.parameters.store import current_set, scalars_of
from baremo.core.parameters.values import Scalars
from baremo.settlements.models import Member, Notice, Settlement, Year
from baremo.settlements.rules.deadlines import Deadlines
from baremo.settlements.rules.records import DEPOSIT, MONTHS, Regime, Result

HEAVY = ("declaration_ids", "stored_inputs", "stored_result", "cautions")
"""What a list of settlements leaves unread."""


def scalars() -> Scalars:
    return scalars_of(current_set())


def deadlines_of(year: Year) -> Deadlines:
    return Deadlines(year.number, year.regime, scalars(), Holiday.calendar())


def notices_for(user: User) -> QuerySet[Notice]:
    notices = Notice.objects.select_related("party", "settlement__year", "opened_by")
    notices = notices.defer(*(f"settlement__{name}" for name in HEAVY))
    return notices if user.is_regulator else notices.filter(party__in=user.represented)


def members_for(user: User, year: Year) -> QuerySet[Member]:
    members = year.members.select_related("party")
    return members if user.is_regulator else members.filter(party__in=user.represented)


def years_for(user: User) -> QuerySet[Year]:
    if user.is_regulator:
        return Year.objects.all()
    taking_part = Member.objects.filter(party__in=user.represented).values("year")
    return Year.objects.filter(Q(pk__in=taking_part) | Q(pk__in=notices_for(user).values("settlement__year")))


def settlements_for(user: User) -> QuerySet[Settlement]:
    """A party sees one once it has been served on it. Take its figures from `result_for`."""
    settlements = Settlement.objects.select_related("year", "entered_by", "decided_by").defer(*HEAVY)
    return settlements if user.is_regulator else settlements.filter(pk__in=notices_for(user).values("settlement"))


def sees_everyone(user: User, settlement: Settlement) -> bool:
    return user.is_regulator or notices_for(user).filter(settlement=settlement, is_copy=True).exists()


def result_for(user: User, settlement: Settlement) -> Result:
    """For a party: the system's totals, its own position and its own transfers."""
    result = settlement.result
    if sees_everyone(user, settlement):
        return result
    own = {party.key for party in user.represented}
    return replace(
        result,
        positions=tuple(position for position in result.positions if position.key in own),
        movements=tuple(movement for movement in result.movements if {movement.payer, movement.payee} & own),
        closing=None,
    )


def unconfirmed_accounts(year: Year) -> dict[str, tuple[str, str]]:
    """By party key, each IBAN that waits for an approver, with the one that it would replace."""
    changed = year.members.exclude(iban="").exclude(iban=F("confirmed_iban"))
    found = {key: (new, old) for key, new, old in changed.values_list("party__key", "iban", "confirmed_iban")}
    if year.deposit_iban and not year.deposit_account:
        found[DEPOSIT] = (year.deposit_iban, year.confirmed_deposit_iban)
    return found


def approved(year: Year) -> QuerySet[Settlement]:
    return year.settlements.filter(state=Settlement.State.APPROVED).defer(*HEAVY).order_by("number")


def pending_of(year: Year) -> Settlement | None:
    return year.settlements.filter(state=Settlement.State.PENDING).defer(*HEAVY).first()


def closing_of(year: Year) -> Settlement | None:
    return approved(year).filter(kind=Settlement.Kind.DEFINITIVE).first()


def settled_in_full(year: int) -> Settlement | None:
    """The latest approved settlement that covers all twelve months of a year of the 1997 regime."""
    found = Year.objects.filter(number=year, regime_key=Regime.DECREE).first()
    return approved(found).filter(period=MONTHS).last() if found else None
