from collections.abc import Iterator

from django.db.models import ForeignObjectRel
from django.utils.timezone import now

from baremo.cases.decisions import CALCULATIONS, SEALED, record_digest
from baremo.cases.models import Calculation, Case
from baremo.cases.procedures import Progress, procedure_of
from baremo.cases.services.acts import begin_editing, log
from baremo.cases.services.notifications import call_to_hearing
from baremo.core import jobs, row_seals
from baremo.core.db import next_number, writes
from baremo.core.errors import UserError
from baremo.core.formatting import euros
from baremo.core.garbage import collector_paused
from baremo.core.jobs import pieces
from baremo.core.models import Job, Party, User
from baremo.core.money import to_cents, total
from baremo.core.parameters.store import current_set, is_intact


def reporting(run: jobs.Run, message: str, start: int = 5, end: int = 90) -> Progress:
    return lambda done: run.report(start + int(done * (end - start)), message)


@writes
def start_calculation(user: User, case: Case) -> Job:
    begin_editing(user, case)
    if blockers := list(procedure_of(case).calculation_blockers(case)):
        raise UserError(" ".join(blockers))
    return jobs.enqueue(user, "calculation", case.subject, f"Cálculo de {case}", case.get_absolute_url(), case=case.pk)


@jobs.handler("calculation")
@collector_paused()
def calculate(run: jobs.Run) -> None:
    case, user = Case.objects.get(pk=run.job.arguments["case"]), run.job.requested_by
    procedure = procedure_of(case)
    run.report(5, "Leyendo los datos")
    versions, parameter_set = writes(lambda: (procedure.versions(case), current_set()))()
    row_seals.require_intact(*procedure.sources(versions))
    if not is_intact(parameter_set):
        raise UserError("Los parámetros guardados no coinciden con su huella. Avise a un administrador.")
    outcome = procedure.calculate_in_job(run, case.year, versions, parameter_set, reporting(run, "Calculando", 25, 75))
    amount = total(outcome.totals.values())
    calculation = Calculation(
        case=case,
        number=0,
        parameter_set=parameter_set,
        rules_version=procedure.rules_version,
        inputs=versions,
        total_cents=to_cents(amount),
        sha256=outcome.sha256,
        created_by=user,
        staged_by=run.job,
    )
    run.report(85, "Guardando y sellando")
    if outcome.bulk:
        writes(calculation.save)()
        for rows in outcome.bulk(calculation):
            pieces.write(run, rows)

    def seal() -> str:
        begin_editing(user, case)
        if not outcome.bulk:
            calculation.save()
            outcome.store(calculation)
        number = next_number(f"calculation:{case.pk}")
        Calculation._base_manager.filter(pk=calculation.pk).update(number=number, staged_by=None, created_at=now())
        calculation.refresh_from_db()
        case.parties.add(*Party.objects.filter(key__in=outcome.totals))
        call_to_hearing(user, case)
        summary = f"Cálculo {calculation.number}: {euros(amount)}"
        log(user, case, SEALED, summary, sha256=outcome.sha256, record=record_digest(calculation))
        return calculation.get_absolute_url()

    run.finish(seal)


def discard_abandoned_calculations() -> None:
    """Those whose job ended, in a later attempt or in none, without sealing them."""
    abandoned = Calculation._base_manager.filter(staged_by__state__in=(Job.State.DONE, Job.State.FAILED))
    for pk in list(abandoned.values_list("pk", flat=True)):
        for relation in Calculation._meta.get_fields(include_hidden=True):
            if isinstance(relation, ForeignObjectRel):
                rows = relation.field.model._base_manager.filter(**{relation.field.name: pk})
                pieces.discard(rows)
        pieces.discard(Calculation._base_manager.filter(pk=pk))


def seal_faults(calculation: Calculation) -> Iterator[str]:
    return CALCULATIONS.faults(calculation)
