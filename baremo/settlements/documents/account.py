"""The surplus account and the whole debt, as tables and charts."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from baremo.core.money import ZERO, total
from baremo.core.output.charts import Chart, stacked_bars
from baremo.core.output.series import SeriesChart, series_chart
from baremo.core.output.tables import Heading, Link, Table, amount, code
from baremo.deficit.models import Right
from baremo.deficit.selectors.rights import Standing
from baremo.settlements.documents.tables import with_total
from baremo.settlements.models import Release
from baremo.settlements.rules.records import FIRST_LIMITED_YEAR
from baremo.settlements.selectors.debts import debt_entries
from baremo.settlements.selectors.surplus import Surplus


def surpluses_table(surpluses: Sequence[Surplus]) -> Table:
    def row(surplus: Surplus) -> tuple[str, str, Decimal, Decimal, Decimal]:
        origin = surplus.origin if surplus.is_final else f"Sin cerrar: {surplus.origin}"
        left = surplus.balance if surplus.is_final else surplus.available
        shown = Link(origin, surplus.url) if surplus.url else origin
        return str(surplus.year), shown, surplus.credited, surplus.released, left

    headings = [code("Ejercicio"), Heading("Origen", 3), *map(amount, ("Superávit", "Liberado", "Queda"))]
    return Table("Superávit de cada ejercicio (€)", headings, list(map(row, surpluses)))


def outflows_table(surpluses: Sequence[Surplus]) -> Table:
    rows = [(str(s.year), out.on, out.destination, out.provision, out.amount) for s in surpluses for out in s.outflows]
    headings = [
        code("Superávit de"),
        code("Fecha"),
        Heading("Destino", 3),
        Heading("Disposición", 3),
        amount("Importe"),
    ]
    return Table("Destino del superávit (€)", headings, rows)


def surpluses_chart(surpluses: Sequence[Surplus]) -> Chart:
    def parts(surplus: Surplus) -> dict[str, Decimal]:
        used = {use.label: total(out.amount for out in surplus.outflows if out.use == use) for use in Release.Use}
        return {name: max(value, ZERO) for name, value in used.items()} | {"Queda en la cuenta": surplus.available}

    return stacked_bars("Adónde ha ido cada superávit", {str(surplus.year): parts(surplus) for surplus in surpluses})


@dataclass(frozen=True)
class Debt:
    """A collection right or another debt, in euros by year."""

    name: str
    is_limited: bool
    annuities: dict[int, Decimal | None]
    outstanding: dict[int, Decimal]


def whole_debt() -> list[Debt]:
    found = []
    for right in Right.objects.all():
        standing = Standing(right)
        annuities = {year: standing.annuity(year) for year in right.years}
        outstanding = {year: standing.outstanding_at(year) for year in (right.year, *right.years)}
        name = Link(str(right), right.get_absolute_url())
        found.append(Debt(name, right.year >= FIRST_LIMITED_YEAR, annuities, outstanding))
    others: dict[str, Debt] = {}
    for (key, year), entry in debt_entries().items():
        debt = others.setdefault(key, Debt(entry.name, False, {}, {}))
        debt.annuities[year], debt.outstanding[year] = entry.amount, entry.outstanding
    return [*found, *others.values()]


def debt_table(debts: Sequence[Debt], year: int) -> Table:
    rows = [
        (debt.name, "Sí" if debt.is_limited else "No", debt.annuities.get(year), debt.outstanding.get(year))
        for debt in debts
    ]
    headings = [Heading("Deuda", 2.5), Heading("Cuenta para el límite del artículo 19.2")]
    headings += [amount(f"Anualidad de {year}"), amount("Pendiente")]
    return with_total(f"Toda la deuda del sistema a 31 de diciembre de {year} (€)", headings, rows)


def debt_chart(debts: Sequence[Debt]) -> SeriesChart:
    known = [year for debt in debts for year in debt.outstanding]
    years = range(min(known), max(known) + 1)
    owed = {str(debt.name): [debt.outstanding.get(year, ZERO) for year in years] for debt in debts}
    return series_chart("Deuda a 31 de diciembre de cada año", [str(year) for year in years], owed, stacked=True)
