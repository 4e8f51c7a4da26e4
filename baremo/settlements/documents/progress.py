"""A year through its approved settlements."""

from collections.abc import Sequence

from baremo.core.money import HUNDRED
from baremo.core.output.series import SeriesChart, series_chart
from baremo.core.output.tables import Heading, Link, Table, amount, code, figure
from baremo.settlements.models import Settlement
from baremo.settlements.rules.records import Stream


def progress_charts(settlements: Sequence[Settlement]) -> list[SeriesChart]:
    """A period that was settled again shows its latest figures."""
    latest = list({settlement.period: settlement for settlement in settlements}.values())
    if not latest:
        return []
    labels = [str(settlement.period) for settlement in latest]
    amounts = {"Ingresos": [s.income for s in latest], "Costes devengados": [s.costs for s in latest]}
    charts = [series_chart("Ingresos y costes acumulados, por periodo", labels, amounts)]
    if latest[0].coefficient is None:
        fixed = {"Retribución fija": [settlement.income - settlement.costs for settlement in latest]}
        return [*charts, series_chart("Retribución fija acumulada, por periodo", labels, lines=fixed)]
    if latest[0].result.streams:
        results = [{found.stream: found.result for found in settlement.result.streams} for settlement in latest]
        by_stream = {stream.label: [found[stream] for found in results] for stream in Stream}
        charts.append(series_chart("Resultado acumulado de cada flujo, por periodo", labels, lines=by_stream))
    coverage = {"Cobertura": [(settlement.coefficient or 0) * HUNDRED for settlement in latest]}
    return [*charts, series_chart("Coeficiente de cobertura, por periodo", labels, lines=coverage, unit="%")]


def progress_table(settlements: Sequence[Settlement], urls: dict[int, str]) -> Table:
    covers = any(settlement.coefficient is not None for settlement in settlements)
    headings = [
        code("Referencia"),
        Heading("Liquidación", 2.5),
        Heading("Notificada"),
        Heading("Pago hasta"),
        amount("Ingresos"),
        amount("Costes"),
        amount("Desajuste" if covers else "Retribución fija"),
        figure("Cobertura", 6),
    ]
    rows = [
        (
            Link(s.reference, urls[s.pk]),
            str(s),
            s.decided_on,
            s.due_on,
            s.income,
            s.costs,
            s.income - s.costs,
            s.coefficient,
        )
        for s in settlements
    ]
    width = len(headings) if covers else -1
    return Table("Liquidaciones aprobadas, con sus acumulados (€)", headings[:width], [row[:width] for row in rows])
