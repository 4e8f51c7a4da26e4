"""`calculate_remuneration` against LibreOffice, each as a whole process."""

import csv
import json
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path

from baremo.core.errors import UserError
from baremo.core.output.live import LiveSheet, live_workbook
from baremo.core.output.tables import Table
from baremo.core.parameters.tables import official_tables
from baremo.demo.benchmarks import office
from baremo.demo.benchmarks.inventories import YEAR, Bench, scaling
from baremo.demo.benchmarks.processes import Measurement
from baremo.demo.benchmarks.results import Row, at_least, cost, fact, results, times
from baremo.demo.benchmarks.services import program
from baremo.remuneration.transmission.documents.live import installations, live_annex
from baremo.remuneration.transmission.documents.live.rows import rows_of
from baremo.remuneration.transmission.intake.files import Files, Paths
from baremo.remuneration.transmission.rules.parameters import Parameters


def run(benches: Sequence[Bench]) -> Table:
    program("soffice")
    measured = [_measure(bench, with_floor=bench is benches[0]) for bench in benches]
    rows = [row for bench, found in zip(benches, measured, strict=True) for row in _compared(bench, *found)]
    rows += scaling(benches, [ours for ours, *_ in measured])
    return results("calculate_remuneration frente a LibreOffice", rows)


def _measure(bench: Bench, *, with_floor: bool) -> list[Measurement]:
    folder = bench.instance.folder
    bench.instance.call(write_workbooks, bench.inventory, folder, with_floor)

    def opening(name: str) -> Callable[[], Measurement]:
        return partial(office.convert, folder, office.FIRST_SHEET_AS_CSV, folder / f"{name}.xlsx")

    opening("blank")()  # makes the profile, which is not LibreOffice's everyday work
    command = partial(bench.instance.command, "calculate_remuneration", bench.inventory, "--year", YEAR, "--json")
    return bench.in_turns(command, opening("formulas"), *([opening("data")] if with_floor else []))


def _compared(bench: Bench, ours: Measurement, theirs: Measurement, floor: Measurement | None = None) -> Iterator[Row]:
    *_, totals = csv.reader((bench.instance.folder / "converted" / "formulas.csv").read_text("utf-8").splitlines())
    if Decimal(totals[1]) != (total := Decimal(json.loads(ours.result)["total"])):
        raise UserError(f"LibreOffice obtiene {totals[1]}, y Baremo {total}.")
    yield fact(f"{bench.label}: Baremo, del CSV al JSON", cost(ours))
    yield fact(f"{bench.label}: LibreOffice abre y recalcula", f"{cost(theirs)}; el mismo total, al céntimo")
    yield at_least(f"{bench.label}: veces más rápido", theirs.seconds / ours.seconds, 2)
    if floor:
        yield fact(
            f"{bench.label}: LibreOffice solo abre los datos", f"{cost(floor)}; {times(floor.seconds / ours.seconds)}"
        )


def write_workbooks(inventory: str, folder: str, with_floor: bool) -> None:
    """`data` has the rows and no formula: no spreadsheet that calculates them, however lean, opens sooner."""
    parameters = Parameters(official_tables(), YEAR)
    result, blank = Files(Paths(Path(inventory)), parameters).calculate(), LiveSheet("Hoja", "Hoja", [], [])
    Path(folder, "formulas.xlsx").write_bytes(office.without_results(live_annex(result, parameters, "Sintético")))
    Path(folder, "blank.xlsx").write_bytes(live_workbook([blank], {}, []))
    if with_floor:
        data = LiveSheet("Datos", "Datos", installations.inventory_columns(), rows_of(result, parameters))
        Path(folder, "data.xlsx").write_bytes(live_workbook([blank, data], {}, []))
