"""From the retribución fija to what each component collects."""

from collections.abc import Iterator

from baremo.core.formatting import euros
from baremo.core.trace import Explanation, Step
from baremo.settlements.stranded.explanations.amounts import DECREE, as_given, in_pesetas, shared
from baremo.settlements.stranded.models import Figures
from baremo.settlements.stranded.rules.records import Component, Split, Workings


def explain_funds(workings: Workings, figures: Figures, settlement: str) -> Explanation:
    """`settlement` names the one that gave the retribución fija, if one did."""
    steps = (*_payable(workings, figures, settlement), *_tiers(workings))
    return Explanation("destino", "Cómo se reparte la retribución fija", steps)


def _payable(workings: Workings, figures: Figures, settlement: str) -> Iterator[Step]:
    def typed(name: str) -> str:
        amount = figures.typed(name)
        return as_given(amount, figures.currency) if amount and figures.currency != "euros" else ""

    funds = workings.funds
    origin = f"Tomada de: {settlement}." if settlement else "Consignada a mano, a falta de liquidación aprobada."
    yield Step(
        "Retribución fija",
        euros(funds.fixed),
        f"{DECREE}, art. 9 y anexo I.9",
        values="" if settlement else typed("fixed"),
        note=f"{origin} Son {in_pesetas(funds.fixed)}.",
    )
    if funds.correction:
        title = "Regularización de ejercicios cerrados"
        yield Step(title, euros(funds.correction), f"{DECREE}, art. 20.3", values=typed("correction"))
    if funds.shortfall:
        note = "No hay nada que repartir. El saldo negativo no aumenta lo pendiente."
        yield Step("Saldo negativo", euros(-funds.shortfall), f"{DECREE}, anexo I.9", note=note)
    if funds.deviations_due:
        note = f"Son {euros(funds.deviations_due)}, y se atienden antes que nada, hasta donde llegue la retribución."
        article = f"{DECREE}, art. 14.2.e)"
        yield Step("Desvíos de 1997", euros(funds.deviations), article, values=typed("deviations"), note=note)
    if funds.maximum is not None:
        note = "No se reparte, y reduce todos los saldos en proporción."
        note += f" De él, {euros(workings.unabsorbed)} no encuentran saldo que reducir." * bool(workings.unabsorbed)
        yield Step(
            "Exceso sobre el máximo anual",
            euros(funds.excess),
            f"{DECREE}, art. 10",
            "máx(0; importe a liquidar − máximo)",
            f"máx(0; {euros(funds.payable + funds.excess)} − {euros(funds.maximum)})",
            note if funds.excess else "",
        )
    yield Step("A repartir", euros(funds.payable), f"{DECREE}, art. 14.2.d)")


def _tiers(workings: Workings) -> Iterator[Step]:
    article, tiers = f"{DECREE}, art. 14.2.d)", workings.tiers
    last = tiers[Component.GENERAL].due + tiers[Component.SPECIFIC].due
    has_plans = Component.GENERAL in workings.shares[Split.PAYMENT]
    for component in (Component.STOCK, Component.PREMIUM) if has_plans else Component:
        tier = tiers[component]
        formula, values = "mín(remanente; exigible)", f"mín({euros(tier.available)}; {euros(tier.due)})"
        if component in (Component.GENERAL, Component.SPECIFIC) and tier.available < last:
            formula = "remanente × saldo de la asignación ÷ saldo de las dos asignaciones"
            values = f"{euros(tier.available)} × {euros(tier.due)} ÷ {euros(last)}"
        yield Step(component.label, euros(tier.paid), article, formula, values)
    if has_plans:
        yield from _allocations_with_plans(workings)
    if workings.surplus:
        yield Step("Sobrante", euros(workings.surplus), article, note="No queda nada exigible a lo que aplicarlo.")


def _allocations_with_plans(workings: Workings) -> Iterator[Step]:
    titles = {Component.GENERAL: Component.GENERAL.label, Component.SPECIFIC: "Parte de la específica, con sus planes"}
    for component, title in titles.items():
        part = workings.shares[Split.PAYMENT][component]
        formula, values = "todo lo exigible", ""
        if part.pot is not None and part.weight == part.weights:
            formula, values = "lo que queda tras cubrir la otra asignación", euros(part.pot)
        elif part.pot is not None:
            formula = "remanente × saldo de la asignación ÷ saldo de las dos asignaciones, planes incluidos"
            values = shared(part)
        yield Step(title, euros(part.amount), f"{DECREE}, art. 14.2.d)", formula, values)
    plans, specific = workings.tiers[Component.PLAN], workings.tiers[Component.SPECIFIC]
    values = f"mín({euros(plans.available)}; {euros(plans.due)})"
    formula = "mín(parte de la específica; exigible)"
    yield Step(Component.PLAN.label, euros(plans.paid), f"{DECREE}, art. 18.5", formula, values)
    values = f"{euros(plans.available)} − {euros(plans.paid)}"
    formula = "parte de la específica − planes"
    yield Step(Component.SPECIFIC.label, euros(specific.paid), f"{DECREE}, art. 17", formula, values)
