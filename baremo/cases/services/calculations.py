from collections.abc import Iterator

from baremo.cases.models import Calculation, Case
from baremo.cases.procedures import Progress, procedure_of
from baremo.cases.services.acts import begin_editing, log
from baremo.cases.services.notifications import call_to_hearing
from baremo.core import jobs
from baremo.core.db import next_number, writes
from baremo.core.digests import digest_of
from baremo.core.errors import UserError
from baremo.core.formatting import euros
from baremo.core.garbage import collector_paused
from baremo.core.models import AuditEntry, Job, Party, User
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
    outcome = procedure.calculate_in_job(run, case.year, versions, parameter_set, reporting(run, "Calculando", 25, 75))
    amount = total(outcome.totals.values())
    run.report(85, "Guardando y sellando")

    def seal() -> str:
        begin_editing(user, case)
        calculation = Calculation.objects.create(
            case=case,
            number=next_number(f"calculation:{case.pk}"),
            parameter_set=parameter_set,
            rules_version=procedure.rules_version,
            inputs=versions,
            total_cents=to_cents(amount),
            sha256=outcome.sha256,
            created_by=user,
        )
        outcome.store(calculation)
        case.parties.add(*Party.objects.filter(key__in=outcome.totals))
        call_to_hearing(user, case)
        summary = f"Cálculo {calculation.number}: {euros(amount)}"
        log(user, case, "case.calculated", summary, sha256=outcome.sha256, record=_record_digest(calculation))
        return calculation.get_absolute_url()

    run.finish(seal)


def _record_digest(calculation: Calculation) -> str:
    """Ties the seal to the audit chain, so that figures and seal cannot be rewritten together."""
    read = [calculation.inputs, calculation.parameter_set.sha256, calculation.rules_version]
    return digest_of([calculation.number, read, calculation.total_cents, calculation.sha256])


def seal_faults(calculation: Calculation) -> Iterator[str]:
    if procedure_of(calculation.case).stored_digest(calculation) != calculation.sha256:
        yield f"{calculation}: los resultados guardados no coinciden con su huella."
    sealing = AuditEntry.objects.filter(action="case.calculated", subject=calculation.case.subject)
    if not sealing.filter(data__record=_record_digest(calculation)).exists():
        yield f"{calculation}: su sello o sus versiones no son los de su asiento de auditoría."
    if not is_intact(calculation.parameter_set):
        yield f"{calculation}: los parámetros guardados no coinciden con su huella."
