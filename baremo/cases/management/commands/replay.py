import sys
from typing import Any

from baremo.cases.models import Calculation, Case
from baremo.cases.procedures import procedure_of
from baremo.cases.services.calculations import seal_faults
from baremo.core.formatting import number
from baremo.core.management import base


class Command(base.Command):
    help = "Repite cada cálculo aprobado con sus datos y sus parámetros, e informa de toda diferencia. No cambia nada."

    def handle(self, **options: Any) -> None:
        approved = Calculation.objects.filter(pk__in=Case.objects.values("approved")).order_by("case__year", "pk")
        differing = 0
        for calculation in approved:
            found = [*seal_faults(calculation), *procedure_of(calculation.case).replay_differences(calculation)]
            self.stdout.write("\n  ".join([f"{calculation}: {'difiere' if found else 'igual, al céntimo'}.", *found]))
            differing += bool(found)
        self.stdout.write(f"Cálculos aprobados: {number(len(approved))}. Con diferencias: {number(differing)}.")
        if differing:
            sys.exit(1)
