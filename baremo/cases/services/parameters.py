"""Publishing a parameter set: whole, seen in euros first, and by a second person."""

from collections.abc import Iterator
from typing import Any

from django.urls import reverse

from baremo.cases.models import Case, ParameterPreview, State
from baremo.cases.models.cases import APPROVED
from baremo.cases.procedures import Versions, procedure_of
from baremo.core import decisions, jobs, second_person
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.digests import digest_of
from baremo.core.errors import UserError
from baremo.core.models import Job, ParameterSet, User
from baremo.core.money import to_cents
from baremo.core.parameters import drafts
from baremo.core.parameters.store import current_set, seal_set, tables_of
from baremo.core.parameters.values import Tables


def _the_draft() -> ParameterSet:
    if (draft := drafts.open_draft()) is None:
        raise UserError("No hay ningún borrador de parámetros.")
    return draft


def _open_cases() -> dict[Case, Versions]:
    cases = Case.objects.exclude(state__in=(*APPROVED, State.ARCHIVED)).order_by("year", "pk")
    return {case: procedure_of(case).versions(case) for case in cases}


def _basis(draft: ParameterSet, cases: dict[Case, Versions]) -> str:
    """Everything that the effect depends on."""
    return digest_of([drafts.draft_digest(draft), current_set().sha256, [[c.pk, read] for c, read in cases.items()]])


def current_preview(draft: ParameterSet) -> ParameterPreview | None:
    return ParameterPreview.objects.filter(basis=_basis(draft, _open_cases())).last()


def content_faults(draft: ParameterSet) -> list[str]:
    tables = tables_of(draft)
    missing = (fault for kind in decisions.kinds() for fault in kind.parameter_faults(tables))
    return list(dict.fromkeys([*drafts.period_faults(tables), *missing]))


def publication_blockers(user: User, draft: ParameterSet) -> Iterator[str]:
    yield from content_faults(draft)
    if not drafts.differences(draft).rows:
        yield "El borrador es igual que los parámetros en vigor."
    elif (preview := current_preview(draft)) is None:
        yield "Hay que calcular antes su efecto en los expedientes abiertos."
    else:
        yield from (
            f"{effect['case']} dejaría de poder calcularse: {effect['broken']}"
            for effect in preview.effects
            if effect["broken"]
        )
    yield from second_person.objections(user, drafts.preparers_of(draft), "publicarlo")


@writes
def start_preview(user: User) -> Job:
    require(user.is_regulator)
    _the_draft()
    title, url = "Efecto del borrador de parámetros", reverse("cases:parameter_draft")
    return jobs.enqueue(user, "parameter_preview", "parameters", title, url)


@jobs.handler("parameter_preview")
def preview(run: jobs.Run) -> None:
    @writes
    def snapshot() -> tuple[dict[Case, Versions], str, Tables, Tables]:
        draft, cases = _the_draft(), _open_cases()
        return cases, _basis(draft, cases), tables_of(current_set()), tables_of(draft)

    cases, basis, held, proposed = snapshot()
    effects = []
    for index, (case, versions) in enumerate(cases.items()):
        run.report(5 + 90 * index // len(cases), f"Calculando {case}")
        effects.append(_effect(case, versions, held, proposed))

    def store() -> str:
        ParameterPreview.objects.create(basis=basis, effects=effects)
        return run.job.next_url

    run.finish(store)


def _effect(case: Case, versions: Versions, held: Tables, proposed: Tables) -> dict[str, Any]:
    def totals(tables: Tables) -> dict[str, int]:
        outcome = procedure_of(case).calculate(case.year, versions, tables, lambda done: None)
        return {key: to_cents(total) for key, total in outcome.totals.items()}

    effect: dict[str, Any] = {"case": case.reference, "year": case.year, "before": {}, "after": {}, "broken": ""}
    try:
        effect["before"] = totals(held)
    except UserError:
        return effect  # it cannot be calculated today either, so the draft is not to blame
    try:
        effect["after"] = totals(proposed)
    except UserError as error:
        effect["broken"] = str(error)
    return effect


@writes
def publish(user: User, seen: str) -> ParameterSet:
    """`seen` is the basis of the preview that the publisher read."""
    require(user.is_approver or user.is_administrator)
    draft = _the_draft()
    if blockers := list(publication_blockers(user, draft)):
        raise UserError(" ".join(blockers[:10]))
    if seen != _basis(draft, _open_cases()):
        raise UserError("El borrador o los expedientes han cambiado desde que abrió esta página. Revise su efecto.")
    seal_set(draft, user)
    return draft
