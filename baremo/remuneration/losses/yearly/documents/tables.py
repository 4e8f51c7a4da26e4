"""The yearly results as tables, for the pages, the PDF, the workbook and the terminal."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from baremo.core.formatting import euros, number
from baremo.core.money import total
from baremo.core.output.tables import Heading, Table, Total, Value, amount, figure
from baremo.remuneration.losses.rules.methods import YEARLY_LAG
from baremo.remuneration.losses.yearly.rules.records import Result, Sector, Situation

Names = Mapping[str, str]
"""What to call each distributor, by key. One that it lacks goes by its key."""
SITUATIONS = {
    Situation.NORMAL: "Normal",
    Situation.NO_DATA: "Sin datos",
    Situation.INSPECTED: "Inspección",
    Situation.EXEMPT: "No se le aplica",
}
_DISTRIBUTOR = Heading("Distribuidora", 2.6)


def remarks(result: Result) -> str:
    situation = result.balance.situation
    found = {
        SITUATIONS[situation]: situation is not Situation.NORMAL,
        "Pérdidas excesivas": result.individual.has_excessive_losses,
        "Límite individual": result.is_capped,
        "Límite sectorial": result.is_cut and situation is not Situation.INSPECTED,
    }
    return "; ".join(remark for remark, applies in found.items() if applies)


def headline(results: Sequence[Result]) -> list[tuple[str, str]]:
    return [
        ("Bonificaciones", euros(total(r.incentive for r in results if r.incentive > 0))),
        ("Penalizaciones", euros(total(r.incentive for r in results if r.incentive < 0))),
        ("Distribuidoras", number(len(results))),
        ("Con la penalización máxima", number(sum(r.incentive == -r.penalty_cap != 0 for r in results))),
    ]


def summary_table(results: Sequence[Result], year: int, names: Names, *, is_projection: bool = False) -> Table:
    headings = [
        _DISTRIBUTOR,
        figure("Pérdidas (%)", 2),
        amount("Importe individual (€)", 1.5),
        amount("Incentivo (€)", 1.5),
        Heading("Observaciones", 2),
    ]
    rows: list[Sequence[Value]] = [
        (names.get(r.key, r.key), r.balance.percent, r.individual.amount, r.incentive, remarks(r)) for r in results
    ]
    if len(results) > 1:
        sums = total(r.individual.amount for r in results), total(r.incentive for r in results)
        rows.append(Total(("Total", "", *sums, "")))
    title = f"Incentivo de pérdidas de {year}, con las energías de {year - YEARLY_LAG}"
    return Table(title + " (proyección)" * is_projection, headings, rows)


def balances_table(results: Sequence[Result], year: int, names: Names) -> Table:
    headings = [
        _DISTRIBUTOR,
        figure("En frontera (kWh)", 0, 1.4),
        figure("Consumo (kWh)", 0, 1.4),
        figure("Pérdidas (kWh)", 0, 1.3),
        figure("Pérdidas (%)", 4),
        figure("Referencia (%)"),
        amount(f"Retribución de {year} (€)", 1.5),
        Heading("Situación", 1.2),
    ]
    rows = [
        (
            names.get(found.key, found.key),
            *(found.border, found.consumed, found.lost, found.percent),
            *(found.reference_percent, found.remuneration, SITUATIONS[found.situation]),
        )
        for found in (result.balance for result in results)
    ]
    return Table(f"Datos de partida, con las energías de {year - YEARLY_LAG}", headings, rows)


def steps_table(results: Sequence[Result], names: Names) -> Table:
    headings = [
        _DISTRIBUTOR,
        *map(amount, ("Importe base (€)", "Bonificación máxima (€)", "Penalización máxima (€)")),
        figure("Ajuste", 6),
        amount("Importe individual (€)"),
        figure("Coeficiente de reparto", 6),
        amount("Incentivo (€)"),
    ]

    def row(result: Result) -> Sequence[Value]:
        found = result.individual
        base, factor = (found.base.result, Decimal(1)) if found.base else (None, None)
        return (
            names.get(result.key, result.key),
            *(base, result.bonus_cap, result.penalty_cap),
            found.factor.result if found.factor else factor,
            *(found.amount, result.coefficient, result.incentive),
        )

    return Table("Del importe base al incentivo", headings, list(map(row, results)))


def sector_table(sector: Sector) -> Table:
    rows = [
        ("Retribución de todas las distribuidoras, sin incentivos", sector.remuneration),
        ("Bonificaciones individuales", sector.bonuses),
        ("Penalizaciones individuales", sector.penalties),
        ("Bonificación neta máxima", sector.bonus_cap),
        ("Penalización neta máxima", sector.penalty_cap),
        ("Bonificaciones tras el límite", sector.bonuses_allowed),
        ("Penalizaciones tras el límite", sector.penalties_allowed),
    ]
    return Table("Límites sectoriales", [Heading("Concepto", 3), amount("Importe (€)")], rows)
