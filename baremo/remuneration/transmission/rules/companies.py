"""A company's remuneration from the sums of its lines (art. 5)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from baremo.core.formatting import listing
from baremo.core.money import ZERO, cents
from baremo.remuneration.transmission.rules.availability import (
    Availability,
    Incentive,
    availability,
    incentive,
)
from baremo.remuneration.transmission.rules.deductions import other_activities_adjustment, prudence_penalty
from baremo.remuneration.transmission.rules.families import FAMILIES
from baremo.remuneration.transmission.rules.faults import Caution, Concern
from baremo.remuneration.transmission.rules.groups import SINGULAR_GROUPS, STANDARD_GROUPS, Group, Sums
from baremo.remuneration.transmission.rules.maintenance import with_efficiency
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import Company, Unavailability
from baremo.remuneration.transmission.rules.returns import pool_return, residual_life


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


def company_result(
    company: Company, sums: Sums, reported: Iterable[Unavailability], parameters: Parameters
) -> CompanyResult:
    pool_ri = pool_return(company, parameters)
    ri = sums.of("ri") + pool_ri
    standard = sums.of("rom", STANDARD_GROUPS)
    efficient = with_efficiency(standard, company.theta or ZERO)
    rom = efficient + sums.of("rom", SINGULAR_GROUPS)
    revu = sums.of("revu")
    own_indices = (entry for entry in reported if entry.company == company.key)
    available = availability(company, own_indices, sums.weights, parameters)
    earned = incentive(rom, available.achieved, available.minimum, parameters)
    remuneration = ri + rom + revu + earned.amount
    adjustment = other_activities_adjustment(company.other_income, parameters)
    penalty = prudence_penalty(remuneration, company.ratio_index, parameters)
    plan_adjustment = cents(-(company.plan_reduction or ZERO))
    return CompanyResult(
        company=company,
        sums=sums,
        pool_remaining=residual_life(company, parameters.year),
        pool_ri=pool_ri,
        ri=ri,
        theta_effect=efficient - standard,
        rom=rom,
        revu=revu,
        availability=available,
        incentive=earned,
        remuneration=remuneration,
        adjustment=adjustment,
        penalty=penalty,
        plan_adjustment=plan_adjustment,
        total=remuneration + adjustment + penalty + plan_adjustment,
    )


def as_first_reported(
    results: Iterable[CompanyResult],
    reported: Iterable[Unavailability],
    first: Sequence[Unavailability],
    parameters: Parameters,
) -> list[CompanyResult]:
    """The companies whose indices were corrected, as they stood before the correction."""
    indices = {(entry.company, entry.family, entry.year): entry for entry in (*reported, *first)}
    corrected = {entry.company for entry in first}
    return [
        company_result(r.company, r.sums, indices.values(), parameters) for r in results if r.company.key in corrected
    ]


def company_cautions(result: CompanyResult) -> Iterator[Caution]:
    for concern, text in _concerns(result):
        yield Caution(concern, f"{result.company.key}: {text}", result.company.key)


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
    if available.achieved is None or available.minimum is None:
        needed = available.years[:1] if available.achieved is None else ()
        needed += available.years[1:] if available.minimum is None else ()
        lacking = listing(sorted(str(year.year) for year in needed if year.availability is None))
        yield (
            Concern.AVAILABILITY,
            f"el incentivo de disponibilidad es 0, porque faltan los índices de {lacking} o sus familias no pesan.",
        )
    elif company.availability is None:
        latest = available.years[0]
        if unreported := [FAMILIES[family].lower() for family in result.sums.weights if family not in latest.indices]:
            yield (
                Concern.AVAILABILITY,
                f"no hay índice de indisponibilidad de {latest.year} para {listing(unreported)}, "
                "que quedan fuera de la media.",
            )
