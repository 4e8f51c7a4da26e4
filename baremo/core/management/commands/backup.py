import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from baremo.core.backups import back_up
from baremo.core.formatting import number
from baremo.core.management import base


class Command(base.Command):
    help = "Guarda la base de datos y los documentos en un solo fichero. No hace falta parar el servidor."
    needs_database = False  # a new release can save the old one's data before it upgrades them

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, metavar="COPIA.zip")

    def handle(self, *, path: Path, **options: Any) -> None:
        written = back_up(path)
        self.stdout.write(f"Copia escrita en {path}. Filas: {number(written.rows)}. Ficheros: {number(written.files)}.")
        if written.faults:
            self.say("\n".join(["La copia tiene los mismos defectos que los datos:", *written.faults]))
            sys.exit(1)
