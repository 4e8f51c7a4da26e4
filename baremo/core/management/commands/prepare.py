from typing import Any

from baremo.core.management import base
from baremo.core.parameters.store import current_set


class Command(base.Command):
    help = "Crea o actualiza la base de datos y carga los parámetros oficiales que falten."
    needs_database = False

    def handle(self, **options: Any) -> None:
        base.prepare_database()
        self.say(f"Base de datos preparada. En vigor: {current_set()}.")
