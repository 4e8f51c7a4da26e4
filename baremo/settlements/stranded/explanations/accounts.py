"""Each entry of an account, and the premiums and market income behind a company's."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from baremo.core.formatting import MONTHS, euros, number
from baremo.core.money import ZERO, total
from baremo.core.parameters.values import Parameter
from baremo.core.trace import Explanation, Step
from baremo.settlements.stranded.explanations.amounts import DECREE, as_given, in_pesetas, shared
from baremo.settlements.stranded.rules.coal import Premium
from baremo.settlements.stranded.rules.market import KWH_PER_MWH, MarketExcess
from baremo.settlements.stranded.rules.records import COMMON, Component, Ledger, Line, Split, Workings
from baremo.settlements.stranded.rules.terms import YEARS

_BY_ANNEX = {Component.GENERAL: "art. 16 y anexo III", Component.SPECIFIC: "art. 17 y anexo III"}


def explain_company(ledger: Ledger) -> Iterator[Explanation]:
    """`ledger` holds one company's accounts."""
    workings = ledger.workings
    for line in ledger.lines:
        yield Explanation(line.key, line.label, tuple(_entries(line, workings)))
    if workings.premiums:
        yield Explanation("primas", "Primas de cada central", tuple(map(_premium, workings.premiums)))
    for found in workings.markets:
        yield Explanation("mercado", "Ingresos de mercado", tuple(_market(found, workings)))


def _annex_share(line: Line, workings: Workings) -> Parameter:
    """The parameter's own label names the company by its key."""
    return replace(workings.terms.shares[line.company], label="Parte de la empresa en los CTC")


def _entries(line: Line, workings: Workings) -> Iterator[Step]:
    yield _opening(line, workings)
    accruing = line.opening
    if line.transferred and line.component is not Component.PREMIUM:
        accruing += line.transferred
        yield _plan_transfer(line, workings)
    if accruing:
        values = f"{euros(accruing)} × {number(workings.rate)} %"
        yield Step(
            "Intereses", euros(line.interest), f"{DECREE}, art. 14.1", "saldo × MIBOR medio a tres meses", values
        )
    if line.component is Component.PREMIUM:
        yield _premium_transfer(line, workings)
    if line.component is Component.GENERAL:
        excess = total(found.excess for found in workings.markets)
        values = f"mín({euros(excess)}; {euros(line.opening + line.interest)})"
        yield Step("Exceso de mercado", euros(line.market), f"{DECREE}, art. 14.2.a)", "mín(exceso; saldo)", values)
    if line.plan:
        yield _instalment(line, workings)
    if line.company != COMMON:
        yield _payment(line, workings)
    if line.written_off:
        share = workings.shares[Split.WRITE_OFF][line.key]
        formula = "exceso × saldo ÷ suma de todos los saldos" if shared(share) else "todo el saldo"
        yield Step(
            "Exceso sobre el máximo anual", euros(line.written_off), f"{DECREE}, art. 10", formula, shared(share)
        )
    terms = (line.transferred, line.interest, -line.market, -line.paid, -line.written_off)
    yield Step(
        f"Saldo a 31/12/{workings.year}",
        euros(line.closing),
        f"{DECREE}, art. 14.2",
        values=euros(line.opening)
        + "".join(f" {'−' if term < 0 else '+'} {euros(abs(term))}" for term in terms if term),
        note=f"Son {in_pesetas(line.closing)}.",
    )


def _opening(line: Line, workings: Workings) -> Step:
    title, result, terms = f"Saldo a 31/12/{workings.year - 1}", euros(line.opening), workings.terms
    if not line.opening:
        return Step(title, result, f"{DECREE}, art. 14", note="La cuenta empieza el ejercicio sin saldo.")
    if workings.year > YEARS[0]:
        return Step(title, result, f"{DECREE}, art. 14", note=f"El del cierre de {workings.year - 1}.")
    base, share = terms.bases[line.component], workings.shares[Split.OPENING].get(line.key)
    annex = (_annex_share(line, workings),) if line.component in _BY_ANNEX else ()
    part = f" × {number(share.weight)} %" if share and share.weight else ""
    note = "El porcentaje es el del reparto del stock consignado." if line.component is Component.STOCK else ""
    return Step(
        title,
        result,
        f"{DECREE}, art. 13",
        values=f"{base.shown} ÷ 166,386{part}",
        note=note,
        parameters=(base, *annex),
    )


def _plan_transfer(line: Line, workings: Workings) -> Step:
    result = euros(line.transferred)
    if line.plan:
        note = f"El valor actual neto autorizado en el expediente {line.plan}, que sale de la asignación específica."
        return Step("Valor del plan", result, f"{DECREE}, art. 18.5", note=note)
    values = shared(workings.shares[Split.TRANSFER][line.key], by_percent=True)
    return Step(
        "Cargo de los planes extraordinarios",
        result,
        f"{DECREE}, arts. 14.2.b) y 17",
        "valor de los planes × porcentaje del anexo III" if values else "todo el saldo",
        values,
        parameters=(_annex_share(line, workings),),
    )


def _premium_transfer(line: Line, workings: Workings) -> Step:
    result, article = euros(line.transferred), f"{DECREE}, arts. 14.2.c) y 15"
    if line.company == COMMON:
        return Step("Primas reconocidas", result, article, note="La suma de lo que pasa a la cuenta de cada empresa.")
    share = workings.shares[Split.TRANSFER].get(line.key)
    if share and shared(share):
        formula = "saldo del fondo común × primas de la empresa ÷ primas de todas"
        return Step("Primas del año", result, article, formula, shared(share), "El fondo común no cubre todas.")
    return Step("Primas del año", result, article, "suma de las primas de sus centrales")


def _instalment(line: Line, workings: Workings) -> Step:
    (plan,) = (plan for plan in workings.plans if plan.reference == line.plan)
    balance, arrears = line.opening + line.transferred + line.interest, workings.arrears.get(line.key, ZERO)
    return Step(
        "Exigible en el año",
        euros(line.due),
        f"{DECREE}, art. 18.5",
        "mín(saldo; anualidad + atrasos)",
        f"mín({euros(balance)}; {euros(plan.instalment)} + {euros(arrears)})",
    )


def _payment(line: Line, workings: Workings) -> Step:
    share, by_annex = workings.shares[Split.PAYMENT][line.key], line.component in _BY_ANNEX
    result, article = euros(line.paid), f"{DECREE}, {_BY_ANNEX.get(line.component, 'art. 14.2.d)')}"
    note = f"A este componente le corresponden en el año {euros(workings.tiers[line.component].paid)}."
    if share.pot is None:
        return Step("Cobrado", result, article, "todo lo exigible", note=note)
    if not by_annex:
        return Step("Cobrado", result, article, "remanente × exigible ÷ exigible de todas", shared(share), note)
    return Step(
        "Cobrado",
        result,
        article,
        "importe a repartir × porcentaje ÷ porcentaje de las empresas que no agotan su saldo",
        shared(share, by_percent=True),
        note,
        (_annex_share(line, workings),),
    )


def _kwh(energy: Decimal) -> str:
    return f"{number(energy * KWH_PER_MWH)} kWh"


def _premium(found: Premium) -> Step:
    row, tariff = found.production, found.tariff
    formula, values = "producción × prima", f"{_kwh(row.energy)} × {number(found.rate)} pta/kWh"
    if row.old_energy:
        formula += " + producción de más de 25 años × su prima"
        values += f" + {_kwh(row.old_energy)} × {number(found.old_rate)} pta/kWh"
    if found.tariff_price is not None:
        formula = f"máx(0; {formula} − producción × máx(0; precio final − precio de la tarifa))"
        above = f"máx(0; {number(row.price)} − {number(found.tariff_price)})"
        values = f"máx(0; {values} − {_kwh(row.energy)} × {above} pta/kWh)"
    note = f"Producción y prima de la fila {row.row} del fichero."
    if tariff:
        note = (
            f"Producción de la fila {row.row} del fichero. Prima permanente de {number(tariff.permanent)}, ajuste de "
            f"{number(tariff.adjustment)} e incentivo GICC de {number(tariff.technology)} pta/kWh ({tariff.source})."
        )
    title = f"{row.plant}, {MONTHS[row.month - 1]}" if row.month else row.plant
    values += f" = {number(found.pesetas)} pesetas, a 166,386 por euro"
    return Step(title, euros(found.amount), f"{DECREE}, art. 15", formula, values, note)


def _market(found: MarketExcess, workings: Workings) -> Iterator[Step]:
    sales, limit, article = found.sales, workings.terms.price_limit, f"{DECREE}, art. 14.2.a)"
    given = as_given(sales.income, sales.currency)
    yield Step("Ingresos", euros(found.income), article, values=given, note=f"Fila {sales.row} del fichero.")
    values = f"{_kwh(sales.energy)} × {limit.shown} ÷ 166,386"
    yield Step("Al precio límite", euros(found.at_limit), article, "energía × precio", values, parameters=(limit,))
    values = f"máx(0; {euros(found.income)} − {euros(found.at_limit)})"
    yield Step("Exceso", euros(found.excess), article, values=values)
