"""A right's schedule, as a table and charts."""

from baremo.core.money import total
from baremo.core.output.series import SeriesChart, series_chart
from baremo.core.output.tables import Heading, Link, Table, Total, Value, amount, figure
from baremo.deficit.rules.schedule import Schedule, in_euros


def schedule_table(schedule: Schedule, trace_url: str = "") -> Table:
    spans = (schedule.initial, *schedule.final)
    columns = {"Pago": "payment", "Intereses": "interest", "Principal": "principal"}
    if any(span.repaid_early for span in spans):
        columns["Amortización anticipada"] = "repaid_early"
    rows: list[tuple[Value, ...]] = []
    for span in spans:
        label, anchor = str(span.year), f"anio-{span.year}"
        if span is schedule.initial:
            label, anchor = f"{span.year}, periodo inicial", "inicial"
        name = Link(label, f"{trace_url}#{anchor}") if trace_url else label
        rows.append((name, span.days, *(getattr(span, column) for column in columns.values()), span.outstanding))
    sums = (total(getattr(span, column) for span in spans) for column in columns.values())
    rows.append(Total(("Total", schedule.conditions.days, *sums, "")))
    headings = [Heading("Año", 1.5), figure("Días"), *map(amount, columns), amount("Pendiente al final")]
    return Table("Calendario de pagos, en miles de euros", headings, rows)


def schedule_charts(schedule: Schedule) -> list[SeriesChart]:
    """Two, since on the debt's axis a year's interest would not show."""
    labels, spans = [str(year) for year in schedule.years], [schedule.spans_of(year) for year in schedule.years]
    paid = {
        "Principal": [in_euros(total(span.principal + span.repaid_early for span in own)) for own in spans],
        "Intereses": [in_euros(total(span.interest for span in own)) for own in spans],
    }
    owed = {"Pendiente a 31 de diciembre": [in_euros(own[-1].outstanding) for own in spans]}
    return [
        series_chart("Principal e intereses de cada año", labels, paid, stacked=True),
        series_chart("Deuda pendiente", labels, lines=owed),
    ]
