"""The incentives in force, for the settlements: adopted by an order, or set by a published resolution."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q
from django.utils import timezone

from baremo.cases.models import Case, State
from baremo.core.formatting import short_date
from baremo.core.models import Party
from baremo.core.money import from_cents
from baremo.remuneration.losses import PROCEDURE_KEY, YEARLY_KEY
from baremo.remuneration.losses.models import Incentive, SettlementYear


class AdoptedIncentives(NamedTuple):
    case: Case
    year: int
    """The year in which they are settled: the one that an officer has stated, or else the expediente's."""
    order_reference: str
    """Under the yearly method no order is needed, and this names the regulator's resolution."""
    order_dated: date
    amounts: dict[Party, Decimal]
    """In euros. A penalty is negative."""

    @property
    def source(self) -> str:
        if self.case.procedure == YEARLY_KEY:
            return f"{self.order_reference}, eficaz desde el {short_date(self.case.effective_on)}"
        return f"{self.order_reference}, que adopta la propuesta {self.case.reference}"


def stated_year(incentive_year: int) -> SettlementYear | None:
    return SettlementYear.objects.filter(incentive_year=incentive_year).select_related("stated_by").last()


def settlement_year(incentive_year: int) -> int:
    stated = stated_year(incentive_year)
    return stated.year if stated else incentive_year


def adopted_incentives() -> list[AdoptedIncentives]:
    """By the incentive's year. Of one that was rectified, the last expediente in force.

    A resolution takes effect the day after it is published. Several may be settled in one year.
    """
    in_force = Q(procedure=PROCEDURE_KEY) | Q(procedure=YEARLY_KEY, published_on__lt=timezone.localdate())
    published = Case.objects.filter(in_force, state=State.PUBLISHED).order_by("year", "pk")
    return [
        AdoptedIncentives(
            case=case,
            year=settlement_year(year),
            order_reference=case.order_reference or f"Resolución {case.reference}",
            order_dated=dated,
            amounts=amounts_of(case),
        )
        for year, case in {case.year: case for case in published}.items()
        if (dated := case.order_dated or case.approved_on)
    ]


def amounts_of(case: Case) -> dict[Party, Decimal]:
    """Those approved."""
    incentives = Incentive.objects.filter(calculation=case.approved).select_related("party")
    return {incentive.party: from_cents(incentive.amount_cents) for incentive in incentives}
