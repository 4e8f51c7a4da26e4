from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from baremo.core.intake import read_path
from baremo.core.intake.reader import raise_problems
from baremo.core.management import calculating
from baremo.remuneration.losses.yearly.documents.plain import as_json
from baremo.remuneration.losses.yearly.documents.tables import sector_table, summary_table
from baremo.remuneration.losses.yearly.intake import BALANCES, balances_in, energy_problems
from baremo.remuneration.losses.yearly.rules import incentive
from baremo.remuneration.losses.yearly.rules.terms import Terms


class Command(calculating.Command):
    help = "Calcula el incentivo de pérdidas de 2026 a 2031 (Circular 8/2025), con un fichero y sin base de datos."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("balances", type=Path, metavar="BALANCES", help="Energías y retribución de todas las distribuidoras.")
        add("--year", type=int, required=True, metavar="N", help="Año del incentivo. Las energías son las de N − 2.")
        super().add_arguments(parser)

    def handle(self, **options: Any) -> None:
        terms = Terms.of(self.tables(options), options["year"])
        reading = read_path(options["balances"], BALANCES, self.mark(options))
        reading.problems += list(energy_problems(reading))
        raise_problems([reading])
        self.tell(f"{reading.name}: {notice}" for notice in reading.notices)
        balances = balances_in(reading.rows)
        results = incentive.calculate(balances, terms)
        unconfirmed = incentive.unconfirmed_in(results, terms)
        warnings = [*filter(None, [incentive.projection_notice(unconfirmed)]), *incentive.warnings_about(balances)]
        self.tell(f"Aviso: {warning}" for warning in warnings)
        if options["json"]:
            self.print_json(as_json(results, terms.year, unconfirmed, warnings))
        else:
            tables = (
                summary_table(results, terms.year, {}, is_projection=bool(unconfirmed)),
                sector_table(results[0].sector),
            )
            self.stdout.write("\n\n".join(table.as_text() for table in tables))
