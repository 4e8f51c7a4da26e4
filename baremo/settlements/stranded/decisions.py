"""A year's closing, as a sealed decision."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.db.models import Q, QuerySet

from baremo.core import decisions, second_person
from baremo.core.errors import UserError
from baremo.core.models import Audited, AuditEntry, Upload
from baremo.core.parameters.store import tables_of
from baremo.core.parameters.values import Tables, Unconfirmed, is_confirmed, unconfirmed_keys
from baremo.core.rule_corrections import RuleCorrection
from baremo.settlements.stranded import rules, sealing
from baremo.settlements.stranded.models import Closing, Figures
from baremo.settlements.stranded.rules.records import AMOUNTS, Ledger
from baremo.settlements.stranded.rules.terms import COAL_TABLE, YEARS, Terms
from baremo.settlements.stranded.selectors.calendar import closed, subject_of_year
from baremo.settlements.stranded.selectors.inputs import ledger_from

PROPOSED, RETURNED, CLOSED = "ctc.proposed", "ctc.returned", "ctc.closed"


def _figures(ledger: Ledger) -> dict[str, Any]:
    figures: dict[str, Any] = {
        "El detalle de las cuentas": [[getattr(x, name) for name in AMOUNTS] for x in ledger.lines]
    }
    for line in ledger.lines:
        account = " ".join(filter(None, (line.component.value, line.company, line.plan)))
        figures |= {f"Pagado de {account}": line.paid, f"Pendiente de {account}": line.closing}
    return figures


class Closings(decisions.Kind[Closing]):
    label, approved_label, approving = "Cierres de los CTC", "Cierres de los CTC aprobados", "cerrarlo"

    def sealed(self) -> QuerySet[Closing]:
        return Closing.objects.all()

    def approved(self) -> QuerySet[Closing]:
        return closed()

    def digest(self, decision: Closing) -> str:
        return sealing.stored_digest(decision)

    def is_as_logged(self, decision: Closing) -> bool:
        entries = AuditEntry.objects.filter(subject=subject_of_year(decision.year))
        closings = [data["sha256"] for data in entries.filter(action=CLOSED).values_list("data", flat=True)]
        is_sealed = decisions.is_sealed_by(entries.filter(action=PROPOSED), decision)
        return is_sealed and closings == [found.sha256 for found in closed().filter(year=decision.year)]

    def differences(self, decision: Closing) -> Iterator[str]:
        return decisions.compare(
            _figures(sealing.stored_ledger(decision)),
            lambda: _figures(ledger_from(decision.year, decision.inputs, decision.parameter_set)),
        )

    def preparers(self, decision: Closing) -> second_person.People:
        return second_person.actors(subject_of_year(decision.year), ~Q(action=RETURNED))

    def sources(self, decision: Closing) -> Iterator[Iterable[Audited]]:
        yield Figures.objects.filter(pk=decision.inputs["figures"])
        yield Upload.objects.filter(pk__in=decision.inputs["uploads"].values())

    def corrections(self, decision: Closing) -> Sequence[RuleCorrection]:
        return rules.CORRECTIONS

    def unconfirmed(self, decision: Closing) -> Sequence[Unconfirmed]:
        tables, year = tables_of(decision.parameter_set), decision.year
        premiums = (row for row in tables[COAL_TABLE] if year in row["periodo"] and not is_confirmed(row))
        return [
            *unconfirmed_keys(tables, year, "ctc."),
            *(Unconfirmed(COAL_TABLE, row["central"], "Prima al carbón", row["periodo"]) for row in premiums),
        ]

    def parameter_faults(self, tables: Tables) -> Iterator[str]:
        try:
            for year in YEARS:
                Terms.of(tables, year)
        except UserError as error:
            yield str(error)


CLOSINGS = decisions.register(Closings())
