from argparse import ArgumentParser
from dataclasses import fields
from pathlib import Path
from typing import Any

from baremo.core.errors import UserError
from baremo.core.management import calculating
from baremo.remuneration.losses.documents.plain import as_json
from baremo.remuneration.losses.documents.tables import summary_table
from baremo.remuneration.losses.intake.files import Files, Paths
from baremo.remuneration.losses.rules.methods import HOURLY_YEARS, simulation_notice


class Command(calculating.Command):
    help = "Calcula el incentivo de pérdidas por el método horario (2011 a 2015), con ficheros y sin base de datos."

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
        super().add_arguments(parser)

    def handle(self, **options: Any) -> None:
        if options["profiled"] and not options["profiles"]:
            raise UserError("Para repartir los consumos de --profiled hacen falta los perfiles: añada --profiles.")
        mark = self.mark(options)
        parameters = self.tables(options)
        files = Files(Paths(**{path.name: options[path.name] for path in fields(Paths)}), mark)
        self.tell(files.notices)
        results, warnings = files.calculate(parameters)
        for warning in warnings:
            self.say(f"Aviso: {warning}")
        if options["json"]:
            self.print_json(as_json(results, warnings))
        else:
            year = results[0].year
            if year + 1 > HOURLY_YEARS[-1]:
                self.say(f"Aviso: {simulation_notice(year + 1)}")
            self.stdout.write(summary_table(results, year, is_simulation=year + 1 not in HOURLY_YEARS).as_text())
