"""θ and β worked out from the inventory and the declared costs, with what their trace needs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from msgspec import structs

from baremo.core.digests import digest_of
from baremo.core.errors import UserError
from baremo.core.formatting import plain_number
from baremo.core.money import ZERO, total
from baremo.core.text import identity
from baremo.remuneration.transmission.rules.corrections import ADDITION
from baremo.remuneration.transmission.rules.efficiency import derive_beta, derive_theta, initial_beta
from baremo.remuneration.transmission.rules.faults import BadData
from baremo.remuneration.transmission.rules.maintenance import maintenance
from baremo.remuneration.transmission.rules.parameters import Parameters, Term
from baremo.remuneration.transmission.rules.records import (
    LAG,
    AssetClass,
    Correction,
    DeclaredCost,
    DerivedBeta,
    DerivedTheta,
    Inputs,
    Installation,
)
from baremo.remuneration.transmission.rules.service import service


def _priced_for_theta(parameters: Parameters) -> list[Parameters]:
    first = parameters.method.years.start
    return [parameters.priced_in(year, rate_year=first - 1) for year in (first - 1, first)]


def theta_prices(parameters: Parameters) -> str:
    """Changes with any value that a θ derived from those parameters may rest on, α apart."""
    first = parameters.method.years.start
    rows = parameters.tables["valores_om"]
    values = [(year, r["codigo"], r["valor"]) for year in (first - 1, first) for r in rows if year in r["periodo"]]
    rate = parameters.unread().rate_in(first - 1).value
    return digest_of([plain_number(rate), *sorted(f"{year} {code} {plain_number(v)}" for year, code, v in values)])


def read_behind_thetas(installations: Iterable[Installation], parameters: Parameters) -> None:
    """An adopted θ rests on these rows, so a calculation that uses it has read them."""
    served = parameters.method.years.start - 1 - LAG
    codes = {item.typology for item in installations if item.is_standard and not service(item, served).inactivity}
    parameters.values_of(Term.ALPHA)
    for prices in _priced_for_theta(parameters):
        for code in codes:
            prices.maintenance_value(parameters.typologies[code or ""], prices.year)


def derive_thetas(installations: Iterable[Installation], parameters: Parameters) -> list[DerivedTheta]:
    """The standard ROM of the year before the period, at the unit values of that year and of the next."""
    first, priced = parameters.method.years.start, _priced_for_theta(parameters.unread())
    amounts: dict[str, tuple[list[Decimal], list[Decimal]]] = defaultdict(lambda: ([], []))
    for installation in installations:
        # Its days disconnected are of another year.
        whole = (
            structs.replace(installation, days_disconnected=None) if installation.days_disconnected else installation
        )
        in_service = service(whole, first - 1 - LAG)
        if installation.is_standard and not in_service.inactivity:
            typology = parameters.typologies[installation.typology or ""]
            try:
                for found, prices in zip(amounts[installation.company], priced, strict=True):
                    found.append(maintenance(installation, typology, in_service, prices).amount)
            except BadData as bad:
                raise UserError(f"No se puede calcular θ. {installation.code}: {bad}") from bad
    alpha = parameters[Term.ALPHA]
    sums = {company: (total(old), total(new)) for company, (old, new) in sorted(amounts.items())}
    return [
        DerivedTheta(company, first - 1, old, new, alpha, derive_theta(old, new, alpha), theta_prices(parameters))
        for company, (old, new) in sums.items()
        if new
    ]


def derive_betas(
    costs: Sequence[DeclaredCost], inventory: Mapping[str, Installation], parameters: Parameters
) -> Iterator[DerivedBeta]:
    """Installations whose costs are booked together share one β, over the sum of their bases."""
    declared: dict[frozenset[str], list[DeclaredCost]] = defaultdict(list)
    for cost in costs:
        declared[frozenset(map(identity, cost.codes))].append(cost)
    share = parameters[Term.BETA_SHARE]
    for keys, own in declared.items():
        members = [inventory.get(key) for key in sorted(keys)]
        singular = [m for m in members if m and m.asset_class is AssetClass.SINGULAR and m.base_maintenance]
        if len(singular) < len(members) or len({member.company for member in singular}) > 1:
            raise UserError(f"{', '.join(sorted(keys))}: deben ser singulares de una misma empresa, con su rom_base.")
        base = total(member.base_maintenance or ZERO for member in singular)
        initial = initial_beta([cost.amount - cost.deduction for cost in own], base)
        deductions = tuple((cost.deduction, cost.reason) for cost in own)
        for member in singular:
            yield DerivedBeta(
                member.company,
                member.code,
                member.name,
                tuple(cost.amount for cost in own),
                base,
                initial,
                share,
                derive_beta(initial, share),
                deductions if any(cost.deduction for cost in own) else (),
            )


def with_derived_betas(inputs: Inputs) -> Inputs:
    """A derived β overrides the declared and the inherited one. Only this year's own correction overrides it."""
    present = {identity(item.code) for item in inputs.installations}
    present |= {identity(c.code) for c in inputs.corrections if c.attribute == ADDITION and c.value}
    betas = tuple(derived for derived in inputs.betas if identity(derived.code) in present)
    applied = [Correction(d.code, "beta", "beta", d.beta, reason="Calculado con los costes declarados") for d in betas]
    carried, own = ([c for c in inputs.corrections if c.is_carried is flag] for flag in (True, False))
    return replace(inputs, betas=betas, corrections=(*carried, *applied, *own))
