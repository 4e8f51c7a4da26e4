"""Deciding claims, and regrouping bays. A decision and the corrections that it causes are stored together."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from enum import StrEnum

from msgspec import structs

from baremo.allegations.models import Claim, Decision
from baremo.allegations.services.assessing import check_reasons, record_decisions, undo_decisions
from baremo.cases.models import Case
from baremo.cases.services.acts import begin_editing, log
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import counted, number
from baremo.core.models import User
from baremo.core.money import ZERO, total
from baremo.core.text import identity
from baremo.remuneration.transmission.intake import grants
from baremo.remuneration.transmission.intake.corrections import correction_from, stored_correction, stored_value
from baremo.remuneration.transmission.models import DroppedGrant
from baremo.remuneration.transmission.rules.records import Correction, Installation, Origin
from baremo.remuneration.transmission.rules.reference import Advice
from baremo.remuneration.transmission.selectors import assessment, inputs
from baremo.remuneration.transmission.selectors.assessment import Citation
from baremo.remuneration.transmission.selectors.grants import granting, inherited_grants
from baremo.remuneration.transmission.selectors.parameters import current_parameters
from baremo.remuneration.transmission.services import corrections

Outcome = Decision.Outcome
Verdict = tuple[Claim, str, str]
Bays = Mapping[str, tuple[str, Decimal]]
"""The typology and the number of bays that each code is to have."""


class Action(StrEnum):
    AS_SUGGESTED = "sugerido"
    ACCEPT = "aceptar"
    REJECT = "rechazar"
    SET = "fijar"


@writes
def decide(
    user: User,
    case: Case,
    claims: Sequence[Claim],
    action: Action,
    reasons: str,
    value: str = "",
    cited: Citation | None = None,
) -> None:
    """All the claims or none. `value` is the stored text that `Action.SET` gives them."""
    begin_editing(user, case)
    if not claims or any(claim.point.allegation.case_id != case.pk for claim in claims):
        raise UserError("Marque al menos una pretensión de este expediente.")
    verdicts, to_regroup = _verdicts(case, claims, action, value)
    decisions = record_decisions(user, verdicts, reasons)
    applied = _apply(user, case, decisions, cited)
    if decisions:
        summary = f"{counted(len(decisions), 'pretensión resuelta', 'pretensiones resueltas')}"
        outcomes = [[decision.claim_id, decision.outcome, decision.value] for decision in decisions]
        log(user, case, "transmission.decided", summary, decisions=outcomes, reasons=reasons, corrections=applied)
    for claim in to_regroup:
        if not claim.decisions.filter(undone_at=None).exists():  # one regrouping can settle several
            regroup(user, case, claim.target, as_in_sicore(case, claim.target), reasons, cited)


def _verdicts(case: Case, claims: Sequence[Claim], action: Action, value: str) -> tuple[list[Verdict], list[Claim]]:
    if action is Action.ACCEPT:
        return [(claim, Outcome.ACCEPTED, claim.value) for claim in claims], []
    if action is Action.REJECT:
        return [(claim, Outcome.REJECTED, "") for claim in claims], []
    if action is Action.SET:
        if len({claim.field for claim in claims}) > 1:
            raise UserError("Para fijar un valor, marque solo pretensiones sobre un mismo campo.")
        return [(c, Outcome.ACCEPTED if c.value == value else Outcome.SET_BY_REGULATOR, value) for c in claims], []
    verdicts: list[Verdict] = []
    to_regroup = []
    for claim, contrast in zip(claims, assessment.contrast_claims(case, claims), strict=True):
        suggestion = contrast.suggestion
        if claim.decisions.filter(undone_at=None).exists():
            verdicts.append((claim, Outcome.REJECTED, ""))  # `record_decisions` refuses it, and says who decided
        elif suggestion is None:
            raise UserError(f"SICORE no permite sugerir nada sobre {claim.target}. Resuélvala aparte.")
        elif suggestion.advice is Advice.REGROUP:
            to_regroup.append(claim)
        elif suggestion.advice is Advice.SET:
            verdicts.append((claim, Outcome.SET_BY_REGULATOR, stored_value(claim.field, suggestion.value)))
        elif suggestion.advice is Advice.ACCEPT:
            verdicts.append((claim, Outcome.ACCEPTED, claim.value))
        else:
            verdicts.append((claim, Outcome.REJECTED, ""))
    return verdicts, to_regroup


def _apply(user: User, case: Case, decisions: Sequence[Decision], cited: Citation | None) -> list[list[str]]:
    granted = []
    for decision in (decision for decision in decisions if decision.outcome != Outcome.REJECTED):
        if grants.is_beyond_inventory(decision.claim.field):  # the next calculation reads the decision itself
            grants.checked(decision.claim.field, decision.value, current_parameters(case.year))
            _refuse_contradiction(case, decision)
        else:
            granted.append(decision)
    now = inputs.installations_now(case, (decision.claim.target for decision in granted))
    by_code: dict[str, list[tuple[Decision, Correction]]] = {}
    for decision in granted:
        claim, party = decision.claim, decision.claim.point.allegation.owner_key
        correction = stored_correction(claim.target, claim.field, decision.value, Origin.ALLEGATION, decision.reasons)
        installation = now.get(identity(claim.target))
        if installation and installation.company != party:
            raise UserError(f"{claim.target} es de {installation.company}, no de quien lo pide.")
        if installation is None or getattr(installation, correction.attribute) != correction.value:
            by_code.setdefault(identity(claim.target), []).append((decision, correction))
    changes = [correction for pairs in by_code.values() for _, correction in pairs]
    corrections.check(case, changes)
    for pairs in by_code.values():
        corrections.store_amendment(user, case, [pair[1] for pair in pairs], cited, [pair[0] for pair in pairs])
    return corrections.logged(changes)


def _refuse_contradiction(case: Case, decision: Decision) -> None:
    claim = decision.claim
    others = granting(case, claim.field).filter(claim__field=claim.field).exclude(value=decision.value)
    if not claim.field.startswith(grants.PARAMETER):
        others = others.filter(claim__target=claim.target)
    if other := others.first():
        raise UserError(
            f"Ya se ha concedido otro valor de ese dato en el punto «{other.claim.point.title}». Deshágalo antes."
        )


@writes
def drop_grant(user: User, case: Case, company: str, field: str, reason: str) -> None:
    begin_editing(user, case)
    check_reasons(reason)
    if all(grant[:2] != (company, field) for grant in inherited_grants(case)):
        raise UserError("Ese dato no viene de la resolución rectificada, o ya se ha retirado.")
    DroppedGrant.objects.create(case=case, company=company, field=field)
    log(user, case, "transmission.dropped", f"Deja de aplicarse a {company} «{grants.label_of(field)}»: {reason}")


def as_in_sicore(case: Case, code: str) -> Bays:
    site, bays = assessment.substation_bays(case, code), {}
    held = inputs.references(case, (bay.code for bay in site))
    for bay in site:
        reference = held.get(identity(bay.code))
        if reference and len(reference.typologies) == 1 and reference.units is not None:
            bays[bay.code] = (reference.typologies[0], reference.units)
    return bays


def regrouping(case: Case, code: str, bays: Bays, reasons: str) -> list[Correction]:
    """The corrections that give a substation's codes those bays, refused unless its total is kept."""
    site = {bay.code: bay for bay in assessment.substation_bays(case, code)}
    if len(site) < 2 or not bays.keys() <= site.keys():
        raise UserError(f"No hay posiciones que reagrupar con {code}: deben ser de su empresa y tener su denominación.")
    parameters = current_parameters(case.year)
    after: dict[str, Installation] = {
        c: structs.replace(site[c], typology=t, units=units) for c, (t, units) in bays.items()
    }
    if others := [code for code, bay in after.items() if not assessment.is_bay(bay, parameters)]:
        raise UserError(f"La tipología de {others[0]} debe ser la de una posición.")
    had, has = (total(bay.units or ZERO for bay in found.values()) for found in (site, site | after))
    if had != has:
        name = next(iter(site.values())).name
        raise UserError(
            f"{name} tiene {number(had)} posiciones y así quedaría con {number(has)}. El total debe mantenerse."
        )
    changes = [
        correction_from({"codigo": key, "campo": column, "valor": getattr(bay, attribute), "motivo": reasons})
        for key, bay in after.items()
        for column, attribute in (("tipologia", "typology"), ("unidades", "units"))
        if getattr(bay, attribute) != getattr(site[key], attribute)
    ]
    if not changes:
        raise UserError(f"Así no cambia ninguna posición de la subestación de {code}. Reagrúpela a mano.")
    return changes


@writes
def regroup(user: User, case: Case, code: str, bays: Bays, reasons: str, cited: Citation | None = None) -> None:
    """It also decides the pending claims on the typology or the units of `code` and of the codes that change."""
    begin_editing(user, case)
    changes = regrouping(case, code, bays, reasons)
    touched = {identity(code), *(identity(change.code) for change in changes)}
    claims = [
        claim
        for claim in assessment.pending_claims(case)
        if identity(claim.target) in touched and claim.field in ("tipologia", "unidades")
    ]
    decisions = record_decisions(user, [(claim, Outcome.REGROUPED, "") for claim in claims], reasons)
    changes = [replace(change, origin=Origin.ALLEGATION if claims else Origin.EX_OFFICIO) for change in changes]
    corrections.check(case, changes)
    corrections.store_amendment(user, case, changes, cited, decisions, is_regrouping=True)
    summary = f"Se reagrupan las posiciones de {', '.join(sorted({change.code for change in changes}))}"
    decided = [claim.pk for claim in claims]
    log(user, case, "transmission.regrouped", summary, corrections=corrections.logged(changes), claims=decided)


@writes
def undo(user: User, decision: Decision, reason: str) -> None:
    case = decision.claim.point.allegation.case
    begin_editing(user, case)
    check_reasons(reason)
    decision.refresh_from_db()
    if decision.undone_at:
        raise UserError("Esa decisión ya se ha deshecho.")
    if amendment := decision.amendments.first():
        corrections.withdraw(user, amendment, reason)
    else:
        undo_decisions([decision])
        summary = f"Se deshace la decisión sobre {decision.claim.target}: {reason}"
        log(user, case, "transmission.undone", summary, decision=decision.pk)
