"""What the `calculate_*` commands share. They work on files alone, so this imports no model."""

from argparse import ArgumentParser
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from msgspec import json

from baremo.core.intake import DecimalMark
from baremo.core.management import base
from baremo.core.parameters.tables import official_tables, read_set
from baremo.core.parameters.values import Tables

Options = Mapping[str, Any]


class Command(base.Command):
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("--parameters", type=Path, metavar="RUTA", help="ZIP o carpeta de parámetros, en vez de los oficiales.")
        add("--decimal", choices=[mark.value for mark in DecimalMark], help="Si los ficheros no lo prueban.")
        add("--json", action="store_true", help="Escribe un objeto JSON en vez de tablas.")

    def mark(self, options: Options) -> DecimalMark | None:
        return DecimalMark(options["decimal"]) if options["decimal"] else None

    def tables(self, options: Options) -> Tables:
        if not options["parameters"]:
            return official_tables()
        base.load_apps()  # a set holds every app's tables
        notices: list[str] = []
        tables = read_set(options["parameters"], notices, self.mark(options))
        self.tell(notices)
        return tables

    def tell(self, notices: Iterable[str]) -> None:
        for notice in notices:
            self.say(notice)

    def print_json(self, content: object) -> None:
        self.stdout.write(json.format(json.encode(content), indent=0).decode())
