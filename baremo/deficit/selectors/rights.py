from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from django.db.models import Q, QuerySet

from baremo.core.models import Party, User
from baremo.core.money import ZERO, total
from baremo.deficit.models import Assignment, InitialShare, Right, Terms
from baremo.deficit.rules.holdings import Holdings, Transfer
from baremo.deficit.rules.schedule import Conditions, Schedule, in_euros, schedule_of


def as_assignee(user: User) -> Q:
    """Of assignments: those that name a party of this user's."""
    nifs = [party.nif for party in user.represented if party.nif]
    return Q(assignee__in=user.represented) | Q(assignee=None, assignee_nif__in=nifs)


def rights_for(user: User) -> QuerySet[Right]:
    """A party sees a right that it has held, or that is being assigned to it."""
    if user.is_regulator:
        return Right.objects.all()
    financed = InitialShare.objects.filter(party__in=user.represented).values("right")
    assigned = Assignment.objects.filter(as_assignee(user)).values("right")
    return Right.objects.filter(Q(pk__in=financed) | Q(pk__in=assigned))


def transfer_of(assignment: Assignment) -> Transfer:
    assert assignment.assignee and assignment.effective_on  # noqa: PT018
    return Transfer(assignment.effective_on, assignment.assignor.key, assignment.assignee.key, assignment.share)


@dataclass
class Standing:
    """A right as it stands now, read once."""

    right: Right

    @cached_property
    def terms(self) -> Terms:
        return self.right.terms_in_force()

    @cached_property
    def schedule(self) -> Schedule | None:
        """None until it has rates."""
        right, terms = self.right, self.terms
        if terms.initial_rate is None or terms.final_rate is None:
            return None
        early: dict[int, Decimal] = {}
        for repayment in right.early_repayments.all():
            early[repayment.year] = early.get(repayment.year, ZERO) + repayment.amount
        rates = terms.initial_rate, terms.final_rate
        return schedule_of(Conditions(right.year, right.term, terms.amount, terms.closing_date, *rates, early))

    @cached_property
    def _initial(self) -> list[InitialShare]:
        return list(self.right.initial_shares.select_related("party"))

    @cached_property
    def _registered(self) -> list[Assignment]:
        registered = self.right.assignments.filter(state=Assignment.State.REGISTERED)
        return list(registered.select_related("assignor", "assignee"))

    @property
    def initial_shares(self) -> dict[str, Decimal]:
        return {row.party.key: row.share for row in self._initial}

    @cached_property
    def holdings(self) -> Holdings:
        return Holdings(self.initial_shares, [transfer_of(assignment) for assignment in self._registered])

    @cached_property
    def parties(self) -> dict[str, Party]:
        """Everyone who has ever held it, by key."""
        parties = [*(row.party for row in self._initial), *(row.assignee for row in self._registered)]
        return {party.key: party for party in parties if party}

    def annuity(self, year: int) -> Decimal | None:
        """In euros. None while nothing says what to pay."""
        if self.schedule:
            return in_euros(self.schedule.payment_of(year))
        provisional = self.terms.provisional_annuity
        return None if provisional is None else in_euros(provisional)

    def outstanding_at(self, year: int) -> Decimal:
        """In euros, at 31 December. Without rates, a right counts for its whole amount."""
        if self.schedule:
            return in_euros(self.schedule.outstanding_at(year))
        return in_euros(self.terms.amount) if year >= self.right.year else ZERO


def outstanding_at(year: int) -> Decimal:
    """The debt of all rights at 31 December, in euros."""
    return total(Standing(right).outstanding_at(year) for right in Right.objects.all())
