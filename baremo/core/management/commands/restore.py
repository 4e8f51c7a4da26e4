from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.utils import timezone

from baremo.core.backups import restore
from baremo.core.formatting import short_date
from baremo.core.management import base


class Command(base.Command):
    help = "Carga una copia de «backup» en una instancia vacía, la actualiza a esta versión y la comprueba."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, metavar="COPIA.zip")

    def handle(self, *, path: Path, **options: Any) -> None:
        made = timezone.localtime(restore(path).created_at)
        self.stdout.write(f"Restaurada la copia del {short_date(made.date())} a las {made:%H:%M}.")
        base.prepare_database()
        call_command("verify", stdout=self.stdout)
