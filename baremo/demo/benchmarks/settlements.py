"""A synthetic year under the coverage regime: by the rules alone, by the command, and in the application."""

import time
from decimal import Decimal
from pathlib import Path

from baremo.core import files
from baremo.core.formatting import number
from baremo.core.models import Party, Role, User
from baremo.core.output.tables import Table
from baremo.demo.benchmarks.instance import check_jobs, scratch_instance
from baremo.demo.benchmarks.results import cost, duration, fact, results, target
from baremo.settlements import synthetic
from baremo.settlements.intake.declarations import declarations_schema
from baremo.settlements.intake.files import Files
from baremo.settlements.intake.terms import COSTS, QUOTAS, costs_schema
from baremo.settlements.models import Settlement, Year
from baremo.settlements.rules.charges import QUOTA_NAMES
from baremo.settlements.rules.records import Regime
from baremo.settlements.rules.sharing import after, settle
from baremo.settlements.services import approval, calculations, uploads, years

YEAR, REGIME, SEED, MOST_SECONDS = 2025, Regime.COVERAGE, 1, 2
_NAMES = ("declaraciones.csv", "costes.csv", "cuotas.csv")


def _write_files(folder: Path, parties: int) -> list[Path]:
    tolls = synthetic.sizes(parties, SEED)
    rates = "".join(f"{key},0.{index}1,0.{index}2\n" for index, key in enumerate(QUOTA_NAMES))
    contents = (
        declarations_schema(REGIME).write(synthetic.declaration_rows(tolls, REGIME.last_monthly, SEED)),
        costs_schema(REGIME).write(synthetic.cost_rows(tolls, SEED)),
        f"cuota,porcentaje_tarifa,porcentaje_peajes\n{rates}".encode(),
    )
    for name, content in zip(_NAMES, contents, strict=True):
        (folder / name).write_bytes(content)
    return [folder / name for name in _NAMES]


def settle_from_files(declarations: str, costs: str, quotas: str) -> int:
    read = Files(REGIME, Path(declarations), Path(costs), Path(quotas))
    latest, transfers = None, 0
    for period in range(1, REGIME.closing_period + 1):
        latest = settle(after(read.inputs(period), latest))
        transfers += len(latest.movements)
    return transfers


def set_up(parties: int, declarations: str, costs: str, quotas: str) -> None:
    keys = synthetic.sizes(parties, SEED)
    Party.objects.bulk_create(Party(key=key, name=f"Sujeto sintético {key}", is_distributor=True) for key in keys)
    officer = User.objects.create_user("instructor", role=Role.OFFICER)
    User.objects.create_user("revisor", role=Role.APPROVER)
    year = years.open_year(officer, YEAR, REGIME, Decimal(10**10), is_synthetic=True)
    for key, path in ((COSTS, costs), (QUOTAS, quotas)):
        uploads.send_year_file(officer, year, key, files.write(f"{key}.csv", Path(path).read_bytes()))
    uploads.send_declarations(officer, None, YEAR, files.write(_NAMES[0], Path(declarations).read_bytes()))
    check_jobs()


def settle_and_approve(kind: str, period: int) -> tuple[float, int, int]:
    """The seconds that the calculation alone took, the declarations that it read and the notices served."""
    started = time.perf_counter()
    calculations.start_calculation(User.objects.get(role=Role.OFFICER), Year.objects.get(), kind, period)
    calculated = time.perf_counter() - started
    check_jobs()
    settlement = Settlement.objects.latest("pk")
    approval.approve(User.objects.get(role=Role.APPROVER), settlement)
    return calculated, len(settlement.declaration_ids), settlement.notices.count()


def run(quick: bool) -> Table:
    parties = 8 if quick else 350
    with scratch_instance() as instance:
        declarations, costs, quotas = paths = _write_files(instance.folder, parties)
        rules = instance.call(settle_from_files, *paths)
        options = ("--costs", costs, "--quotas", quotas, "--regime", REGIME, "--period", REGIME.closing_period)
        command = instance.command("calculate_settlement", declarations, *options, "--json")
        instance.command("prepare")
        instance.call(set_up, parties, *paths)
        instance.call(settle_and_approve, Settlement.Kind.MONTHLY, REGIME.last_monthly)
        closing = instance.call(settle_and_approve, Settlement.Kind.DEFINITIVE, REGIME.closing_period)
    calculated, read, served = closing.result

    def timed(what: str, seconds: float) -> tuple[str, str, str, str]:
        return target(what, duration(seconds), f"< {MOST_SECONDS} s", seconds < MOST_SECONDS)

    return results(
        f"Liquidaciones: un ejercicio sintético de {parties} sujetos",
        [
            timed(
                f"Leer los ficheros y liquidar los 15 periodos ({number(rules.result)} transferencias)", rules.seconds
            ),
            timed(f"La definitiva en la aplicación, hasta su sello ({number(read)} declaraciones)", calculated),
            fact(f"Lo mismo, y aprobarla con sus {number(served)} notificaciones", cost(closing)),
            fact("La orden calculate_settlement del periodo 15, con su arranque", cost(command)),
        ],
    )
