"""A year of hourly metering for 330 synthetic distributors: the command, and one worker against two."""

import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from baremo.cases.models import Case
from baremo.cases.services import calculations, opening
from baremo.core import files
from baremo.core.errors import UserError
from baremo.core.formatting import number
from baremo.core.models import Job, Party, Role, User
from baremo.core.output.tables import Table
from baremo.core.parameters.tables import OFFICIAL_FOLDER
from baremo.demo.benchmarks.instance import Instance, check_jobs, scratch_instance
from baremo.demo.benchmarks.processes import Measurement, in_turns, timed
from baremo.demo.benchmarks.results import Row, at_least, at_most, cost, duration, fact, results, time_taken, within
from baremo.demo.benchmarks.services import Unavailable
from baremo.remuneration.losses import synthetic
from baremo.remuneration.losses.procedure import LOSSES
from baremo.remuneration.losses.rules.hours import hours_of_month, hours_of_year
from baremo.remuneration.losses.selectors.inputs import Input
from baremo.remuneration.losses.services import inputs

YEAR = 2023
_BARE_PASS = """
import csv, sys
from decimal import Decimal

def main():
    with open(sys.argv[1], newline="") as file:
        rows = csv.reader(file)
        next(rows)
        for row in rows:
            Decimal(row[6])

main()
"""


def run(quick: bool) -> Table:
    keys, months = [f"SINT-{index:03}" for index in range(4 if quick else 330)], 1 if quick else 12
    with scratch_instance() as instance:
        lines = _write_files(instance.folder, keys, months)
        rows = list(_command(instance, quick))
        try:
            rows += _workers(instance.folder, keys, months, quick)
        except Unavailable as error:
            rows.append(fact("Dos trabajadores frente a uno", f"Sin medir: {error}"))
    return results(f"Incentivo de pérdidas: {len(keys)} distribuidoras sintéticas, {number(lines)} filas", rows)


def _write_files(folder: Path, keys: list[str], months: int) -> int:
    """Each month in a file, as the system operator sends them, and all of them in another. Returns the rows."""
    rows, hours = 0, hours_of_year(YEAR)
    with (folder / "medidas.csv").open("w") as whole:
        whole.write(synthetic.METERING_HEADER)
        for month in range(1, months + 1):
            span = hours_of_month(YEAR, month)
            body = "".join(
                line
                for index, key in enumerate(keys)
                for line in synthetic.metering(key, span, 500 + 100 * index, 0.09 + index % 7 / 100)
            )
            rows += body.count("\n")
            whole.write(body)
            (folder / f"medidas-{month}.csv").write_text(synthetic.METERING_HEADER + body)
    (folder / "precios.csv").write_text(synthetic.prices(hours))
    (folder / "sistema.csv").write_text(synthetic.system(hours))
    listed = "".join(f"{key},{400_000 + 40_000 * index},1.002,0.999\n" for index, key in enumerate(keys))
    (folder / "distribuidoras.csv").write_text(f"distribuidora,retribucion_anterior,k_punta,k_valle\n{listed}")
    return rows


def _command(instance: Instance, quick: bool) -> Iterator[Row]:
    folder = instance.folder
    bare_pass = partial(timed, [sys.executable, "-c", _BARE_PASS, folder / "medidas.csv"])
    command = partial(
        instance.command,
        *("calculate_losses", folder / "medidas.csv", "--json"),
        *("--prices", folder / "precios.csv", "--coefficients", OFFICIAL_FOLDER / "coeficientes_perdidas.csv"),
        *("--distributors", folder / "distribuidoras.csv", "--system", folder / "sistema.csv"),
    )
    bare, ours = in_turns(bare_pass, command, once=quick)
    yield fact("csv.reader, pasando cada energía a Decimal", cost(bare))
    yield fact("calculate_losses", cost(ours))
    yield at_most("calculate_losses frente a csv.reader", ours.seconds / bare.seconds, 3)
    yield within("Memoria de calculate_losses", ours.megabytes, 1500)


def _workers(folder: Path, keys: list[str], months: int, quick: bool) -> list[Row]:
    with scratch_instance(postgres=True, redis=True) as instance:
        instance.command("prepare")
        with instance.working(2):
            sending = instance.call(send_everything, folder, keys, months)
        digests = set()

        def calculating(workers: int) -> Measurement:
            with instance.working(workers):
                measured = instance.call(calculate)
            digests.add(measured.result)
            return measured

        one, two = in_turns(partial(calculating, 1), partial(calculating, 2), once=quick)
    if len(digests) > 1:
        raise UserError("Uno y dos trabajadores no han dado el mismo resultado.")
    return [
        fact("Enviar y comprobar todos los ficheros, con dos trabajadores", duration(sending.seconds)),
        fact("Cálculo del expediente con un trabajador", time_taken(one)),
        fact("Cálculo del expediente con dos trabajadores", time_taken(two)),
        at_least("Dos trabajadores frente a uno", one.seconds / two.seconds, 1.6),
    ]


def _wait() -> None:
    while Job.objects.filter(state__in=Job.ACTIVE).exists():
        time.sleep(0.05)
    check_jobs()


def send_everything(folder: str, keys: list[str], months: int) -> None:
    officer = User.objects.create_user("instructor", role=Role.OFFICER)
    Party.objects.bulk_create(Party(key=key, name=f"Distribuidora {key}", is_distributor=True) for key in keys)
    opening.open_case(officer, LOSSES, YEAR + 1)
    sent: list[tuple[Input, int | None]] = [(Input.PRICES, None), (Input.SYSTEM, None), (Input.DISTRIBUTORS, None)]
    for source, month in sent + [(Input.METERING, month) for month in range(1, months + 1)]:
        path = Path(folder, f"{source}-{month}.csv" if month else f"{source}.csv")
        inputs.send(officer, source, YEAR, files.write(path.name, path.read_bytes()), month=month)
    _wait()


def calculate() -> str:
    case = Case.objects.get()
    calculations.start_calculation(case.officer, case)
    _wait()
    return case.calculations.latest("number").sha256
