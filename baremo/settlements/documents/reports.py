"""A settlement's report, its workbook, and each party's notice."""

from dataclasses import replace
from typing import Any

from baremo.core.formatting import short_date
from baremo.core.issuing import code_of
from baremo.core.models import Instance, IssuingBody
from baremo.core.money import ZERO
from baremo.core.output.parts import DEMONSTRATION, Annex, Stamp
from baremo.core.output.pdf import render_pdf
from baremo.core.output.tables import Heading, Table, amount
from baremo.core.output.workbook import tables_workbook
from baremo.core.stamps import verification_line
from baremo.core.trace import Explanation, Step
from baremo.settlements.documents import tables
from baremo.settlements.documents.naming import named, names_in, with_names
from baremo.settlements.documents.progress import progress_charts
from baremo.settlements.explanations import explain_position, explain_system
from baremo.settlements.models import Settlement
from baremo.settlements.rules.deadlines import period_name
from baremo.settlements.rules.payments import orders
from baremo.settlements.selectors.years import approved


def _marks(settlement: Settlement) -> list[str]:
    marks = [] if settlement.is_approved else ["BORRADOR"]
    if settlement.year.is_synthetic:
        return [*marks, "DATOS SINTÉTICOS"]
    return [*marks, DEMONSTRATION] if Instance.load().is_demo else marks


def imprint_key(settlement: Settlement, name: str) -> str:
    return f"{settlement.subject}:{name}"


def _render(template: str, settlement: Settlement, annexes: list[Annex], suffix: str = "", **context: Any) -> bytes:
    code = code_of(imprint_key(settlement, f"{settlement.reference}{suffix}.pdf")) if settlement.is_approved else ""
    stamp = Stamp(
        IssuingBody.load().name,
        settlement.reference,
        "Contiene información confidencial",
        " · ".join(_marks(settlement)),
        verification_line(code),
    )
    context |= {"settlement": settlement, "through": period_name(settlement.year.number, settlement.period)}
    return render_pdf(f"settlements/documents/{template}.html", context, stamp, annexes)


def _steps_table(explanation: Explanation) -> Table:
    def workings(step: Step) -> str:
        arithmetic = " = ".join(filter(None, [step.formula, step.values]))
        return ". ".join(filter(None, [arithmetic, step.note]))

    rows = [(step.title, workings(step), step.article, step.result) for step in explanation.steps]
    return Table(
        explanation.title, [Heading("Concepto"), Heading("Cálculo"), Heading("Norma"), amount("Resultado")], rows
    )


def differences(settlement: Settlement, only: str | None = None, label: tables.Label = str) -> Table | None:
    if not (settlement.is_revision and settlement.previous):
        return None
    table = tables.differences_table(settlement.previous.result, settlement.result, only, label)
    return replace(table, title=f"Diferencias con {settlement.previous.reference} (€)")


def _sheets(settlement: Settlement) -> dict[str, Table]:
    inputs, result = settlement.inputs, settlement.result
    fixed = [movement for movement, is_fixed in orders(result) if is_fixed]
    sheets = {
        "Diferencias": differences(settlement),
        "Sujetos": tables.positions_table(result),
        "Flujos": tables.streams_table(result),
        "Transferencias": tables.movements_table(result.movements),
        "Retribución fija": tables.movements_table(fixed, "Pagos de retribución fija (€)"),
        "Financiación": tables.financing_table(result.closing) if result.closing else None,
        "Declarado": tables.declared_table(inputs),
        "Cuotas": tables.charges_table(inputs, result),
        "Costes": tables.costs_table(inputs.accounts, result.period, inputs.is_split),
    }
    return {name: table for name, table in sheets.items() if table and table.rows}


def workbook(settlement: Settlement) -> bytes:
    preamble = [f"{settlement} ({settlement.reference})", *_marks(settlement), f"SHA-256 {settlement.sha256}"]
    if settlement.is_approved:
        preamble.append(
            f"Notificada el {short_date(settlement.decided_on)}. Pago hasta el {short_date(settlement.due_on)}."
        )
    steps = _steps_table(explain_system(settlement.inputs, settlement.result))
    steps = replace(steps, headings=[replace(heading, width=3) for heading in steps.headings])
    names = names_in(settlement.inputs)
    sheets = {title: with_names(table, names) for title, table in _sheets(settlement).items()}
    return tables_workbook(sheets | {"Totales": steps}, preamble)


def report_pdf(settlement: Settlement) -> bytes:
    earlier = approved(settlement.year).filter(pk__lte=settlement.previous_id or 0)
    names = names_in(settlement.inputs)
    annex = Annex(
        "Anexo. Detalle por sujeto",
        "Un saldo positivo se cobra, y uno negativo se paga.",
        [named(table, names) for name, table in _sheets(settlement).items() if name != "Flujos"],
    )
    return _render(
        "report",
        settlement,
        [annex],
        summary=tables.summary_table(settlement.result),
        steps=_steps_table(explain_system(settlement.inputs, settlement.result)),
        streams=tables.streams_table(settlement.result),
        repaid=settlement.repaid,
        charts=progress_charts([*earlier, settlement]),
    )


def own_figures(settlement: Settlement, key: str) -> dict[str, Any]:
    """What a notice shows, on its page and in its PDF: nothing of another party but its end of a transfer."""
    inputs, result = settlement.inputs, settlement.result
    in_right = settlement.to_debt.get(key, ZERO) if settlement.is_approved else None
    movements = [movement for movement, _ in orders(result) if key in (movement.payer, movement.payee)]
    names, changes = names_in(inputs), differences(settlement, key)
    table = named(tables.movements_table(movements, "Sus transferencias (€)"), names)
    account, position = next(pair for pair in zip(inputs.accounts, result.positions, strict=True) if pair[0].key == key)
    return {
        "account": account,
        "position": position,
        "to_settle": abs(position.period_balance),
        "fixed_to_settle": abs(position.period_fixed or ZERO),
        "costs": named(tables.costs_table([account], settlement.period), names),
        "explanations": explain_position(inputs, result, account, position, in_right),
        "movements": replace(table, rows=table.rows[:-1]),  # payments and collections make no total
        "differences": changes and named(changes, names),
    }


def notice_pdf(settlement: Settlement, key: str) -> bytes:
    figures = own_figures(settlement, key)
    steps = [_steps_table(explanation) for explanation in figures["explanations"]]
    return _render("notice", settlement, [], f"-{key}", steps=steps, **figures)
