"""What a what-if, a projection and a rectification's knock-on effect show."""

from collections.abc import Iterable, Sequence

from baremo.cases.models import Calculation
from baremo.core.money import ZERO, total
from baremo.core.output.charts import stacked_bars
from baremo.core.output.reports import Report
from baremo.core.output.tables import Heading, Table, Total, Value, amount, code
from baremo.remuneration.transmission.documents import differences, summary_tables
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.comparison import Comparison
from baremo.remuneration.transmission.rules.parameters import LEFT_OUT_OF_PROJECTIONS, PROJECTED_YEARS


def what_if_report(comparison: Comparison, calculation: Calculation, assumptions: list[str]) -> Report:
    report = Report(assumptions, [differences.causes_table(comparison, str(calculation), "Simulación")])
    if comparison.by_cause:
        report.blocks.append(differences.causes_chart(comparison))
    largest_first = sorted(comparison.lines, key=lambda change: -abs(change.amount))
    report.blocks.append(differences.changed_lines_table(largest_first))
    return report


def projection_report(years: Sequence[Result], parameters: str) -> Report:
    report = Report(
        [
            f"Parte del inventario de {years[0].year}, sin más altas ni bajas que las "
            f"que ya declara, y usa {parameters}. "
            "Mantiene θ, β, la disponibilidad, los otros ingresos y el índice de ratios.",
            f"Desde {PROJECTED_YEARS[0]} las cifras son una proyección: no incluyen {LEFT_OUT_OF_PROJECTIONS}.",
        ]
    )
    labels = [f"{year.year} (proyección)" if year.is_projection else str(year.year) for year in years]
    names = ("RI anterior a 1998", "Resto de la RI", "O&M", "Extensión de vida útil", "Incentivo", "Ajustes", "Total")
    for index, first in enumerate(years[0].companies):
        results = dict(zip(labels, (year.companies[index] for year in years), strict=True))
        rows = [
            (label, c.pool_ri, c.ri - c.pool_ri, c.rom, c.revu, c.incentive.amount, c.total - c.remuneration, c.total)
            for label, c in results.items()
        ]
        if any(company.total for company in results.values()):
            parts = {label: summary_tables.components_of(company) for label, company in results.items()}
            report.blocks.append(stacked_bars(f"{first.company.label}: retribución sin incentivo ni ajustes", parts))
        report.blocks.append(Table(f"{first.company.label} (€)", [code("Ejercicio", 1.4), *map(amount, names)], rows))
    return report


def later_years_report(years: Iterable[tuple[Calculation, Result, Result]]) -> Report:
    """Each year is (its calculation, that result, the result once rectified)."""
    rows: list[Sequence[Value]] = []
    changes = []
    for calculation, held, revised in years:
        case, before = calculation.case, {company.company.key: company.total for company in held.companies}
        for company in revised.companies:
            was = before.get(company.company.key, ZERO)
            changes.append(company.total - was)
            rows.append(
                (
                    str(case.year),
                    case.reference,
                    case.get_state_display(),
                    company.company.key,
                    was,
                    company.total,
                    changes[-1],
                )
            )
    if not rows:
        return Report(["Ningún ejercicio posterior parte de este, así que no hay ninguno afectado."])
    headings = [code("Ejercicio"), code("Expediente", 1.4), Heading("Estado"), code("Empresa")]
    headings += map(amount, ("Ahora (€)", "Tras rectificar (€)", "Diferencia (€)"))
    note = (
        "Un ejercicio ya resuelto solo cambia con su propia rectificación. Uno abierto cambia al calcularlo de nuevo."
    )
    return Report(
        [note],
        [Table("Ejercicios posteriores", headings, [*rows, Total(("Total", "", "", "", "", "", total(changes)))])],
    )
