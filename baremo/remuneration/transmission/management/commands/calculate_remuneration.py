from argparse import ArgumentParser
from dataclasses import fields
from pathlib import Path
from typing import Any

from baremo.core.garbage import collector_paused
from baremo.core.management import base, calculating
from baremo.remuneration.transmission.documents import plain
from baremo.remuneration.transmission.intake.files import Files, Paths
from baremo.remuneration.transmission.intake.parameter_tables import register_tables
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.parameters import Parameters


class Command(calculating.Command):
    help = "Calcula la retribución del transporte de un ejercicio a partir de ficheros, sin base de datos."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("inventory", type=Path, metavar="INVENTARIO", help="Inventario de instalaciones.")
        add("--year", type=base.whole_number, required=True, metavar="N", help="Ejercicio que se retribuye.")
        add("--companies", type=Path, metavar="F", help="Datos de las empresas.")
        add("--availability", type=Path, metavar="F", help="Índices de indisponibilidad.")
        add("--corrections", type=Path, metavar="F", help="Correcciones al inventario.")
        add("--rulings", type=Path, metavar="F", help="Resoluciones de singularidad.")
        add("--work-in-progress", type=Path, metavar="F", help="Obra en curso de las singulares, desde 2026.")
        add("--adjustments", type=Path, metavar="F", help="Ajustes trienales ya fijados, desde 2028.")
        super().add_arguments(parser)
        add("--output", type=Path, metavar="CARPETA", help="Escribe allí la resolución y su anexo II.")

    def handle(self, **options: Any) -> None:
        if options["output"]:
            base.load_apps()  # a document needs its templates
        register_tables()
        mark = self.mark(options)
        tables = self.tables(options)
        paths = Paths(*(options[field.name] for field in fields(Paths)))
        with collector_paused():
            files = Files(paths, Parameters(tables, options["year"]), mark)
            self.tell(files.notices)
            result = files.calculate()
        if options["output"]:
            self._write_documents(result, files.parameters, options["output"])
        if options["json"]:
            self.print_json(plain.as_json(result))
        else:
            self.stdout.write(plain.as_text(result))

    def _write_documents(self, result: Result, parameters: Parameters, folder: Path) -> None:
        from baremo.cases.editions import Edition
        from baremo.remuneration.transmission.documents import live
        from baremo.remuneration.transmission.documents.annexes import annex_workbook
        from baremo.remuneration.transmission.documents.resolution import resolution_pdf

        edition = Edition.standalone()
        documents = {
            "resolucion.pdf": resolution_pdf(result, edition),
            "anexo-ii.xlsx": annex_workbook(result, edition),
            live.FILE_NAME: live.live_annex(result, parameters, edition.reference),
        }
        for name, content in documents.items():
            base.write_output(folder / name, content)
            self.say(f"Escrito {folder / name}")
