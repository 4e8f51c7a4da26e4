"""What claims are worth to a company, as a change to its total in the proposal."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

from baremo.allegations.models import Decision
from baremo.cases.models import Calculation, Case
from baremo.core.digests import digest_of
from baremo.core.errors import UserError
from baremo.remuneration.transmission.intake.grants import (
    Grant,
    completed,
    is_beyond_inventory,
    with_grants,
    with_parameters,
)
from baremo.remuneration.transmission.models import CorrectionEntry
from baremo.remuneration.transmission.rules.calculation import calculate
from baremo.remuneration.transmission.rules.records import Correction
from baremo.remuneration.transmission.selectors import inputs
from baremo.remuneration.transmission.selectors.parameters import parameters_of
from baremo.remuneration.transmission.selectors.results import Estimator, summary_of


def recalculated_worth(
    proposal: Calculation, corrections: Sequence[Correction], grants: Sequence[Grant]
) -> Decimal | None:
    """As a what-if does: a parameter or a company's datum can reach any line. All the grants are of one company."""
    basis = digest_of(
        [proposal.sha256, proposal.inputs, proposal.parameter_set.sha256, proposal.created_at.isoformat()]
    )
    plain = tuple(replace(correction, reason="", row=None) for correction in corrections)
    return _recalculated(proposal, basis, plain, tuple(grants))


@lru_cache(maxsize=256)
def _recalculated(
    proposal: Calculation, basis: str, corrections: tuple[Correction, ...], grants: tuple[Grant, ...]
) -> Decimal | None:
    [before] = summary_of(proposal, [grants[0].company]).companies
    read = with_grants(inputs.load_inputs(proposal.inputs), completed(list(grants), before.company))
    try:
        parameters = with_parameters(parameters_of(proposal), grants, proposal.rules_version)
        result = calculate(replace(read, corrections=(*read.corrections, *corrections)), parameters)
    except UserError:
        return None
    return next(after.total for after in result.companies if after.company.key == before.company.key) - before.total


def worth_granted(case: Case, decisions: Iterable[Decision]) -> Decimal | None:
    """What these decisions, and the corrections that they caused, add to the proposal."""
    if case.proposal is None:
        return None
    decisions = list(decisions)
    caused = inputs.amendments_in_force(case).filter(decisions__in=decisions)
    corrections = inputs.corrections_of(CorrectionEntry.objects.filter(amendment__in=caused))
    grants = [
        Grant(decision.claim.target, decision.claim.field, decision.value)
        for decision in sorted(decisions, key=lambda decision: decision.claim_id)
        if decision.outcome != Decision.Outcome.REJECTED and is_beyond_inventory(decision.claim.field)
    ]
    if grants:
        return recalculated_worth(case.proposal, corrections, grants)
    return Estimator(case.proposal, None, {correction.code for correction in corrections}).worth(corrections)
