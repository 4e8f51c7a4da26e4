import sys
from typing import Any

from baremo.cases.models import Calculation
from baremo.cases.services.calculations import seal_faults
from baremo.core import audit, files
from baremo.core.formatting import number
from baremo.core.management import base
from baremo.core.models import AuditEntry, StoredFile


class Command(base.Command):
    help = "Comprueba la cadena de auditoría, las huellas de los ficheros y los cálculos sellados."

    def handle(self, **options: Any) -> None:
        faults = [*audit.chain_faults(), *files.store_faults()]
        for calculation in Calculation.objects.order_by("pk"):
            faults += seal_faults(calculation)
        self.stdout.write(
            f"Asientos de auditoría: {number(AuditEntry.objects.count())}. "
            f"Ficheros: {number(StoredFile.objects.count())}. Cálculos: {number(Calculation.objects.count())}."
        )
        if last := AuditEntry.objects.order_by("-sequence").first():
            self.stdout.write(f"Huella del asiento {last.sequence}: {last.sha256}")
        self.stdout.write("\n".join(faults) or "Todo coincide con sus huellas.")
        if faults:
            sys.exit(1)
