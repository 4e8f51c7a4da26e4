import sys
from typing import Any

from baremo.core import integrity
from baremo.core.db import snapshot
from baremo.core.formatting import number
from baremo.core.management import base
from baremo.core.models import AuditEntry


class Command(base.Command):
    help = "Comprueba la cadena de auditoría, las huellas de los ficheros y todo lo sellado."

    @snapshot()
    def handle(self, **options: Any) -> None:
        checks = integrity.checks()
        faults = dict.fromkeys(fault for check in checks for fault in check.faults())
        self.stdout.write(" ".join(f"{check.label}: {number(check.rows.count())}." for check in checks))
        if last := AuditEntry.objects.order_by("-sequence").first():
            self.stdout.write(f"Huella del asiento {last.sequence}: {last.sha256}")
        self.stdout.write("\n".join(faults) or "Todo coincide con sus huellas.")
        if faults:
            sys.exit(1)
