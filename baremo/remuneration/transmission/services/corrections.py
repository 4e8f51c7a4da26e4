"""Corrections laid over the declared inventory. Each is checked to leave its installation calculable."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from django.utils import timezone

from baremo.allegations.models import Decision
from baremo.allegations.services.assessing import check_reasons, undo_decisions
from baremo.cases.models import Calculation, Case
from baremo.cases.services.acts import begin_editing, log
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import counted
from baremo.core.models import Upload, User
from baremo.core.text import identity
from baremo.remuneration.transmission.intake.corrections import stored_value
from baremo.remuneration.transmission.intake.inventory import INVENTORY
from baremo.remuneration.transmission.models import AdmittedInventory, Amendment, CorrectionEntry
from baremo.remuneration.transmission.rules.assessment import assess
from baremo.remuneration.transmission.rules.faults import BadData, Fault, Uncalculable
from baremo.remuneration.transmission.rules.records import Company, Correction
from baremo.remuneration.transmission.selectors import inputs
from baremo.remuneration.transmission.selectors.assessment import Citation
from baremo.remuneration.transmission.selectors.parameters import current_parameters


def faults_after(
    case: Case, codes: Iterable[str], extra: Sequence[Correction] = (), without: Amendment | None = None
) -> list[Fault]:
    corrected, parameters = inputs.corrected_now(case, codes, extra, without), current_parameters(case.year)
    faults = list(corrected.faults)
    for installation in corrected.installations:
        try:
            assess(installation, Company(installation.company), parameters)
        except BadData as bad:
            faults.append(Fault(installation.code, bad.column, str(bad)))
    return faults


def check(case: Case, corrections: Sequence[Correction]) -> None:
    for correction in corrections:
        check_reasons(correction.reason)
    if faults := faults_after(case, (correction.code for correction in corrections), corrections):
        raise Uncalculable(faults)


def store_amendment(
    user: User,
    case: Case,
    corrections: Sequence[Correction],
    cited: Citation | None,
    decisions: Sequence[Decision] = (),
    *,
    is_regrouping: bool = False,
) -> Amendment:
    """For use inside a service that has checked the corrections, and logs the act."""
    amendment = Amendment.objects.create(
        case=case,
        origin=corrections[0].origin,
        is_regrouping=is_regrouping,
        is_confidential=corrections[0].is_confidential or any(d.claim.point.is_confidential for d in decisions),
        cited_file=cited.file if cited else None,
        cited_as=cited.label[:500] if cited else "",
        made_by=user,
    )
    CorrectionEntry.objects.bulk_create(
        CorrectionEntry(
            amendment=amendment,
            code=c.code,
            key=identity(c.code),
            column=c.column,
            value=stored_value(c.column, c.value),
            reason=c.reason,
        )
        for c in corrections
    )
    if decisions:
        amendment.decisions.set(decisions)
    return amendment


def logged(corrections: Iterable[Correction]) -> list[list[str]]:
    return [[c.code, c.column, stored_value(c.column, c.value), c.reason] for c in corrections]


@writes
def correct(
    user: User, case: Case, corrections: Sequence[Correction], cited: Citation | None = None
) -> list[Amendment]:
    """All or none. Neighbouring corrections of one code and origin make one amendment."""
    begin_editing(user, case)
    if not corrections:
        raise UserError("No hay ninguna corrección que guardar.")
    check(case, corrections)
    runs = groupby(corrections, lambda correction: (identity(correction.code), correction.origin))
    amendments = [store_amendment(user, case, list(run), cited) for _, run in runs]
    summary = f"{counted(len(corrections), 'corrección', 'correcciones')} al inventario"
    log(user, case, "transmission.corrected", summary, corrections=logged(corrections))
    return amendments


@writes
def withdraw(user: User, amendment: Amendment, reason: str) -> None:
    """The claims that it decided are pending again."""
    case = amendment.case
    begin_editing(user, case)
    check_reasons(reason)
    amendment.refresh_from_db()
    if amendment.withdrawn_at:
        raise UserError(f"{amendment.withdrawn_by} ya ha retirado esta corrección.")
    codes = sorted(set(amendment.entries.values_list("code", flat=True)))
    _refuse_if_built_upon(amendment, codes)
    if introduced := set(faults_after(case, codes, without=amendment)) - set(faults_after(case, codes)):
        raise UserError(f"Retire antes las correcciones que dependen de esta. Sin ella: {Uncalculable(introduced)}")
    amendment.withdrawn_by, amendment.withdrawn_at, amendment.withdrawal_reason = user, timezone.now(), reason
    amendment.save()
    undo_decisions(amendment.decisions.filter(undone_at=None))
    summary = f"Se retira la corrección de {', '.join(codes)}: {reason}"
    log(user, case, "transmission.withdrawn", summary, amendment=amendment.pk)


def _refuse_if_built_upon(amendment: Amendment, codes: list[str]) -> None:
    """Taking a regrouping from under a later change of units would alter the substation's total of bays."""
    later = inputs.amendments_in_force(amendment.case).filter(pk__gt=amendment.pk)
    overlapping = later.filter(entries__key__in=map(identity, codes), entries__column="unidades")
    if amendment.is_regrouping and overlapping.exists():
        raise UserError("Una corrección posterior cambia las posiciones de estos códigos. Retírela antes.")


def copy_amendments(case: Case, original: Calculation) -> None:
    """Each copy keeps its author and date, and can be withdrawn without touching the original."""
    for amendment in Amendment.objects.filter(pk__in=original.inputs["amendments"]):
        corrections = inputs.corrections_of(amendment.entries.all())
        cited = Citation(amendment.cited_as, amendment.cited_file) if amendment.cited_file else None
        copy = store_amendment(amendment.made_by, case, corrections, cited, is_regrouping=amendment.is_regrouping)
        copy.made_at = amendment.made_at
        copy.save()


@writes
def admit_inventory(user: User, case: Case, upload: Upload) -> None:
    begin_editing(user, case)
    if not (upload.is_accepted and upload.kind == INVENTORY.name and upload.year == case.year and upload.party):
        raise UserError(f"Solo se puede admitir un inventario aceptado de {case.year}.")
    if inputs.starting_point(case) is None:
        raise UserError("Hasta la audiencia, el expediente toma por sí solo el último inventario de cada empresa.")
    AdmittedInventory.objects.create(case=case, upload=upload)
    summary = f"Se admite la versión {upload.version} del inventario de {upload.party}"
    log(user, case, "transmission.admitted", summary, shown_to=upload.party, upload=upload.pk)
