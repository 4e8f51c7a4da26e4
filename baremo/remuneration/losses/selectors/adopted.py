"""The incentives that an order has adopted, for the settlements."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from baremo.cases.models import Case, State
from baremo.core.models import Party
from baremo.core.money import from_cents
from baremo.remuneration.losses import PROCEDURE_KEY
from baremo.remuneration.losses.models import Incentive


class AdoptedIncentives(NamedTuple):
    case: Case
    year: int
    """The year whose remuneration they adjust. The losses are those of the year before."""
    order_reference: str
    order_dated: date
    amounts: dict[Party, Decimal]
    """In euros. A penalty is negative."""


def adopted_incentives() -> list[AdoptedIncentives]:
    """By year. Of a year that was rectified, the last expediente that an order has adopted."""
    adopted = Case.objects.filter(procedure=PROCEDURE_KEY, state=State.PUBLISHED).order_by("year", "pk")
    return [
        AdoptedIncentives(case, year, case.order_reference, case.order_dated, _amounts(case))
        for year, case in {case.year: case for case in adopted}.items()
        if case.order_dated
    ]


def _amounts(case: Case) -> dict[Party, Decimal]:
    incentives = Incentive.objects.filter(calculation=case.approved).select_related("party")
    return {incentive.party: from_cents(incentive.amount_cents) for incentive in incentives}
