"""A settlement's tables, the same on a page, in the report, in the workbook and in a terminal."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal

from baremo.core.formatting import euros, number
from baremo.core.money import ZERO, total
from baremo.core.output.tables import Heading, Link, Table, Total, Value, amount, code
from baremo.settlements.intake.terms import item_name
from baremo.settlements.rules.amounts import accrued
from baremo.settlements.rules.charges import quota_name
from baremo.settlements.rules.records import Account, Closing, Concept, Cost, Inputs, Movement, Position, Result
from baremo.settlements.rules.streams import stream_of

Label = Callable[[str], str]
"""How a party's key is shown: on a page, as a link."""
Figure = Callable[[Position], Decimal | None]
Rows = Sequence[Sequence[Value]]
_PARTY = code("Sujeto")
_SHARED: dict[str, Figure] = {
    "Cuotas": lambda position: position.charged,
    "Importe a liquidar": lambda position: position.liquidable,
    "Costes devengados": lambda position: position.accrued,
}


def figures_of(result: Result) -> dict[str, Figure]:
    """A party's cumulative figures in the result's regime."""
    own: dict[str, Figure]
    if result.fixed is None:
        own = {"Cobro": lambda position: position.collected}
    else:
        own = {"Retribución fija": lambda position: position.fixed}
    return _SHARED | own | {"Saldo acumulado": lambda position: position.balance}


def with_total(title: str, headings: Sequence[Heading], rows: Rows, note: str = "") -> Table:
    def summed(index: int) -> Value:
        values = [value for row in rows if isinstance(value := row[index], Decimal)]
        return total(values) if headings[index].places == 2 else ""

    last = [Total(("Total", *map(summed, range(1, len(headings)))))] if rows else []
    return Table(title, headings, [*rows, *last], note)


def _facts(title: str, facts: Mapping[str, str]) -> Table:
    return Table(title, [Heading("Concepto", 4), amount("Valor", 1.6)], list(facts.items()))


def summary_table(result: Result) -> Table:
    held = total(position.liquidable for position in result.positions)
    facts = {"Importes a liquidar": euros(held)}
    if released := result.income - held:
        facts["Superávit liberado"] = euros(released)
    if result.transport is None:
        facts |= {
            "Costes prioritarios": euros(result.priority),
            "Demás costes": euros(result.other),
            "Desajuste (negativo, déficit)": euros(result.mismatch),
            "Coeficiente de cobertura": number(result.coefficient, 6),
        }
    else:
        facts |= {
            "Costes de transporte": euros(result.transport),
            "Costes de distribución": euros(result.costs - result.transport),
            "Retribución fija": euros(result.fixed),
        }
    return _facts(f"El sistema, acumulado hasta el periodo {result.period}", facts)


def streams_table(result: Result) -> Table:
    """It has no rows unless the year is split."""
    names = ("Ingresos", "Cuotas", "Superávit liberado", "Costes devengados", "Resultado")
    rows = [(s.stream.label, s.income, s.charged, s.released, s.costs, s.result) for s in result.streams]
    return with_total("Peajes y cargos, por flujo (€)", [Heading("Flujo"), *map(amount, names)], rows)


def positions_table(result: Result, label: Label = str) -> Table:
    figures = figures_of(result) | {"Saldo del periodo": lambda position: position.period_balance}
    rows = [(label(p.key), *(figure(p) for figure in figures.values())) for p in result.positions]
    note = "Un saldo positivo se cobra, y uno negativo se paga."
    return with_total("Liquidación por sujeto (€)", [_PARTY, *map(amount, figures)], rows, note)


def movements_table(movements: Iterable[Movement], title: str = "Transferencias (€)") -> Table:
    rows = [(movement.payer, movement.payee, movement.amount) for movement in movements]
    return with_total(title, [code("Pagador"), code("Perceptor"), amount("Importe")], rows)


def closing_table(closing: Closing) -> Table:
    facts = {
        "Déficit": closing.shortfall,
        "Superávit": closing.surplus,
        "Límite del déficit": closing.shortfall_cap,
        "Límite de la deuda acumulada": closing.debt_cap,
        "Financian los sujetos": closing.total_financed,
        "Deben subir los peajes": closing.toll_rise,
    }
    return _facts("Cierre del ejercicio", {name: euros(value) for name, value in facts.items()})


def financing_table(closing: Closing, label: Label = str) -> Table:
    rows = [(label(key), part) for key, part in sorted(closing.financed.items())]
    return with_total("Financiación del déficit (€)", [_PARTY, amount("Importe")], rows)


def declared_table(inputs: Inputs) -> Table:
    concepts = [concept for concept in Concept if any(concept in account.declared for account in inputs.accounts)]
    rows: Rows = [(a.key, *(a.declared.get(c, ZERO) for c in concepts)) for a in inputs.accounts if a.declared]
    return with_total("Importes declarados, acumulados (€)", [_PARTY, *(amount(c.label) for c in concepts)], rows)


def charges_table(inputs: Inputs, result: Result) -> Table:
    keys = dict.fromkeys(quota.key for quota in inputs.quotas)
    rows: Rows = [
        (p.key, *(p.charges.get(key, ZERO) for key in keys), p.charged) for p in result.positions if p.charged
    ]
    headings = [_PARTY, *(amount(quota_name(key)) for key in keys), amount("Total")]
    return with_total("Cuotas con destinos específicos, acumuladas (€)", headings, rows)


def _source(cost: Cost) -> str:
    return Link(cost.source, cost.url) if cost.url else cost.source


def costs_table(accounts: Iterable[Account], period: int, is_split: bool = False) -> Table:
    def accrual(cost: Cost) -> str:
        when = "Anual" if cost.period is None else f"Periodo {cost.period}"
        return f"{when}, prioritario" if cost.is_priority else when

    def item(cost: Cost) -> list[str]:
        return [item_name(cost.item), *([stream_of(cost).label] if is_split else [])]

    rows: Rows = [
        (account.key, *item(cost), _source(cost), accrual(cost), cost.amount, accrued(cost, period))
        for account in accounts
        for cost in account.costs
    ]
    stream = [Heading("Flujo")] if is_split else []
    names = [_PARTY, Heading("Partida", 1.8), *stream, Heading("Origen", 3), Heading("Devengo", 1.3)]
    return with_total("Costes (€)", [*names, amount("Importe"), amount("Devengado")], rows)


def differences_table(before: Result, now: Result, only: str | None = None, label: Label = str) -> Table:
    """Every figure that a new settlement changes, for all parties or `only` one."""
    earlier = {position.key: position for position in before.positions}
    rows = []
    for position in now.positions:
        for name, figure in figures_of(now).items():
            old = (figure(earlier[position.key]) if position.key in earlier else None) or ZERO
            if only in (None, position.key) and (new := figure(position) or ZERO) != old:
                rows.append((label(position.key), name, old, new, new - old))
    headings = [_PARTY, Heading("Concepto", 1.6), amount("Antes"), amount("Ahora"), amount("Diferencia")]
    return Table("Diferencias con la liquidación anterior (€)", headings, rows)
