"""Approved investment plans against what was commissioned (arts. 12.2 and 12.3)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from baremo.core.errors import UserError
from baremo.core.formatting import euros, number, percent
from baremo.core.money import ZERO, cents, total
from baremo.core.text import identity
from baremo.remuneration.transmission.rules import PLANS_AT_UNIT_VALUES
from baremo.remuneration.transmission.rules.assessment import with_ruled_value
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.faults import BadData, Caution, Concern
from baremo.remuneration.transmission.rules.groups import Line
from baremo.remuneration.transmission.rules.investment import compounded, deducted_aid, net_value, own_share, real_cost
from baremo.remuneration.transmission.rules.parameters import BAYS, LINES, Parameters, Term
from baremo.remuneration.transmission.rules.records import AssetClass, Installation, Plan, Ruling
from baremo.remuneration.transmission.rules.rulings import lone_amounts
from baremo.remuneration.transmission.rules.unit_value import unit_value

KINDS = ("Líneas", "Posiciones", "Máquinas y otros equipos", "Singulares", "Despachos")


@dataclass(frozen=True, slots=True)
class PlanYear:
    """`reduction` is the band's share. `guide` applies it to the excess's part of those installations' pay."""

    company: str
    year: int
    approved: Decimal
    by_kind: dict[str, Decimal]
    reduction: Decimal = ZERO
    guide: Decimal | None = None

    @property
    def commissioned(self) -> Decimal:
        return total(self.by_kind.values())

    @property
    def excess(self) -> Decimal:
        """Per euro approved."""
        return max(ZERO, self.commissioned - self.approved) / self.approved


def band_reduction(excess: Decimal, exceeded_the_year_before: bool, parameters: Parameters) -> Decimal:
    """The article leaves exactly 25 % in neither band: it goes in the milder (reading)."""
    if excess > parameters.share(Term.PLAN_HIGH_FROM):
        return parameters.share(Term.PLAN_HIGH_CUT)
    if excess >= parameters.share(Term.PLAN_MIDDLE_FROM):
        return parameters.share(Term.PLAN_MIDDLE_CUT)
    return parameters.share(Term.PLAN_LOW_CUT) if excess and exceeded_the_year_before else ZERO


def _kind(line: Line, parameters: Parameters) -> str:
    installation = line.installation
    if not installation.is_standard:
        return KINDS[3] if installation.asset_class is AssetClass.SINGULAR else KINDS[4]
    equipment = parameters.typologies[installation.typology or ""].equipment
    if equipment in LINES:
        return KINDS[0]
    return KINDS[1] if equipment in BAYS else KINDS[2]


def executed_value(line: Line, parameters: Parameters, ruled_value: Decimal | None = None) -> Decimal:
    """Art. 12.2. Its VI stands in where the inventory has none of the values that the article asks for (reading)."""
    if not parameters.has(PLANS_AT_UNIT_VALUES):
        return line.vi or ZERO
    installation = with_ruled_value(line.installation, ruled_value)
    try:
        base = _plan_base(installation, parameters)
    except BadData:
        return line.vi or ZERO
    delay = compounded(parameters.rate_in(installation.year).fraction, parameters[Term.PLAN_DELAY])
    return net_value(base * own_share(installation), deducted_aid(installation, parameters, margin_on_all=False), delay)


def _plan_base(installation: Installation, parameters: Parameters) -> Decimal:
    if not installation.is_standard:
        return real_cost(installation) if installation.singularity_value is None else installation.singularity_value
    if parameters.has_unit_value(typology := parameters.typologies[installation.typology or ""]):
        return unit_value(installation, typology, parameters).value
    return real_cost(installation)


def follow_plans(
    plans: Iterable[Plan], lines: Iterable[Line], parameters: Parameters, rulings: Iterable[Ruling] = ()
) -> list[PlanYear]:
    lone = lone_amounts(rulings, parameters)
    due = sorted((plan for plan in plans if plan.year <= parameters.service_year), key=lambda p: (p.company, p.year))
    commissioned: dict[tuple[str, int], list[Line]] = defaultdict(list)
    for line in lines if due else ():
        if line.is_active and line.vi is not None:
            commissioned[line.installation.company, line.installation.year].append(line)
    followed: dict[tuple[str, int], PlanYear] = {}
    for plan in due:
        own = commissioned[plan.company, plan.year]
        by_kind = dict.fromkeys(KINDS, ZERO)
        for line in own:
            by_kind[_kind(line, parameters)] += executed_value(
                line, parameters, lone.get(identity(line.installation.code))
            )
        year, before = (
            PlanYear(plan.company, plan.year, plan.volume, by_kind),
            followed.get((plan.company, plan.year - 1)),
        )
        reduction, guide = band_reduction(year.excess, bool(before and before.excess), parameters), None
        if reduction and plan.year == parameters.service_year:
            guide = cents(
                reduction * total(line.total for line in own) * (year.commissioned - plan.volume) / year.commissioned
            )
        followed[plan.company, plan.year] = PlanYear(plan.company, plan.year, plan.volume, by_kind, reduction, guide)
    return list(followed.values())


def plan_cautions(years: Iterable[PlanYear], service_year: int) -> Iterator[Caution]:
    for plan in years:
        if plan.year == service_year and plan.excess:
            text = (
                f"{plan.company}: lo puesto en servicio en {plan.year} excede su plan en "
                f"un {number(plan.excess * 100, 2)} %. "
            )
            if plan.reduction:
                text += f"El art. 12.3 minora un {percent(plan.reduction)} la retribución del exceso: "
                text += f"unos {euros(plan.guide)}."
            else:
                text += "El art. 12.3 solo lo minora si ocurre dos años seguidos."
            yield Caution(Concern.PLAN, text, plan.company)


def reduction_cautions(results: Iterable[CompanyResult], years: Sequence[PlanYear]) -> Iterator[Caution]:
    """The amount is the officer's to reason, but it cannot be more than the company is paid."""
    for result in results:
        key, amount = result.company.key, -result.plan_adjustment
        if amount and result.total < 0:
            raise UserError(f"La minoración de {key} ({euros(amount)}) supera su retribución. Corríjala.")
        if amount > (guide := total(plan.guide or ZERO for plan in years if plan.company == key)):
            text = f"{key}: la minoración ({euros(amount)}) supera la que resulta de sus planes ({euros(guide)})."
            yield Caution(Concern.PLAN, text, key)
