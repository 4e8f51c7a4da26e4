"""What a what-if, a projection and a rectification's knock-on effect show."""

from collections.abc import Iterable, Sequence

from baremo.cases.models import Calculation
from baremo.core.formatting import listing
from baremo.core.money import ZERO, total
from baremo.core.output.charts import stacked_bars
from baremo.core.output.reports import Report
from baremo.core.output.tables import Heading, Table, Total, Value, amount, code
from baremo.remuneration.transmission.documents import differences, summary_tables
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.comparison import Comparison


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
            "Mantiene la calidad, los otros ingresos y el índice de ratios. Al empezar un periodo regulatorio "
            "calcula θ de nuevo, y toma β igual a 1."
        ]
    )
    if unconfirmed := sorted({name for year in years for name in year.unconfirmed_names}):
        report.notes.append(
            f"Los ejercicios marcados como proyección usan parámetros sin confirmar: {listing(unconfirmed)}."
        )
    stated = {held.company.key for held in years[0].companies if held.company.quality_incentive is not None}
    if lacking := [
        c.company.key for c in years[-1].companies if c.company.quality_reason and c.company.key not in stated
    ]:
        report.notes.append(
            f"El incentivo de calidad de {listing(lacking)} se toma como 0: faltan datos para su fórmula."
        )
    labels = [f"{year.year} (proyección)" if year.is_projection else str(year.year) for year in years]
    figures: dict[str, summary_tables.Figure] = {
        "RI anterior a 1998": lambda c: c.pool_ri,
        "Resto de la RI": lambda c: c.ri - c.pool_ri,
        "O&M": lambda c: c.rom,
        "Extensión de vida útil": lambda c: c.revu,
        "Obra en curso": lambda c: c.work_in_progress,
        "Incentivo": lambda c: c.incentive.amount,
        "Ajustes": lambda c: c.total - c.remuneration,
        "Total": lambda c: c.total,
    }
    if not any(held.work_in_progress for year in years for held in year.companies):
        del figures["Obra en curso"]
    for index, first in enumerate(years[0].companies):
        results = dict(zip(labels, (year.companies[index] for year in years), strict=True))
        rows: list[Sequence[Value]] = [
            (label, *(of(held) for of in figures.values())) for label, held in results.items()
        ]
        if any(company.total for company in results.values()):
            parts = {label: summary_tables.components_of(company) for label, company in results.items()}
            report.blocks.append(stacked_bars(f"{first.company.label}: retribución sin incentivo ni ajustes", parts))
        report.blocks.append(Table(f"{first.company.label} (€)", [code("Ejercicio", 1.4), *map(amount, figures)], rows))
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
