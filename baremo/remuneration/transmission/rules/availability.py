"""The availability incentive (art. 15)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from baremo.core.money import HUNDRED, ZERO, cents, total
from baremo.remuneration.transmission.rules.parameters import Parameters, Term
from baremo.remuneration.transmission.rules.records import Company, Unavailability


@dataclass(frozen=True, slots=True)
class AvailabilityYear:
    year: int
    indices: dict[str, Decimal]
    availability: Decimal | None
    was_given: bool = False


@dataclass(frozen=True, slots=True)
class Availability:
    """`years` starts with the service year and goes back."""

    years: tuple[AvailabilityYear, ...]
    achieved: Decimal | None
    minimum: Decimal | None


@dataclass(frozen=True, slots=True)
class Incentive:
    amount: Decimal
    greatest_bonus: Decimal
    greatest_penalty: Decimal
    ratio: Decimal | None = None


def weighted_availability(indices: Mapping[str, Decimal], weights: Mapping[str, Decimal]) -> Decimal | None:
    if len(indices) == 1:
        return HUNDRED - next(iter(indices.values()))
    weight = total(weights.get(family, ZERO) for family in indices)
    if not weight:
        return None
    return total(weights.get(family, ZERO) * (HUNDRED - index) for family, index in indices.items()) / weight


def availability(
    company: Company,
    reported: Iterable[Unavailability],
    weights: Mapping[str, Decimal],
    parameters: Parameters,
    earlier_weights: Sequence[Mapping[str, Decimal]] = (),
) -> Availability:
    """`weights` are the service year's, and serve the earlier years too where those have none of their own."""
    reported = sorted(reported, key=lambda entry: entry.family)
    years = []
    for back in range(int(parameters[Term.REFERENCE_YEARS]) + 1):
        year = parameters.service_year - back
        indices = {entry.family: entry.index for entry in reported if entry.year == year}
        given = dict(company.past_availability).get(year)
        own_weights = earlier_weights[back - 1] if back and earlier_weights else weights
        value = weighted_availability(indices, own_weights) if given is None else given
        years.append(AvailabilityYear(year, indices, value, given is not None))
    earlier = [year.availability for year in years[1:] if year.availability is not None]
    mean = total(earlier) / len(earlier) if earlier and len(earlier) == len(years) - 1 else None
    return Availability(
        tuple(years),
        _given_or(company.availability, years[0].availability),
        _given_or(company.minimum_availability, mean),
    )


def _given_or(given: Decimal | None, derived: Decimal | None) -> Decimal | None:
    value = derived if given is None else given
    return None if value is None else cents(value)


def incentive(
    maintenance: Decimal, achieved: Decimal | None, minimum: Decimal | None, parameters: Parameters
) -> Incentive:
    bonus = parameters.share(Term.BONUS_LIMIT) * maintenance
    penalty = parameters.share(Term.PENALTY_LIMIT) * maintenance
    if achieved is None or minimum is None:
        return Incentive(ZERO, cents(bonus), cents(-penalty))
    gap = achieved - minimum
    span = max(parameters[Term.AVAILABILITY_TARGET] - minimum, parameters[Term.LEAST_DENOMINATOR])
    amount = (bonus * min(gap, span) if gap >= 0 else penalty * max(gap, -span)) / span
    return Incentive(cents(amount), cents(bonus), cents(-penalty), gap / span)
