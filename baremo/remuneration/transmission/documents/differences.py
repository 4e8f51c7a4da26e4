"""A comparison of two calculations, as tables and a chart."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from baremo.core.money import ZERO, total
from baremo.core.output.charts import Chart, waterfall
from baremo.core.output.reports import Printed
from baremo.core.output.tables import Heading, Subtotal, Table, Total, Value, amount, code
from baremo.remuneration.transmission.intake.corrections import CORRECTABLE
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.comparison import Comparison, LineChange
from baremo.remuneration.transmission.rules.corrections import printed
from baremo.remuneration.transmission.rules.inventory_changes import InventoryChange, Movement
from baremo.remuneration.transmission.rules.records import Installation


@dataclass
class Shown:
    """A comparison as its page shows it."""

    causes: Printed
    chart: Chart | None
    changed: Printed


def shown(comparison: Comparison, before: str, after: str) -> Shown:
    return Shown(
        Printed.of(causes_table(comparison, before, after)),
        causes_chart(comparison) if comparison.by_cause else None,
        Printed.of(changed_lines_table(comparison.lines)),
    )


def causes_table(comparison: Comparison, before: str, after: str) -> Table:
    keys = list(comparison.by_company)

    def row(label: str, amounts: Iterable[Decimal]) -> tuple[Value, ...]:
        values = list(amounts)
        return (label, *values, total(values))

    def totals(result: Result) -> list[Decimal]:
        by_key = {company.company.key: company.total for company in result.companies}
        return [by_key.get(key, ZERO) for key in keys]

    rows: list[Sequence[Value]] = [
        Subtotal(row(before, totals(comparison.before))),
        *(row(cause, (causes[cause] for causes in comparison.by_company.values())) for cause in comparison.by_cause),
        Subtotal(row("Diferencia", (total(causes.values()) for causes in comparison.by_company.values()))),
        Total(row(after, totals(comparison.after))),
    ]
    return Table(
        "Diferencia en la retribución total, por causa",
        [Heading("Concepto (€)", 3), *map(amount, [*keys, "Total"])],
        rows,
    )


def causes_chart(comparison: Comparison) -> Chart:
    return waterfall("De un cálculo al otro", {str(c): v for c, v in comparison.by_cause.items()}, "Diferencia")


def _what_changed(change: LineChange) -> str:
    if change.before is None or change.after is None:
        return "Se añade" if change.before is None else "Desaparece"
    return _differing(change.before.installation, change.after.installation) or "Solo los importes"


def _differing(before: Installation, after: Installation) -> str:
    changed = [
        f"{column.label}: {printed(old) or '—'} → {printed(new) or '—'}"
        for column in CORRECTABLE.values()
        if (old := getattr(before, column.attribute)) != (new := getattr(after, column.attribute))
    ]
    return "; ".join(changed)


def inventory_changes_table(changes: Iterable[InventoryChange]) -> Table:
    def detail(change: InventoryChange) -> str:
        if change.movement is Movement.UNADOPTED:
            wanted = _differing(change.before, change.installation) if change.before else "el alta"
            return f"Se sigue aplicando: {wanted}"
        return _differing(change.before, change.installation) if change.before else ""

    headings = [
        Heading("Movimiento", 1.8),
        code("Empresa"),
        code("Código", 1.2),
        Heading("Denominación", 3),
        Heading("Detalle", 5),
    ]
    rows = [
        (str(c.movement), c.installation.company, c.installation.code, c.installation.name, detail(c)) for c in changes
    ]
    return Table("Movimientos", headings, rows)


def changed_lines_table(changes: Iterable[LineChange]) -> Table:
    headings = [
        code("Empresa", 0.6),
        code("Código", 1.1),
        Heading("Causa", 1.6),
        Heading("Qué cambia", 4),
        *(amount(label) for label in ("Antes (€)", "Después (€)", "Diferencia (€)")),
    ]
    rows = [
        (
            change.latest.installation.company,
            change.latest.installation.code,
            str(change.cause),
            _what_changed(change),
            *(line.total if line else None for line in (change.before, change.after)),
            change.amount,
        )
        for change in changes
    ]
    return Table("Instalaciones que cambian: RI, ROM y REVU, antes de θ y del incentivo", headings, rows)
