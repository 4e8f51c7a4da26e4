"""An expediente's calculations, as sealed decisions. Each procedure supplies what is its own."""

from collections.abc import Iterable, Sequence

from django.db.models import QuerySet

from baremo.cases.models import Calculation, Case
from baremo.cases.procedures import PROCEDURES, procedure_of
from baremo.cases.selectors import preparers_of
from baremo.core import decisions, second_person
from baremo.core.digests import digest_of
from baremo.core.models import Audited, AuditEntry
from baremo.core.parameters.values import Tables
from baremo.core.rule_corrections import RuleCorrection

SEALED = "case.calculated"


def record_digest(calculation: Calculation) -> str:
    """Ties the seal to the audit chain, so that figures and seal cannot be rewritten together."""
    read = [calculation.inputs, *decisions.basis_of(calculation)]
    return digest_of([calculation.number, read, calculation.total_cents, calculation.sha256])


class Calculations(decisions.Kind[Calculation]):
    label, approved_label, approving = "Cálculos", "Cálculos aprobados", "aprobarlo"

    def sealed(self) -> QuerySet[Calculation]:
        return Calculation.objects.all()

    def approved(self) -> QuerySet[Calculation]:
        return self.sealed().filter(pk__in=Case.objects.values("approved")).order_by("case__year", "pk")

    def digest(self, decision: Calculation) -> str:
        return procedure_of(decision.case).stored_digest(decision)

    def is_as_logged(self, decision: Calculation) -> bool:
        case = Case.objects.get(pk=decision.case_id)
        entries = AuditEntry.objects.filter(subject=case.subject)
        approvals = list(entries.filter(action="case.aprobar").values_list("data", flat=True))
        approved = [case.approved.sha256] if case.approved else []
        is_sealed = entries.filter(action=SEALED, data__record=record_digest(decision)).exists()
        return is_sealed and [data["calculation"] for data in approvals] == approved

    def differences(self, decision: Calculation) -> Iterable[str]:
        return procedure_of(decision.case).replay_differences(decision)

    def preparers(self, decision: Calculation) -> second_person.People:
        return preparers_of(decision.case)

    def sources(self, decision: Calculation) -> Iterable[Iterable[Audited]]:
        return procedure_of(decision.case).sources(decision.inputs)

    def corrections(self, decision: Calculation) -> Sequence[RuleCorrection]:
        return procedure_of(decision.case).corrections

    def parameter_faults(self, tables: Tables) -> Iterable[str]:
        return (fault for procedure in PROCEDURES.values() for fault in procedure.parameter_faults(tables))


CALCULATIONS = decisions.register(Calculations())
