import json
from argparse import ArgumentParser
from dataclasses import fields
from pathlib import Path
from typing import Any

from baremo.core.errors import UserError
from baremo.core.intake import DecimalMark
from baremo.core.management import base
from baremo.core.parameters.tables import official_tables, read_set
from baremo.remuneration.losses.documents.plain import as_json
from baremo.remuneration.losses.documents.tables import summary_table
from baremo.remuneration.losses.intake.files import Files, Paths


class Command(base.Command):
    help = "Calcula el incentivo de pérdidas de las distribuidoras a partir de ficheros, sin base de datos."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        several: dict[str, Any] = {"type": Path, "nargs": "+", "action": "extend", "metavar": "RUTA"}
        add("metering", type=Path, metavar="MEDIDAS", help="Medidas horarias de un año natural, o de parte de él.")
        add("--prices", **several, required=True, help="Precios del mercado diario: ficheros, carpetas o ZIP.")
        add("--coefficients", **several, required=True, help="Coeficientes de pérdidas: tablas o ficheros perd.")
        add("--distributors", type=Path, required=True, metavar="F", help="Datos de las distribuidoras.")
        add("--system", type=Path, metavar="F", help="Pérdidas de transporte y consumo del sistema.")
        add("--profiled", type=Path, metavar="F", help="Consumos sin medida horaria.")
        add("--profiles", **several, default=[], help="Perfiles PERFF con los que se reparten.")
        add("--parameters", type=Path, metavar="RUTA", help="ZIP o carpeta de parámetros, en vez de los oficiales.")
        add("--decimal", choices=[mark.value for mark in DecimalMark], help="Si los ficheros no lo prueban.")
        add("--json", action="store_true", help="Escribe un objeto JSON en vez de una tabla.")

    def handle(self, **options: Any) -> None:
        if options["profiled"] and not options["profiles"]:
            raise UserError("Para repartir los consumos de --profiled hacen falta los perfiles: añada --profiles.")
        if options["parameters"]:
            base.load_apps()  # a set holds every app's tables
        mark = DecimalMark(options["decimal"]) if options["decimal"] else None
        notices: list[str] = []
        parameters = read_set(options["parameters"], notices, mark) if options["parameters"] else official_tables()
        files = Files(Paths(**{path.name: options[path.name] for path in fields(Paths)}), mark)
        for notice in notices + files.notices:
            self.say(notice)
        results, warnings = files.calculate(parameters)
        for warning in warnings:
            self.say(f"Aviso: {warning}")
        if options["json"]:
            self.stdout.write(json.dumps(as_json(results, warnings), ensure_ascii=False))
        else:
            self.stdout.write(summary_table(results, results[0].year).as_text())
