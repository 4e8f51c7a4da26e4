"""`calculate_remuneration` against LibreOffice, each as a whole process."""

import csv
import json
from collections.abc import Iterator, Sequence
from decimal import Decimal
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
    rows: list[Row] = []
    ours = [_command(bench) for bench in benches]
    for bench, measured in zip(benches, ours, strict=True):
        rows += _against_the_spreadsheet(bench, measured, with_floor=bench is benches[0])
    return results("calculate_remuneration frente a LibreOffice", [*rows, *scaling(benches, ours)])


def _command(bench: Bench) -> Measurement:
    return bench.median(
        lambda: bench.instance.command("calculate_remuneration", bench.inventory, "--year", YEAR, "--json")
    )


def _against_the_spreadsheet(bench: Bench, ours: Measurement, *, with_floor: bool) -> Iterator[Row]:
    folder = bench.instance.folder
    bench.instance.call(write_workbooks, bench.inventory, folder, with_floor)

    def opening(name: str) -> Measurement:
        return office.convert(folder, office.FIRST_SHEET_AS_CSV, folder / f"{name}.xlsx")

    opening("blank")  # makes the profile, which is not LibreOffice's everyday work
    theirs = bench.median(lambda: opening("formulas"))
    *_, totals = csv.reader((folder / "converted" / "formulas.csv").read_text("utf-8").splitlines())
    if Decimal(totals[1]) != (total := Decimal(json.loads(ours.result)["total"])):
        raise UserError(f"LibreOffice obtiene {totals[1]}, y Baremo {total}.")
    yield fact(f"{bench.label}: Baremo, del CSV al JSON", cost(ours))
    yield fact(f"{bench.label}: LibreOffice abre y recalcula", f"{cost(theirs)}; el mismo total, al céntimo")
    yield at_least(f"{bench.label}: veces más rápido", theirs.seconds / ours.seconds, 2)
    if with_floor:
        floor = bench.median(lambda: opening("data"))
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
