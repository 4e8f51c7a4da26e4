import os
import platform
import time
from argparse import ArgumentParser
from typing import Any

from baremo.core.errors import UserError
from baremo.core.management import base
from baremo.demo import benchmark
from baremo.demo.benchmarks.results import duration


class Command(base.Command):
    help = "Mide Baremo y sus alternativas con datos sintéticos, en instancias aparte. Entera, tarda unos 30 minutos."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("--rows", type=base.whole_number, metavar="N", help="Solo lo que depende del inventario, con N filas.")
        add("--only", nargs="+", choices=benchmark.PARTS, metavar="PARTE", help=f"De: {', '.join(benchmark.PARTS)}.")
        add("--quick", action="store_true", help="Con datos mínimos: prueba que funciona, y sus cifras no valen.")

    def handle(self, *, rows: int | None, only: list[str] | None, quick: bool, **options: Any) -> None:
        if rows is not None and rows < 1:
            raise UserError("--rows debe ser al menos 1.")
        started = time.perf_counter()
        self.say(
            f"{os.cpu_count()} núcleos, {platform.system()} {platform.machine()}, Python {platform.python_version()}"
        )
        for table in benchmark.measure(rows, only, quick=quick):
            self.stdout.write(f"\n{table.as_text()}")
            self.stdout.flush()
        self.say(f"\nMedido en {duration(time.perf_counter() - started)}.")
