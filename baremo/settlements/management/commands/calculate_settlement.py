import json
from argparse import ArgumentParser, ArgumentTypeError
from decimal import Decimal
from pathlib import Path
from re import ASCII, fullmatch
from typing import Any

from baremo.core.errors import UserError
from baremo.core.intake import DecimalMark
from baremo.core.management import base
from baremo.core.money import ZERO, cents
from baremo.core.parameters.tables import official_tables, read_set
from baremo.core.parameters.values import SCALARS, Scalars
from baremo.settlements.documents import plain
from baremo.settlements.intake.files import Files
from baremo.settlements.rules.records import Limits, Regime
from baremo.settlements.rules.sharing import limits_for


def _euros(text: str) -> Decimal:
    if not fullmatch(r"\d{1,13}(\.\d{1,2})?", text, ASCII):
        raise ArgumentTypeError(f"«{text}» no es un importe en euros, con punto decimal y dos decimales como mucho")
    return cents(Decimal(text))


class Command(base.Command):
    help = "Calcula una liquidación a partir de ficheros, sin base de datos."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("declarations", type=Path, metavar="DECLARACIONES", help="Lo declarado por sujeto, periodo y concepto.")
        add("--costs", type=Path, required=True, metavar="F", help="Costes anuales reconocidos.")
        add("--regime", required=True, choices=[regime.value for regime in Regime], help="Regla de reparto.")
        add("--period", type=base.whole_number, required=True, metavar="M", help="Último periodo que se liquida.")
        add("--quotas", type=Path, metavar="F", help="Porcentajes de las cuotas con destinos específicos.")
        add("--estimated-income", type=_euros, metavar="EUROS", help="Comprueba los límites del cierre (periodo 15).")
        add("--debt", type=_euros, metavar="EUROS", help="Deuda de ejercicios anteriores, para esos límites.")
        add("--year", type=base.whole_number, metavar="N", help="Ejercicio cuyos límites se aplican.")
        add("--parameters", type=Path, metavar="RUTA", help="ZIP o carpeta de parámetros, en vez de los oficiales.")
        add("--decimal", choices=[mark.value for mark in DecimalMark], help="Si los ficheros no lo prueban.")
        add("--json", action="store_true", help="Escribe un objeto JSON en vez de tablas.")

    def handle(self, **options: Any) -> None:
        regime, period = Regime(options["regime"]), options["period"]
        if not 1 <= period <= regime.closing_period:
            raise UserError(f"--period {period}: en el régimen {regime} el periodo va de 1 a {regime.closing_period}.")
        mark = DecimalMark(options["decimal"]) if options["decimal"] else None
        limits = self._limits(options, mark)
        files = Files(regime, options["declarations"], options["costs"], options["quotas"], mark)
        result = files.settle(period, limits)
        for notice in files.notices:
            self.say(notice)
        self.stdout.write(
            json.dumps(plain.as_json(result), ensure_ascii=False) if options["json"] else plain.as_text(result)
        )

    def _limits(self, options: dict[str, Any], mark: DecimalMark | None) -> Limits | None:
        notices: list[str] = []
        tables = read_set(options["parameters"], notices, mark) if options["parameters"] else None
        for notice in notices:
            self.say(notice)
        income, debt, year = options["estimated_income"], options["debt"], options["year"]
        if income is None and debt is None:
            return None
        if income is None or year is None or options["period"] != Regime.COVERAGE.closing_period:
            raise UserError("Los límites del cierre se comprueban con --period 15, --estimated-income y --year.")
        return limits_for(income, debt or ZERO, Scalars((tables or official_tables())[SCALARS]), year)
