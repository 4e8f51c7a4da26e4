"""A settlement's figures, step by step. Every result shown is the sealed one."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from baremo.core.formatting import euros, number
from baremo.core.money import ZERO, total
from baremo.core.trace import Explanation, Step
from baremo.settlements.rules.charges import billed, charged_on_sales, quota_name, split_rates
from baremo.settlements.rules.records import (
    ALL_INCOME,
    COST_TERMS,
    MONTHS,
    Account,
    Closing,
    Concept,
    Inputs,
    Limits,
    Position,
    Profile,
    Quota,
    Result,
    StreamResult,
)

DECREE, LAW = "Real Decreto 2017/1997", "Ley 24/2013"
_REMAINDERS = "Los céntimos se reparten por restos mayores."
_PROFILES = {
    Profile.PRODUCER: "Un productor solo ingresa la cuota de la moratoria nuclear (artículo 6.3).",
    Profile.INTERNATIONAL: "Los contratos internacionales no pagan cuotas (disposición transitoria quinta).",
    Profile.SMALL: "Una pequeña distribuidora deduce las cuotas incluidas en sus compras (disposición transitoria "
    "sexta), y aplica su exención o su coeficiente reductor (disposición adicional única).",
}


def _term(amount: Decimal | None) -> str:
    return f"({euros(amount)})" if amount and amount < 0 else euros(amount)


def _minus(*amounts: Decimal | None) -> str:
    return " − ".join(map(_term, amounts))


def _pro_rata(amount: Decimal, own: Decimal, everyone: Decimal) -> str:
    return f"{_term(amount)} · {_term(own)} / {_term(everyone)}"


def _charge_workings(account: Account, quota: Quota, is_split: bool) -> tuple[str, str]:
    base = billed(account, quota)

    def part(concept: Concept, rate: Decimal) -> tuple[str, str]:
        return f"{concept.label} · %", f"{_term(base.get(concept, ZERO))} · {number(rate)}\N{NO-BREAK SPACE}%"

    rates = {Concept.TARIFF: quota.on_tariffs, Concept.TOLLS: quota.on_tolls} | split_rates(quota)
    rates |= {Concept.PRODUCER_SALES: quota.on_tolls} if account.profile is Profile.PRODUCER else {}
    parts = [part(concept, rate) for concept, rate in rates.items() if concept in base] or [("0", "0")]
    if not is_split:
        parts = [_summed(parts)]
    if account.profile is Profile.SMALL:
        if Concept.PURCHASES in base:
            name, deducted = part(Concept.PURCHASES, quota.on_tariffs)
            parts = [(f"{formula} − {name}", f"{values} − {deducted}") for formula, values in parts]
        reducer = number(account.reducer, 3)
        parts = [(f"máx({formula}; 0) · r", f"máx({values}; 0) · {reducer}") for formula, values in parts]
    formula, values = _summed(parts)
    return (formula, values) if quota.is_whole_year else (f"[{quota.span}: {formula}]", f"[{values}]")


def _summed(parts: list[tuple[str, str]]) -> tuple[str, str]:
    return " + ".join(formula for formula, _ in parts), " + ".join(values for _, values in parts)


def _charges(inputs: Inputs, account: Account, position: Position) -> Iterator[Step]:
    for key, amount in position.charges.items() if account.declared else ():
        rows = [_charge_workings(account, quota, inputs.is_split) for quota in inputs.quotas if quota.key == key]
        note = "Cada sumando se redondea al céntimo." if inputs.is_split or len(rows) > 1 else ""
        yield Step(quota_name(key), euros(amount), f"{DECREE}, artículo 6", *_summed(rows), note)
    note = f"Se ingresan aparte en la cuenta de depósito. {_PROFILES.get(account.profile, '')}"
    yield Step("Total de cuotas", euros(position.charged), f"{DECREE}, artículos 5 y 6", note=note.strip())


def _liquidable(inputs: Inputs, account: Account, position: Position) -> Step:
    own = charged_on_sales(account, inputs.quotas)
    income = [(concept.label, account.declared[concept]) for concept in ALL_INCOME if concept in account.declared]
    outgoings = [("Cuotas", position.charged - own)] if position.charged else []
    outgoings += [(concept.label, account.declared[concept]) for concept in COST_TERMS if concept in account.declared]

    def joined(texts: Iterable[str], subtracted: Iterable[str]) -> str:
        return " − ".join([" + ".join(texts) or "0", *subtracted]) if income or outgoings else ""

    return Step(
        "Importe a liquidar (L)",
        euros(position.liquidable),
        f"{DECREE}, anexo I.2 y I.8",
        joined((name for name, _ in income), (name for name, _ in outgoings)),
        joined((_term(amount) for _, amount in income), (_term(amount) for _, amount in outgoings)),
        f"La cuota de sus ventas, {euros(own)}, es a su cargo."
        if own
        else ""
        if income or outgoings
        else "No ha declarado.",
    )


def _by_decree(result: Result, transport: Decimal, position: Position) -> Iterator[Step]:
    article, shares = f"{DECREE}, anexo I.8", (position.transport_share, position.distribution_share)
    for name, costs, share in zip(
        ("transporte", "distribución"), (transport, result.costs - transport), shares, strict=True
    ):
        values = _pro_rata(costs, position.liquidable, result.income)
        yield Step(
            f"Aportación a {name}", euros(share), article, f"Costes de {name} del sistema · L / ΣL", values, _REMAINDERS
        )
    values = _minus(position.liquidable, *shares)
    yield Step("Retribución fija", euros(position.fixed), f"{DECREE}, anexo I.9", "L − aportaciones", values)
    values = _minus(position.accrued, *shares)
    yield Step("Saldo acumulado", euros(position.balance), article, "Costes devengados − aportaciones", values)


def _by_coverage(result: Result, position: Position) -> Iterator[Step]:
    article, first = f"{LAW}, artículos 18.2 y 19.3", position.priority_collected or ZERO
    left = result.income - result.priority
    if position.priority:
        whole = first == position.priority
        values = "" if whole else _pro_rata(result.income, position.priority, result.priority)
        note = "Se cobran enteros." if whole else f"Los ingresos no llegan a cubrirlos. {_REMAINDERS}"
        yield Step("Cobro de costes prioritarios", euros(first), article, values=values, note=note)
    if 0 <= left < result.other:
        formula = "(Ingresos − costes prioritarios del sistema) · sus demás costes / los del sistema"
        workings = (formula, _pro_rata(left, position.other, result.other), _REMAINDERS)
    else:
        workings = ("", "", "Se cobran enteros." if left >= result.other else "No queda nada tras los prioritarios.")
    title = f"Cobro de los demás costes, con una cobertura de {number(result.coefficient, 6)}"
    yield Step(title, euros(position.collected - first), article, *workings)
    yield Step(
        "Saldo acumulado",
        euros(position.balance),
        article,
        "Cobros − L",
        _minus(position.collected, position.liquidable),
    )


def _to_pay(account: Account, position: Position) -> Iterator[Step]:
    article, formula = f"{DECREE}, anexo I.11", "Acumulado ahora − acumulado en la liquidación anterior"
    values, note = _minus(position.balance, account.settled), "Si es positivo se cobra, y si es negativo se paga."
    yield Step("Saldo de esta liquidación", euros(position.period_balance), article, formula, values, note)
    if position.period_fixed is not None:
        note = "Si es positiva se ingresa aparte en la cuenta de depósito, y si es negativa se cobra de ella."
        values = _minus(position.fixed, account.settled_fixed)
        yield Step("Retribución fija de esta liquidación", euros(position.period_fixed), article, formula, values, note)


def _financing(result: Result, closing: Closing, position: Position, in_right: Decimal | None) -> Iterator[Step]:
    article = f"{LAW}, artículo 19.3"
    yield Step(
        "Costes sin cubrir",
        euros(position.uncovered),
        article,
        "Devengado − cobrado",
        _minus(position.accrued, position.collected),
    )
    if financed := closing.financed.get(position.key):
        base = total(other.other for other in result.positions if other.other > 0)
        values = _pro_rata(closing.total_financed, position.other, base)
        yield Step(
            "Financia", euros(financed), article, "Déficit financiado · sus demás costes / los del sistema", values
        )
    if in_right is not None:
        note = (
            "El derecho de cobro se expresa en decenas de euros. Lo que no recoge se liquida en el ejercicio abierto."
        )
        values = _minus(position.uncovered, in_right)
        yield Step(
            "Pasa al ejercicio abierto",
            euros(position.uncovered - in_right),
            f"{LAW}, artículo 18.2",
            "Sin cubrir − su parte del derecho de cobro",
            values,
            note,
        )


def explain_position(
    inputs: Inputs, result: Result, account: Account, position: Position, in_right: Decimal | None
) -> list[Explanation]:
    """`in_right` is the party's part of the right that an approved closing created."""
    formula = f"Cada coste anual · {min(result.period, MONTHS)}/{MONTHS}, redondeado, más los de cada periodo"
    values = f"{_term(position.priority)} prioritarios + {_term(position.other)}" if position.priority else ""
    costs = Step("Costes devengados", euros(position.accrued), f"{DECREE}, anexo I.11.2", formula, values)
    shared = (
        _by_coverage(result, position) if result.transport is None else _by_decree(result, result.transport, position)
    )
    found = [
        Explanation(
            "ingresos",
            "Lo que ha recaudado",
            (*_charges(inputs, account, position), _liquidable(inputs, account, position)),
        ),
        Explanation("reparto", "Lo que le corresponde", (costs, *shared, *_to_pay(account, position))),
    ]
    if result.closing and result.closing.shortfall:
        found.append(
            Explanation("cierre", "Su parte del déficit", tuple(_financing(result, result.closing, position, in_right)))
        )
    return found


def _closing(closing: Closing, limits: Limits) -> Iterator[Step]:
    article, income = f"{LAW}, artículo 19.2", euros(limits.estimated_income)
    caps = (
        ("Límite del déficit", closing.shortfall_cap, limits.shortfall_limit),
        ("Límite de la deuda acumulada", closing.debt_cap, limits.debt_limit),
    )
    for title, cap, limit in caps:
        yield Step(
            title, euros(cap), article, "Ingresos estimados · límite", f"{income} · {limit.shown}", parameters=(limit,)
        )
    if limits.older_debt:
        note = f"No cuentan los {euros(limits.older_debt)} de derechos de cobro anteriores a 2014."
        yield Step("Deuda acumulada desde 2014", euros(limits.debt), f"{LAW}, disposición adicional sexta.1", note=note)
    shortfall, debt, debt_cap = euros(closing.shortfall), euros(limits.debt), euros(closing.debt_cap)
    yield Step(
        "Financian los sujetos",
        euros(closing.total_financed),
        f"{LAW}, artículo 19.3",
        "mín(déficit; su límite; máx(límite de la deuda − deuda a 31 de diciembre; 0))",
        f"mín({shortfall}; {euros(closing.shortfall_cap)}; máx({debt_cap} − {debt}; 0))",
    )
    formula = "Déficit − lo financiado + máx(deuda − su límite; 0)"
    values = f"{shortfall} − {euros(closing.total_financed)} + máx({debt} − {debt_cap}; 0)"
    yield Step("Deben subir los peajes", euros(closing.toll_rise), article, formula, values)


def _stream(found: StreamResult) -> Step:
    return Step(
        f"Resultado de {found.stream.label.lower()}",
        euros(found.result),
        "Real Decreto 148/2021, artículo 2",
        "Ingresos − cuotas + superávit liberado − costes devengados",
        f"{_minus(found.income, found.charged)} + {_minus(found.released, found.costs)}",
    )


def explain_system(inputs: Inputs, result: Result) -> Explanation:
    held = total(position.liquidable for position in result.positions)
    steps = [Step("Importes a liquidar de los sujetos (ΣL)", euros(held), f"{DECREE}, anexo I.8")]
    steps += [
        Step(
            "Superávit anterior" if f.amount > 0 else "A la cuenta de superávit",
            euros(f.amount),
            f"{LAW}, artículo 19.4",
            note=f.source,
        )
        for f in inputs.brought_forward
    ]
    difference = _minus(result.income, result.costs)
    if result.fixed is not None:
        steps.append(
            Step("Retribución fija", euros(result.fixed), f"{DECREE}, anexo I.9", "ΣL − costes devengados", difference)
        )
    else:
        formula = "(Ingresos − costes prioritarios) / demás costes"
        values = f"({_minus(result.income, result.priority)}) / {_term(result.other)}"
        note = "Va de 0 a 1. Se muestra con seis decimales; el reparto usa el cociente exacto."
        steps.append(
            Step(
                "Coeficiente de cobertura",
                number(result.coefficient, 6),
                f"{LAW}, artículo 19.3",
                formula,
                values,
                note,
            )
        )
        steps.append(
            Step(
                "Desajuste", euros(result.mismatch), f"{LAW}, artículo 19.1", "Ingresos − costes devengados", difference
            )
        )
    steps += map(_stream, result.streams)
    if result.closing and inputs.limits:
        steps += _closing(result.closing, inputs.limits)
    return Explanation("sistema", "Cómo se obtienen los totales", tuple(steps))
