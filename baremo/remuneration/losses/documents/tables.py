"""Results as tables and charts, for the pages, the PDF, the workbook and the terminal."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

from baremo.core.formatting import MONTHS, counted, euros, number, short_date
from baremo.core.money import total
from baremo.core.output.series import SeriesChart, series_chart
from baremo.core.output.tables import Heading, Link, Table, Total, Value, amount, code, figure
from baremo.remuneration.losses.rules.hours import day_of
from baremo.remuneration.losses.rules.incentive import Result, Sums

CLOCK_HOURS = [f"{hour:02}-{hour + 1:02}" for hour in range(24)]
_LOSSES = [
    figure("Horas", 0, 0.6),
    figure("En frontera (kWh)", 0, 1.4),
    figure("Pérdidas reales (kWh)", 0, 1.3),
    figure("Reales (%)", 2, 0.7),
    figure("Pérdidas objetivo (kWh)", 0, 1.3),
    figure("Objetivo (%)", 2, 0.7),
]
_ROUNDING = (
    "Los porcentajes son sobre la energía en frontera. El incentivo se redondea una sola vez, en el total del año."
)


def period(result: Result) -> str:
    if not result.hours:
        return "sin medidas"
    return f"del {short_date(day_of(result.hours[0]))} al {short_date(day_of(result.hours[-1]))}"


def remarks(result: Result, *, with_hours: bool = True) -> list[str]:
    found = {
        "Incumplimiento": result.distributor.in_breach,
        "Limitado": result.is_capped,
        "Año parcial" if result.hours else "Sin medidas": result.is_partial,
        counted(result.flagged_hours, "hora anómala", "horas anómalas"): with_hours and result.flagged_hours,
    }
    return [remark for remark, applies in found.items() if applies]


def headline(results: Iterable[Result]) -> list[tuple[str, str]]:
    found = list(results)
    return [
        ("Incentivos", euros(total(r.incentive for r in found if r.incentive > 0))),
        ("Penalizaciones", euros(total(r.incentive for r in found if r.incentive < 0))),
        ("Distribuidoras", number(len(found))),
        ("En el límite", number(sum(r.is_capped for r in found))),
        ("Con incumplimiento", number(sum(r.distributor.in_breach for r in found))),
        ("Horas anómalas", number(sum(r.flagged_hours for r in found))),
    ]


def title(results: Sequence[Result], year: int) -> str:
    partial = " (cálculo parcial)" if any(result.is_partial for result in results) else ""
    return f"Incentivo de pérdidas de {year + 1}, con las medidas de {year}{partial}"


def summary_table(
    results: Sequence[Result],
    year: int,
    name: Callable[[Result], str] = lambda result: result.distributor.key,
    *,
    is_simulation: bool = False,
) -> Table:
    headings = [
        Heading("Distribuidora", 2),
        *(_LOSSES[index] for index in (0, 2, 4)),
        amount("Incentivo bruto (€)"),
        amount("Límite (€)"),
        amount("Incentivo (€)"),
        Heading("Observaciones", 2),
    ]
    rows: list[Sequence[Value]] = [
        (name(r), r.total.hours, r.total.real, r.total.target, r.gross, r.limit, r.incentive, "; ".join(remarks(r)))
        for r in results
    ]
    if len(results) > 1:
        real, target = (total(getattr(r.total, losses) for r in results) for losses in ("real", "target"))
        gross, incentive = total(r.gross for r in results), total(r.incentive for r in results)
        rows.append(Total(("Total", "", real, target, gross, "", incentive, "")))
    return Table(title(results, year) + " (simulación)" * is_simulation, headings, rows)


def _cells(sums: Sums) -> tuple[Value, ...]:
    return sums.hours, sums.border, sums.real, sums.percent(sums.real), sums.target, sums.percent(sums.target)


def sums_table(heading: str, label: str, parts: Iterable[tuple[str, Sums]], closing: Total | None = None) -> Table:
    rows: list[Sequence[Value]] = [(name, *_cells(sums), sums.incentive) for name, sums in parts if sums.hours]
    headings = [code(label), *_LOSSES, amount("Incentivo bruto (€)")]
    return Table(heading, headings, [*rows, closing] if closing else rows, _ROUNDING)


def month_table(result: Result, url: Callable[[int], str] | None = None) -> Table:
    names = [Link(name, url(month)) if url else name for month, name in enumerate(map(str.capitalize, MONTHS), 1)]
    closing = Total(("Total", *_cells(result.total), result.gross))
    return sums_table("Pérdidas por mes", "Mes", zip(names, result.by_month, strict=True), closing)


def clock_table(result: Result) -> Table:
    return sums_table("Pérdidas por hora del día", "Hora", zip(CLOCK_HOURS, result.by_clock_hour, strict=True))


def losses_chart(heading: str, labels: Sequence[str], parts: Sequence[Sums]) -> SeriesChart:
    def megawatt_hours(losses: str) -> list[Decimal | None]:
        return [getattr(sums, losses).scaleb(-3) if sums.hours else None for sums in parts]

    real, target = {"Pérdidas reales": megawatt_hours("real")}, {"Pérdidas objetivo": megawatt_hours("target")}
    return series_chart(heading, labels, real, target, unit="MWh", places=1)


def charts(result: Result) -> list[SeriesChart]:
    return [
        losses_chart("Pérdidas reales y objetivo, por mes", [month[:3] for month in MONTHS], result.by_month),
        losses_chart(
            "Pérdidas reales y objetivo, por hora del día", [h[:2] for h in CLOCK_HOURS], result.by_clock_hour
        ),
    ]
