from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from baremo.core.errors import UserError
from baremo.core.management import base, server
from baremo.core.middleware import DEMO_OUTSIDE_DEMO_MODE
from baremo.core.models import Instance, Role, User

_NO_ADMINISTRATOR = """Aún no hay administrador. Créelo desde otra terminal, con las mismas variables de entorno:

  baremo createsuperuser        (en una copia del código, ./run createsuperuser)

Después acceda con esa cuenta, y dé de alta a los demás en «Administración».
"""


class Command(base.Command):
    help = "Sirve una instancia real, sin datos ni cuentas de demostración."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        server.add_address_arguments(parser)
        help_text = "Procesos que atienden. Con REDIS_URL, uno por procesador y hasta 4; sin él, uno."
        parser.add_argument("--processes", type=base.whole_number, metavar="N", help=help_text)

    def handle(self, *, host: str, port: int, processes: int | None = None, **options: Any) -> None:
        if processes is not None and (processes < 1 or (processes > 1 and not settings.REDIS_URL)):
            raise UserError("--processes debe ser al menos 1, y solo puede ser mayor con REDIS_URL.")
        base.prepare_database()
        if Instance.load().is_demo:
            raise UserError(DEMO_OUTSIDE_DEMO_MODE)
        if not User.objects.filter(role=Role.ADMINISTRATOR, is_active=True).exists():
            self.say(_NO_ADMINISTRATOR)

        def announce(address: str) -> None:
            print(f"Baremo atiende en {address}", flush=True)

        server.serve(host, port, announce, processes or server.usual_processes())
