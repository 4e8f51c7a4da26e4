"""What one correction is worth: how soon it is known, and whether a full recalculation agrees."""

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle
from random import Random

from baremo.core.output.tables import Table
from baremo.demo.benchmarks.inventories import COMPANY, Bench, the_case
from baremo.demo.benchmarks.results import duration, results, target
from baremo.remuneration.transmission.intake.corrections import stored_correction
from baremo.remuneration.transmission.rules.calculation import calculate
from baremo.remuneration.transmission.selectors import inputs
from baremo.remuneration.transmission.selectors.parameters import parameters_of
from baremo.remuneration.transmission.selectors.results import Estimator, figures_in, summary_of

_CHANGES = (("unidades", "7.5"), ("excluida", "si"), ("fecha_baja", "2018-12-31"), ("tipologia", "TI-090P"))
_TIMED = 40


def run(benches: Sequence[Bench]) -> Table:
    rows = []
    for bench in benches:
        slowest, agree, checked = bench.calculated().call(estimate, 4 if bench is benches[0] else 1).result
        rows += [
            target(f"{bench.label}: la más lenta de {_TIMED}", duration(slowest), "< 100 ms", slowest < 0.1),
            target(f"{bench.label}: iguales a un cálculo completo", f"{agree} de {checked}", "todas", agree == checked),
        ]
    return results("Lo que vale una corrección", rows)


def estimate(checked: int) -> tuple[float, int, int]:
    """Each is timed from the database to the figure, the first with nothing in memory."""
    calculation = the_case().calculations.get()
    codes = list(
        figures_in(calculation, None).filter(inactivity="").exclude(typology="").values_list("code", flat=True)
    )
    estimates, slowest = [], 0.0
    for code, change in zip(Random(1).choices(codes, k=_TIMED), cycle(_CHANGES)):
        correction, started = stored_correction(code, *change), time.perf_counter()
        estimates.append((correction, Estimator(calculation, None, [code]).effect([correction])[COMPANY]))
        slowest = max(slowest, time.perf_counter() - started)
    read, before = inputs.load_inputs(calculation.inputs), summary_of(calculation, None).total
    agree = sum(
        calculate(replace(read, corrections=(correction,)), parameters_of(calculation)).total - before == worth
        for correction, worth in estimates[:checked]
    )
    return slowest, agree, checked
