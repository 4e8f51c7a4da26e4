from argparse import ArgumentParser
from typing import Any

from baremo.core.errors import UserError
from baremo.core.management import base, server
from baremo.core.middleware import DEMO_OUTSIDE_DEMO_MODE
from baremo.core.models import Instance, Role, User


class Command(base.Command):
    help = "Sirve una instancia real, sin datos ni cuentas de demostración."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        server.add_address_arguments(parser)

    def handle(self, *, host: str, port: int, **options: Any) -> None:
        base.prepare_database()
        if Instance.load().is_demo:
            raise UserError(DEMO_OUTSIDE_DEMO_MODE)
        if not User.objects.filter(role=Role.ADMINISTRATOR).exists():
            self.say("Aún no hay administrador. Créelo con la orden «createsuperuser».")
        server.serve(host, port, lambda address: print(f"Baremo atiende en {address}", flush=True))
