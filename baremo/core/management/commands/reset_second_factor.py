from argparse import ArgumentParser
from typing import Any

from baremo.core.accounts import reset_second_factor
from baremo.core.errors import UserError
from baremo.core.management import base
from baremo.core.models import User


class Command(base.Command):
    help = "Retira el segundo factor de una cuenta, para cuando no queda otro administrador que pueda hacerlo."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", metavar="USUARIO")

    def handle(self, *, username: str, **options: Any) -> None:
        if (user := User.objects.filter(username__iexact=username).first()) is None:
            raise UserError(f"No hay ninguna cuenta con el usuario «{username}».")
        reset_second_factor(None, user)
        self.say(f"La cuenta {user.username} ya no tiene segundo factor, y sus sesiones han terminado.")
