"""Adopting a derived θ or β. Once adopted it stays put, as it must for a regulatory period."""

from collections.abc import Sequence
from functools import lru_cache

from msgspec import convert, to_builtins

from baremo.cases.models import Calculation, Case
from baremo.cases.services.acts import begin_editing, log
from baremo.core.db import writes
from baremo.core.digests import digest_of
from baremo.core.formatting import approximate
from baremo.core.models import User
from baremo.core.text import identity
from baremo.core.uploads.selectors import stored_rows
from baremo.remuneration.transmission.intake.oversight import COSTS, cost_from
from baremo.remuneration.transmission.models import Derivation
from baremo.remuneration.transmission.rules.derivation import derive_betas, derive_thetas
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import DerivedBeta, DerivedTheta
from baremo.remuneration.transmission.selectors import inputs
from baremo.remuneration.transmission.selectors.parameters import current_parameters
from baremo.remuneration.transmission.selectors.results import figures_in, lines_of, summary_of

Derived = Sequence[DerivedTheta] | Sequence[DerivedBeta]


def derive(case: Case, factor: str) -> Derived:
    """θ from the inventory of the last calculation; β from the declared costs."""
    parameters = current_parameters(case.year)
    if factor == Derivation.Factor.BETA:
        costs = [cost_from(row.values) for row in stored_rows(inputs.file_in_force(case, COSTS.name), COSTS)]
        now = inputs.installations_now(case, (code for cost in costs for code in cost.codes))
        return list(derive_betas(costs, now, parameters))
    calculation = case.latest_calculation()
    return list(_thetas(calculation, calculation.sha256, parameters)) if calculation else []


@lru_cache(maxsize=16)
def _thetas(calculation: Calculation, sha256: str, parameters: Parameters) -> tuple[DerivedTheta, ...]:
    """It reads every line, and neither a sealed calculation nor a published set changes."""
    return tuple(derive_thetas((line.installation for line in lines_of(figures_in(calculation, None))), parameters))


def values_in_use(case: Case, derived: Derived) -> list[tuple[str, str]]:
    """What the last calculation used for each company or installation that has a derived value."""
    if (calculation := case.latest_calculation()) is None:
        return []
    companies = {found.company for found in derived if isinstance(found, DerivedTheta)}
    keys = [identity(found.code) for found in derived if isinstance(found, DerivedBeta)]
    owners = (result.company for result in summary_of(calculation, companies).companies)
    singular = (line.installation for line in lines_of(figures_in(calculation, None).filter(key__in=keys)))
    held = [*((owner.key, owner.theta) for owner in owners), *((item.code, item.beta) for item in singular)]
    return [(name, "no consta" if value is None else approximate(value)) for name, value in held]


def fingerprint(derived: Derived) -> str:
    return digest_of(to_builtins(derived))


def is_adopted(adopted: Derivation, derived: Derived) -> bool:
    kind = DerivedBeta if adopted.factor == Derivation.Factor.BETA else DerivedTheta
    return [convert(values, kind) for values in adopted.values] == list(derived)


@writes
def adopt(user: User, case: Case, factor: Derivation.Factor, derived: Derived) -> None:
    """With nothing, the values given in the files count again."""
    begin_editing(user, case)
    values = to_builtins(derived)
    Derivation.objects.create(case=case, factor=factor, values=values)
    summary = f"Se adopta el {factor.label} calculado" if derived else f"Se descarta el {factor.label} calculado"
    log(user, case, "transmission.derived", summary, values=values)
