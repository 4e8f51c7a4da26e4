from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from baremo.core.management import base
from baremo.core.parameters.store import current_set, tables_of
from baremo.core.parameters.tables import write_set


class Command(base.Command):
    help = "Escribe los parámetros en vigor como un ZIP que admite la opción --parameters."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, metavar="FICHERO.zip")

    def handle(self, *, path: Path, **options: Any) -> None:
        base.write_output(path, write_set(tables_of(current_set())))
