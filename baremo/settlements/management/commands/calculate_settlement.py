from argparse import ArgumentParser, ArgumentTypeError
from decimal import Decimal
from pathlib import Path
from re import ASCII, fullmatch
from typing import Any

from baremo.core.errors import UserError
from baremo.core.management import base, calculating
from baremo.core.money import ZERO, cents
from baremo.core.parameters.values import SCALARS, Scalars
from baremo.settlements.documents import plain
from baremo.settlements.intake.files import Files
from baremo.settlements.rules.records import Limits, Regime
from baremo.settlements.rules.sharing import limits_for


def _euros(text: str) -> Decimal:
    if not fullmatch(r"\d{1,13}(\.\d{1,2})?", text, ASCII):
        raise ArgumentTypeError(f"«{text}» no es un importe en euros, con punto decimal y dos decimales como mucho")
    return cents(Decimal(text))


class Command(calculating.Command):
    help = "Calcula una liquidación a partir de ficheros, sin base de datos."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("declarations", type=Path, metavar="DECLARACIONES", help="Lo declarado por sujeto, periodo y concepto.")
        add("--costs", type=Path, required=True, metavar="F", help="Costes anuales reconocidos.")
        add("--regime", required=True, choices=[regime.value for regime in Regime], help="Regla de reparto.")
        add("--period", type=base.whole_number, required=True, metavar="M", help="Último periodo que se liquida.")
        add("--quotas", type=Path, metavar="F", help="Porcentajes de las cuotas con destinos específicos.")
        add("--releases", type=Path, metavar="F", help="Superávit liberado como ingreso de este ejercicio.")
        add("--estimated-income", type=_euros, metavar="EUROS", help="Comprueba los límites del cierre (periodo 15).")
        add("--debt", type=_euros, metavar="EUROS", help="Deuda acumulada desde 2014, para esos límites.")
        add("--year", type=base.whole_number, metavar="N", help="Ejercicio cuyos límites se aplican.")
        super().add_arguments(parser)

    def handle(self, **options: Any) -> None:
        regime, period = Regime(options["regime"]), options["period"]
        if not 1 <= period <= regime.closing_period:
            raise UserError(f"--period {period}: en el régimen {regime} el periodo va de 1 a {regime.closing_period}.")
        mark = self.mark(options)
        limits = self._limits(options)
        files = Files(
            regime, options["declarations"], options["costs"], options["quotas"], mark, options.get("releases")
        )
        result = files.settle(period, limits)
        self.tell(files.notices)
        if options["json"]:
            self.print_json(plain.as_json(result))
        else:
            self.stdout.write(plain.as_text(result))

    def _limits(self, options: dict[str, Any]) -> Limits | None:
        tables = self.tables(options)
        income, debt, year = options["estimated_income"], options["debt"], options["year"]
        if income is None and debt is None:
            return None
        if income is None or year is None or options["period"] != Regime.COVERAGE.closing_period:
            raise UserError("Los límites del cierre se comprueban con --period 15, --estimated-income y --year.")
        return limits_for(income, debt or ZERO, Scalars(tables[SCALARS]), year)
