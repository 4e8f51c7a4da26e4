"""The contract of every command: bad input exits with status 2 and a message, never a traceback.

It imports no model, so that a command that needs none can start without loading the apps.
"""

import sys
from argparse import ArgumentTypeError
from pathlib import Path
from typing import Any

import django
from django.apps import apps
from django.core.management import BaseCommand, CommandParser, call_command
from django.db import OperationalError, connection

from baremo.core.errors import UserError
from baremo.core.management.spanish import translate_argparse


class Command(BaseCommand):
    requires_system_checks: Any = []
    needs_database = True
    suppressed_base_arguments = {
        *("--version", "--verbosity", "--settings", "--pythonpath"),
        *("--traceback", "--no-color", "--force-color", "--skip-checks"),
    }

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        translate_argparse()
        return super().create_parser(prog_name, subcommand, **kwargs)

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            if self.needs_database and has_pending_migrations():
                raise UserError("La base de datos no está preparada. Ejecute antes la orden «prepare».")
            return super().execute(*args, **options)
        except UserError as error:
            self.say(str(error))
            sys.exit(2)
        except OperationalError as error:
            self.say(f"No se puede usar la base de datos: {error}")
            sys.exit(1)

    def say(self, message: str) -> None:
        """Anything but the result goes to standard error."""
        self.stderr.write(message, style_func=str)


def load_apps() -> None:
    """For a command of `config.standalone`, when some option needs more than files."""
    if not apps.ready:
        django.setup()


def has_pending_migrations() -> bool:
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def prepare_database() -> None:
    from baremo.core import kept
    from baremo.core.audit import adopt_unsealed_rows
    from baremo.core.parameters.store import install_official

    if has_pending_migrations():
        print("Preparando la base de datos…", file=sys.stderr)
        call_command("migrate", interactive=False, verbosity=0)
    adopt_unsealed_rows()
    kept.forget_all()
    install_official()


def write_output(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise UserError(f"No se puede escribir {path}. Revise la ruta y sus permisos.") from error


def whole_number(text: str) -> int:
    """An argument's type, with its error in Spanish."""
    try:
        return int(text)
    except ValueError:
        raise ArgumentTypeError(f"«{text}» no es un número entero") from None
