import os
import secrets
from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from baremo.core import mail
from baremo.core.errors import UserError
from baremo.core.management import base, server
from baremo.demo import filling, loading


class Command(base.Command):
    help = "Sirve la demostración: el extracto público del expediente RAP/DE/005/19."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        server.add_address_arguments(parser)

    def handle(self, *, host: str, port: int, **options: Any) -> None:
        if not settings.DEMO_MODE:
            raise UserError("La demostración solo se carga en modo de demostración: use «baremo demo» o «./run».")
        base.prepare_database()
        users = loading.begin()
        password = os.environ.get("BAREMO_DEMO_PASSWORD") or _generated_password()
        loading.set_password(password)

        def fill(progress: filling.Filling) -> None:
            with mail.withheld():  # the notices of its simulated acts
                stopped = loading.fill(users, progress.report)
            loading.set_password(password)
            self.say(f"La demostración se ha cargado solo en parte. {stopped}" if stopped else "Demostración cargada.")

        def announce(address: str) -> None:
            if users:
                filling.start(fill)
                self.say("La demostración se carga en segundo plano (solo la primera vez).")
                self.say(f"Hasta que termine, solo existen estas cuentas: {', '.join(users)}.")
            accounts = "\n".join(f"  {name:<12}{role}" for name, role in loading.ACCOUNTS.items())
            print(f"Baremo atiende en {address}\n\nCuentas de demostración:\n{accounts}", flush=True)
            print(f"Contraseña: {password}\n\nCtrl-C lo detiene.", flush=True)

        server.serve(host, port, announce)


def _generated_password() -> str:
    """Kept, so that it is the same on every start."""
    path = settings.DATA_DIR / "demo-password"
    if not path.exists():
        path.touch(0o600)
    if not path.read_text():
        path.write_text(secrets.token_hex(8))
    return path.read_text()
