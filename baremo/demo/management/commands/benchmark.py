from argparse import ArgumentParser
from decimal import Decimal
from typing import Any

from baremo.core.errors import UserError
from baremo.core.formatting import number
from baremo.core.management import base
from baremo.core.output.tables import Heading, Table, figure
from baremo.demo.benchmark import measure


class Command(base.Command):
    help = "Mide el tiempo y la memoria del cálculo y del PDF con un inventario sintético, en una base de datos aparte."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--rows", type=base.whole_number, default=25_000, metavar="N", help="Instalaciones (25000)."
        )

    def handle(self, *, rows: int, **options: Any) -> None:
        if rows < 1:
            raise UserError("--rows debe ser al menos 1.")
        headings = [Heading("Trabajo"), figure("Segundos", 1), figure("Memoria máxima (MB)"), Heading("Resultado")]
        measured = [(label, Decimal(m.seconds), m.megabytes, m.produced) for label, m in measure(rows).items()]
        self.stdout.write(Table(f"{number(rows)} instalaciones sintéticas", headings, measured).as_text())
