"""Every part reports in one form: what was measured, its target, and whether that was met."""

from collections.abc import Iterable
from decimal import Decimal

from baremo.core.formatting import number
from baremo.core.output.tables import Heading, Table
from baremo.demo.benchmarks.processes import Measurement

Row = tuple[str, str, str, str]
_HEADINGS = [Heading("Medida"), Heading("Resultado"), Heading("Objetivo"), Heading("Cumple")]


def results(title: str, rows: Iterable[Row]) -> Table:
    return Table(title, _HEADINGS, list(rows))


def fact(what: str, measured: str) -> Row:
    return what, measured, "", ""


def target(what: str, measured: str, wanted: str, is_met: bool) -> Row:
    return what, measured, wanted, "sí" if is_met else "NO"


def at_least(what: str, ratio: float, least: float) -> Row:
    return target(what, times(ratio), f"≥ {number(Decimal(str(least)))}×", ratio >= least)


def at_most(what: str, ratio: float, most: float) -> Row:
    return target(what, times(ratio), f"≤ {number(Decimal(str(most)))}×", ratio <= most)


def within(what: str, megabytes: int, most: int) -> Row:
    return target(what, f"{number(megabytes)} MB", f"≤ {number(most)} MB", megabytes <= most)


def duration(seconds: float) -> str:
    return f"{number(Decimal(seconds * 1000), 0)} ms" if seconds < 0.5 else f"{number(Decimal(seconds), 2)} s"


def times(ratio: float) -> str:
    return f"{number(Decimal(ratio), 2)}×"


def time_taken(measured: Measurement) -> str:
    spread = f" (la más lenta de {measured.runs}: {duration(measured.slowest_seconds)})" if measured.runs > 1 else ""
    return duration(measured.seconds) + spread


def cost(measurement: Measurement) -> str:
    return f"{time_taken(measurement)}, {number(measurement.megabytes)} MB"
