"""The ledger's tables and chart, in euros or in pesetas."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from baremo.core.money import total
from baremo.core.output.series import SeriesChart, series_chart
from baremo.core.output.tables import Heading, Link, Table, Total, Value, code, figure
from baremo.settlements.stranded.rules.currency import MILLION, Currency, million_pesetas
from baremo.settlements.stranded.rules.plans import Assessment
from baremo.settlements.stranded.rules.records import Component, Line, Workings, sum_of
from baremo.settlements.stranded.rules.terms import GENERATORS, YEARS

_MOVEMENTS = {
    "opening": "Saldo inicial",
    "transferred": "Traspasos",
    "interest": "Intereses",
    "market": "Exceso de mercado",
    "paid": "Cobrado",
    "written_off": "Exceso sobre el máximo",
    "closing": "Saldo final",
}


def holder(company: str) -> str:
    return GENERATORS.get(company, "Fondo común de primas")


def _of(lines: Iterable[Line], component: Component) -> list[Line]:
    return [line for line in lines if line.component is component]


@dataclass(frozen=True)
class Layout:
    currency: Currency = Currency.EUROS

    @property
    def _in_euros(self) -> bool:
        return self.currency is Currency.EUROS

    def _shown(self, euros: Decimal) -> Decimal:
        return euros if self._in_euros else million_pesetas(euros)

    def _amount(self, label: str) -> Heading:
        return figure(f"{label} ({'€' if self._in_euros else 'Mpta'})", 2 if self._in_euros else 3, 1.4)

    def _table(self, title: str, headings: Sequence[Heading], rows: Sequence[Sequence[Value]]) -> Table:
        note = "Mpta: millones de pesetas, a 166,386 por euro. Cada cifra se convierte y redondea por separado."
        return Table(title, headings, rows, "" if self._in_euros else note)

    def _sums(self, lines: Sequence[Line]) -> list[Decimal]:
        return [self._shown(sum_of(lines, name)) for name in _MOVEMENTS]

    def _movements(self, title: str, label: str, groups: Mapping[str, Sequence[Line]], *, add: bool = True) -> Table:
        rows: list[Sequence[Value]] = [(name, *self._sums(lines)) for name, lines in groups.items() if lines]
        if add:
            rows.append(Total(("Total", *self._sums([line for lines in groups.values() for line in lines]))))
        return self._table(title, [Heading(label, 2.6), *map(self._amount, _MOVEMENTS.values())], rows)

    def by_year(self, history: Mapping[int, Sequence[Line]], url: Callable[[int], str]) -> Table:
        groups: dict[str, Sequence[Line]] = {Link(str(year), url(year)): lines for year, lines in history.items()}
        return self._movements("Ejercicios cerrados", "Ejercicio", groups, add=False)

    def by_component(self, lines: Sequence[Line]) -> Table:
        return self._movements("Por componente", "Componente", {name.label: _of(lines, name) for name in Component})

    def by_company(self, lines: Sequence[Line], url: Callable[[str], str]) -> Table:
        groups: dict[str, list[Line]] = {}
        for line in lines:
            groups.setdefault(Link(holder(line.company), url(line.company)), []).append(line)
        return self._movements("Por empresa", "Empresa", groups)

    def accounts(self, lines: Sequence[Line]) -> Table:
        return self._movements("Cuentas", "Cuenta", {Link(line.label, f"#{line.key}"): [line] for line in lines})

    def entries(self, history: Mapping[int, Sequence[Line]]) -> Table:
        """Every account of every year, one to a row, to be exported."""
        rows: list[Sequence[Value]] = [
            (str(year), holder(line.company), line.label, *self._sums([line]))
            for year, lines in history.items()
            for line in lines
        ]
        headings = [code("Ejercicio"), Heading("Empresa", 3), Heading("Componente", 2)]
        return self._table("Libro de los CTC", [*headings, *map(self._amount, _MOVEMENTS.values())], rows)

    def balances(self, year: int, lines: Sequence[Line], url: Callable[[str], str]) -> Table:
        def sums(found: Sequence[Line]) -> list[Decimal]:
            return [self._shown(sum_of(part, "closing")) for part in (*(_of(found, name) for name in Component), found)]

        rows: list[Sequence[Value]] = [
            (Link(holder(company), url(company)), *sums([line for line in lines if line.company == company]))
            for company in dict.fromkeys(line.company for line in lines)
        ]
        rows += [Total(("Total", *sums(lines)))] if len(rows) > 1 else []
        headings = [Heading("Empresa", 3), *(self._amount(name.label) for name in Component), self._amount("Total")]
        return self._table(f"Pendiente a 31 de diciembre de {year}", headings, rows)

    def funds(self, workings: Workings) -> Table:
        funds = workings.funds
        others = {"Exceso sobre el máximo anual": funds.excess, "Sobrante": workings.surplus}
        uses = {"Desvíos de 1997": funds.deviations} if funds.deviations else {}
        uses |= {name.label: workings.tiers[name].paid for name in Component}
        uses |= {name: amount for name, amount in (others | {"Saldo negativo": -funds.shortfall}).items() if amount}
        rows: list[Sequence[Value]] = [(name, self._shown(amount)) for name, amount in uses.items()]
        whole = "Retribución fija, regularizada" if funds.correction else "Retribución fija"
        rows.append(Total((whole, self._shown(total(uses.values())))))
        return self._table("Destino de la retribución fija", [Heading("Destino", 3), self._amount("Importe")], rows)

    def premiums(self, workings: Workings, url: Callable[[str], str]) -> Table:
        plants: dict[tuple[str, str], list[tuple[Decimal, Decimal, Decimal]]] = {}
        for found in workings.premiums:
            row = found.production
            plants.setdefault((row.plant, row.company), []).append((row.energy, row.old_energy, found.amount))

        def sums(found: Iterable[tuple[Decimal, Decimal, Decimal]]) -> tuple[Decimal, ...]:
            energy, old, amount = map(total, zip(*found, strict=True))
            return energy, old, self._shown(amount)

        rows: list[Sequence[Value]] = [
            (Link(plant, f"{url(company)}#primas"), holder(company), *sums(found))
            for (plant, company), found in plants.items()
        ]
        rows += [Total(("Total", "", *sums(row for found in plants.values() for row in found)))] if rows else []
        energies = [figure("Producción (MWh)", width=1.3), figure("Más de 25 años (MWh)", width=1.3)]
        headings = [Heading("Central", 1.3), Heading("Empresa", 3), *energies, self._amount("Prima")]
        return self._table("Primas al carbón autóctono", headings, rows)

    def markets(self, workings: Workings, url: Callable[[str], str]) -> Table:
        rows: list[Sequence[Value]] = [
            (
                Link(holder(found.sales.company), f"{url(found.sales.company)}#mercado"),
                found.sales.energy,
                *map(self._shown, (found.income, found.at_limit, found.excess)),
            )
            for found in workings.markets
        ]
        amounts = map(self._amount, ("Ingresos", f"A {workings.terms.price_limit.shown}", "Exceso"))
        headings = [Heading("Empresa", 3), figure("Energía (MWh)", width=1.3), *amounts]
        return self._table("Ingresos de mercado", headings, rows)

    def chart(self, history: Mapping[int, Sequence[Line]]) -> SeriesChart:
        ends = {YEARS[0] - 1: (history[YEARS[0]], "opening")} | {y: (lines, "closing") for y, lines in history.items()}
        scale, unit, places = (1, "€", 2) if self._in_euros else (MILLION, "pesetas", 0)
        columns = {
            component.label: [self._shown(sum_of(_of(lines, component), name)) * scale for lines, name in ends.values()]
            for component in Component
        }
        return series_chart(
            "Pendiente a 31 de diciembre",
            [str(year) for year in ends],
            {name: values for name, values in columns.items() if any(values)},
            unit=unit,
            places=places,
            stacked=True,
        )


def charges_table(plan: Assessment) -> Table:
    """It follows from the plan's value and annex III, so it tells nobody anything confidential."""
    rows: list[Sequence[Value]] = [
        (name, plan.shares[key].value, plan.charges[key], million_pesetas(plan.charges[key]))
        for key, name in GENERATORS.items()
    ]
    rows.append(Total(("Total", total(s.value for s in plan.shares.values()), plan.value, million_pesetas(plan.value))))
    headings = [
        Heading("Empresa"),
        figure("Anexo III (%)", 2),
        figure("Cargo (€)", 2),
        figure("Millones de pesetas", 3),
    ]
    return Table("Cargo a la asignación específica de cada empresa", headings, rows)
