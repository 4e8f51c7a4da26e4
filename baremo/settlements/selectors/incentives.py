"""When a loss incentive can no longer move to another year."""

from collections.abc import Iterator, Sequence

from baremo.cases.models import Case
from baremo.settlements.intake.terms import INCENTIVE
from baremo.settlements.models import Year
from baremo.settlements.selectors.carried import CARRIED, costs_in
from baremo.settlements.selectors.years import approved, closing_of


def objections_to_moving(cases: Sequence[Case]) -> Iterator[str]:
    """An open year's next settlement takes back what it paid. A closed year's, or a regularisation, would not."""
    for year in Year.objects.all() if cases else ():
        if (latest := approved(year).last()) is None:
            continue
        costs = [cost for _, cost in costs_in(latest.inputs) if cost.item == INCENTIVE]
        theirs = [cost for cost in costs if any(case.reference in cost.source for case in cases)]
        if theirs and (closing_of(year) or any(cost.reference.startswith(CARRIED) for cost in theirs)):
            yield f"Ya lo ha recogido en firme la liquidación {latest.reference}: en otro año se pagaría dos veces."
