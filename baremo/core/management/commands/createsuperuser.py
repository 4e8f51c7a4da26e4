import getpass
import sys
from typing import Any

from django.contrib.auth.management.commands import createsuperuser
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from baremo.core import audit
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.management import base
from baremo.core.models import User


class Command(base.Command, createsuperuser.Command):
    """Django's, with its options, but asking in Spanish, on a database that it prepares, and audited."""

    help = "Crea un administrador. Con --noinput, toma su contraseña de DJANGO_SUPERUSER_PASSWORD."
    needs_database = False
    requires_migrations_checks = False

    def handle(self, *args: Any, **options: Any) -> None:
        base.prepare_database()
        if options["interactive"]:
            user = _create(**_asked(options["username"], options["email"]))
        else:
            user = self._create_as_django_does(options)
        self.say(f"Administrador creado: {user.username}. Al acceder se le pedirá que active su segundo factor.")

    @writes
    def _create_as_django_does(self, options: dict[str, Any]) -> User:
        super().handle(**options | {"verbosity": 0})
        return _recorded(User.objects.latest("pk"))


def _asked(username: str | None, email: str | None) -> dict[str, str]:
    if not sys.stdin.isatty():
        raise UserError("Sin terminal, use --noinput, --username, --email y DJANGO_SUPERUSER_PASSWORD.")
    try:
        user = User(username=(username or input("Usuario: ")).strip().lower(), email=email or input("Correo: ").strip())
        user.full_clean(exclude=["password"])
        validate_password(password := getpass.getpass("Contraseña (10 caracteres o más): "))
        if password != getpass.getpass("Repítala: "):
            raise UserError("Las contraseñas no coinciden. No se ha creado la cuenta.")
    except ValidationError as error:
        raise UserError(" ".join([*error.messages, "No se ha creado la cuenta."])) from error
    except EOFError:
        raise UserError("No se ha creado la cuenta.") from None
    return {"username": user.username, "email": user.email, "password": password}


@writes
def _create(**account: str) -> User:
    return _recorded(User.objects.create_superuser(**account))


def _recorded(user: User) -> User:
    audit.record(None, "user.created", user, f"Alta de administrador desde la consola: {user}")
    return user
