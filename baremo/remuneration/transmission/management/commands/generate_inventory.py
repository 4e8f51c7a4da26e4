from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from baremo.core.errors import UserError
from baremo.core.management import base
from baremo.core.parameters.tables import official_tables
from baremo.remuneration.transmission.intake.inventory import INVENTORY
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.synthetic import synthetic_rows


class Command(base.Command):
    help = "Genera un inventario sintético en CSV. La misma semilla da el mismo fichero."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--rows", type=base.whole_number, default=25_000, metavar="N", help="Instalaciones (25000)."
        )
        parser.add_argument("--seed", type=base.whole_number, default=1, metavar="N", help="Semilla (1).")
        parser.add_argument("--year", type=base.whole_number, default=2020, metavar="N", help="Ejercicio (2020).")
        parser.add_argument("--company", default="SINT", metavar="CLAVE", help="Clave de la empresa (SINT).")
        parser.add_argument("--output", type=Path, metavar="F", help="Fichero, en vez de la salida estándar.")

    def handle(self, *, rows: int, seed: int, year: int, company: str, output: Path | None, **options: Any) -> None:
        if rows < 1:
            raise UserError("--rows debe ser al menos 1.")
        content = INVENTORY.write(synthetic_rows(rows, seed, company, Parameters(official_tables(), year)))
        if output:
            base.write_output(output, content)
        else:
            self.stdout.write(content.decode("utf-8-sig"), ending="")
