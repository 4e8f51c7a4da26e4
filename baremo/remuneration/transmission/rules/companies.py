"""A company's remuneration from the sums of its lines (art. 5)."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal

from baremo.core.formatting import listing
from baremo.core.money import ZERO, apportion, cents, total
from baremo.core.parameters.formulas import Applied, FormulaError
from baremo.remuneration.transmission.rules.availability import (
    Availability,
    Incentive,
    availability,
)
from baremo.remuneration.transmission.rules.deductions import other_activities_adjustment
from baremo.remuneration.transmission.rules.families import FAMILIES
from baremo.remuneration.transmission.rules.faults import Caution, Concern
from baremo.remuneration.transmission.rules.groups import SINGULAR_GROUPS, STANDARD_GROUPS, Group, Line, Sums
from baremo.remuneration.transmission.rules.maintenance import with_efficiency
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import Company, PaidAdjustment, Spending, Unavailability
from baremo.remuneration.transmission.rules.returns import pool_return, residual_life
from baremo.remuneration.transmission.rules.weights import with_earlier_weights


@dataclass(frozen=True, slots=True)
class CompanyResult:
    company: Company
    sums: Sums
    pool_remaining: int | None
    pool_ri: Decimal
    ri: Decimal
    theta_effect: Decimal
    rom: Decimal
    revu: Decimal
    availability: Availability
    incentive: Incentive
    remuneration: Decimal
    adjustment: Decimal
    penalty: Decimal
    plan_adjustment: Decimal
    total: Decimal
    adjustments: tuple[PaidAdjustment, ...] = ()
    """The three-year adjustments that it is paid for, this year's included. Their RI is part of `ri`."""
    interruption_time: Decimal | None = None
    applied: dict[str, Applied] = field(default_factory=dict)
    """Each typed formula that it was given, by key."""

    @property
    def adjustments_ri(self) -> Decimal:
        return total(adjustment.ri for adjustment in self.adjustments)

    @property
    def work_in_progress(self) -> Decimal:
        return total(construction.amount for construction in self.sums.constructions)

    def adjustment_set_in(self, year: int) -> Decimal | None:
        return next((adjustment.amount for adjustment in self.adjustments if adjustment.year == year), None)

    def rom_of(self, groups: Iterable[Group]) -> Decimal:
        """With their part of θ's effect, which the standard groups share by their ROM."""
        groups, standard = list(groups), {str(group): self.sums.of("rom", [group]) for group in STANDARD_GROUPS}
        shares = apportion(self.theta_effect, standard) if self.theta_effect else {}
        return self.sums.of("rom", groups) + total(shares.get(group, ZERO) for group in groups)


def summed(
    sums: Sums, lines: Sequence[Line], parameters: Parameters, spending: Sequence[Spending] = (), sign: int = 1
) -> Sums:
    """A company's sums with some lines added, or taken away."""
    earlier = with_earlier_weights(sums.earlier_weights, lines, parameters, sign)
    sums = replace(sums.plus(lines, sign), earlier_weights=earlier)
    return parameters.method.rules.summed(sums, lines, parameters, spending, sign)


def company_result(
    company: Company, sums: Sums, reported: Iterable[Unavailability], parameters: Parameters
) -> CompanyResult:
    """What every method shares, around the year's own formula for R and the penalty."""
    pool_ri = pool_return(company, parameters)
    standard = sums.of("rom", STANDARD_GROUPS)
    efficient = with_efficiency(standard, company.theta or ZERO)
    own_indices = (entry for entry in reported if entry.company == company.key)
    shared = CompanyResult(
        company=company,
        sums=sums,
        pool_remaining=residual_life(company, parameters.year),
        pool_ri=pool_ri,
        ri=sums.of("ri") + pool_ri,
        theta_effect=efficient - standard,
        rom=efficient + sums.of("rom", SINGULAR_GROUPS),
        revu=sums.of("revu"),
        availability=availability(company, own_indices, sums.weights, parameters, sums.earlier_weights),
        incentive=Incentive(ZERO, ZERO, ZERO),
        remuneration=ZERO,
        adjustment=other_activities_adjustment(company.other_income, parameters)
        - cents(company.fibre_adjustment or ZERO),
        penalty=ZERO,
        plan_adjustment=cents(-(company.plan_reduction or ZERO)),
        total=ZERO,
    )
    paid = parameters.method.rules.remunerated(shared, parameters)
    return replace(paid, total=paid.remuneration + paid.adjustment + paid.penalty + paid.plan_adjustment)


def as_first_reported(
    results: Iterable[CompanyResult],
    reported: Iterable[Unavailability],
    first: Sequence[Unavailability],
    parameters: Parameters,
) -> list[CompanyResult]:
    """The companies whose indices or whose D were corrected, as they stood before the correction."""
    indices = {(entry.company, entry.family, entry.year): entry for entry in (*reported, *first)}
    corrected, found = {entry.company for entry in first}, []
    for result in results:
        company = result.company
        if company.first_availability is not None:
            company = replace(company, availability=company.first_availability)
        elif company.key not in corrected:
            continue
        with suppress(FormulaError):  # it is shown for comparison, and must not stop the calculation
            found.append(company_result(company, result.sums, indices.values(), parameters))
    return found


def company_cautions(
    result: CompanyResult, lines: Sequence[Line] = (), parameters: Parameters | None = None
) -> Iterator[Caution]:
    """`lines` are its own. Without `parameters`, only the warnings that every method has."""
    own = parameters.method.rules.company_concerns(result, lines, parameters) if parameters else ()
    for concern, text in (*_concerns(result), *own):
        yield Caution(concern, f"{result.company.key}: {text}", result.company.key)


def years_without_availability(available: Availability) -> str:
    needed = available.years[:1] if available.achieved is None else ()
    needed += available.years[1:] if available.minimum is None else ()
    return listing(sorted(str(year.year) for year in needed if year.availability is None))


def _concerns(result: CompanyResult) -> Iterator[tuple[Concern, str]]:
    company, available, groups = result.company, result.availability, result.sums.groups
    if company.theta is None:
        yield Concern.COMPANY_DATA, "no consta su factor de eficiencia θ (theta), y se toma 0."
    pooled = sum(groups[group].active for group in (Group.POOL_STANDARD, Group.POOL_SINGULAR) if group in groups)
    if pooled and company.pool_value is None:
        yield (
            Concern.COMPANY_DATA,
            "tiene instalaciones anteriores a 1998 y no consta su vi_pre1998, por lo que estas no perciben "
            "retribución a la inversión.",
        )
    if available.achieved is not None and available.minimum is not None and company.availability is None:
        latest = available.years[0]
        if unreported := [FAMILIES[family].lower() for family in result.sums.weights if family not in latest.indices]:
            yield (
                Concern.AVAILABILITY,
                f"no hay índice de indisponibilidad de {latest.year} para {listing(unreported)}, "
                "que quedan fuera de la media.",
            )
