from argparse import ArgumentParser, ArgumentTypeError
from datetime import date
from decimal import Decimal
from pathlib import Path
from re import ASCII, fullmatch
from typing import Any

from baremo.core.errors import UserError
from baremo.core.intake import BadValue, Date, Reading, read_path
from baremo.core.intake.fields import Conventions
from baremo.core.management import base, calculating
from baremo.deficit.documents import plain
from baremo.deficit.intake import ASSIGNMENTS, HOLDERS, holdings_from
from baremo.deficit.rules.schedule import Conditions, schedule_of


def _decimal(text: str) -> Decimal:
    if not fullmatch(r"[-+]?(\d{1,15}(\.\d{0,12})?|\.\d{1,12})", text, ASCII):
        raise ArgumentTypeError(f"«{text}» no es un número con punto decimal y sin separador de miles")
    return Decimal(text)


def _day(text: str) -> date | int:
    try:
        return Date().parse(text, Conventions())
    except BadValue as refusal:
        raise ArgumentTypeError(f"«{text}»: {refusal}") from None


class Command(calculating.Command):
    help = "Calcula el calendario de un derecho de cobro y los pagos a sus titulares, sin base de datos."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("holders", type=Path, metavar="TITULARES", help="Titulares iniciales y sus porcentajes.")
        add("--year", type=base.whole_number, required=True, metavar="N", help="Ejercicio del déficit.")
        add("--amount", type=_decimal, required=True, metavar="MILES", help="Importe, en miles de euros.")
        add("--initial-rate", type=_decimal, required=True, metavar="PCT", help="Tipo anual del periodo inicial.")
        add("--final-rate", type=_decimal, required=True, metavar="PCT", help="Tipo anual del periodo final.")
        add("--closing-date", type=_day, required=True, metavar="FECHA", help="Fecha de la liquidación de cierre.")
        add("--term", type=base.whole_number, required=True, metavar="AÑOS", help="Plazo de recuperación.")
        add("--assignments", type=Path, metavar="F", help="Cesiones.")
        super().add_arguments(parser)

    def handle(self, **options: Any) -> None:
        mark = self.mark(options)
        if not 1997 <= options["year"] <= 2200:
            raise UserError("--year debe estar entre 1997 y 2200.")
        if options["parameters"]:
            self.tables(options)  # only checked: the arguments give all that this calculation needs
        names = ("year", "term", "amount", "closing_date", "initial_rate", "final_rate")
        schedule = schedule_of(Conditions(*(options[name] for name in names)))
        holders = read_path(options["holders"], HOLDERS, mark)
        assignments = read_path(options["assignments"], ASSIGNMENTS, mark) if options["assignments"] else Reading()
        for reading in (holders, assignments):
            for notice in reading.notices:
                self.say(f"{reading.name}: {notice}")
        holdings = holdings_from(holders, assignments, schedule.years)
        if options["json"]:
            self.print_json(plain.as_json(schedule, holdings))
        else:
            self.stdout.write(plain.as_text(schedule, holdings))
