"""The report to the ministry on a right's rates and amounts (arts. 13.5 and 14)."""

from collections.abc import Mapping

from baremo.allegations.documents import hearing_context
from baremo.cases.confidential import REMOVED
from baremo.cases.editions import Audience, Edition
from baremo.cases.procedures import Layout, PassageText
from baremo.cases.rich.composing import render_edition
from baremo.core.formatting import long_date, number
from baremo.core.output.placing import Placer
from baremo.core.output.tables import Heading, Table, Total, Value, amount, code, figure
from baremo.deficit.documents.schedule import schedule_charts, schedule_table
from baremo.deficit.explanations.rates import DAILY_PLACES, explain_rates
from baremo.deficit.explanations.schedule import explain_schedule, rate_text
from baremo.deficit.rules.proposal import Proposal
from baremo.deficit.rules.rates import BOND, SWAP
from baremo.deficit.rules.schedule import daily_rate

PLACEHOLDERS = {
    "ejercicio": "El ejercicio del desajuste",
    "cierre": "La fecha de la liquidación de cierre",
    "importe": "El importe pendiente al inicio del periodo inicial",
    "valor_base": "El importe pendiente al inicio del periodo final",
    "tipo_inicial": "El tipo anual del periodo inicial",
    "tipo_final": "El tipo anual del periodo final",
}
PASSAGES = {
    "objeto": PassageText(
        "Objeto",
        "La liquidación de cierre de {ejercicio}, de {cierre}, dejó sin cubrir {importe}. Quienes los financiaron "
        "tienen derecho a recuperarlos con un interés equivalente al de mercado (artículo 19 de la Ley 24/2013).\n\n"
        "Este informe propone a la Dirección General de Política Energética y Minas los tipos de interés de ese "
        "derecho y le comunica sus importes, como piden los artículos 13.5 y 14 del Real Decreto 1054/2014.",
    ),
    "observaciones": PassageText("Observaciones finales", ""),
}


def figures(proposal: Proposal) -> dict[str, str]:
    conditions = proposal.schedule.conditions
    return {
        "ejercicio": str(conditions.year),
        "cierre": long_date(conditions.closing_date),
        "importe": f"{number(conditions.amount, 2)} miles de euros",
        "valor_base": f"{number(proposal.schedule.base_value, 2)} miles de euros",
        "tipo_inicial": rate_text(conditions.initial_rate).replace(" ", "\u00a0"),
        "tipo_final": rate_text(conditions.final_rate).replace(" ", "\u00a0"),
    }


def proposal_table(proposal: Proposal) -> Table:
    headings = [
        Heading("Periodo"),
        figure("Días"),
        figure("Tipo anual (%)", 3),
        figure("Tipo diario (%)", DAILY_PLACES),
    ]
    loans = {"Inicial": proposal.schedule.initial.loan, "Final": proposal.schedule.final[0].loan}
    days = proposal.schedule.initial.days, loans["Final"].days
    rows = [
        (name, count, loan.rate, daily_rate(loan.rate), loan.value)
        for (name, loan), count in zip(loans.items(), days, strict=True)
    ]
    return Table("Tipos e importes", [*headings, amount("Pendiente al inicio (miles de €)")], rows)


def comparators_table(proposal: Proposal, names: Mapping[str, str], audience: Audience) -> Table | None:
    """With the spreads of others beside their mean, a reader could work out what each one financed."""
    if (derived := proposal.initial) is None:
        return None
    rows: list[tuple[Value, ...]] = [
        (
            names.get(c.key, c.key),
            "CDS a un año" if c.cds else "Emisiones propias",
            *((c.share, derived.weight(c), c.spread) if audience.sees(c.key) else [REMOVED] * 3),
        )
        for c in derived.comparators
    ]
    headings = [Heading("Comparador"), Heading("Fuente"), figure("Financia (%)", 5), figure("Peso (%)", 5)]
    mean = Total(("Media ponderada", "", "", "", derived.basis_points))
    return Table("Comparadores", [*headings, figure("Diferencial (pb)", 4)], [*rows, mean])


def quote_tables(proposal: Proposal, audience: Audience, names: Mapping[str, str] | None = None) -> list[Table]:
    groups, names = {}, names or {}
    if initial := proposal.initial:
        spreads = {
            f"{names.get(c.key, c.key)} (pb)": c.cds for c in initial.comparators if c.cds and audience.sees(c.key)
        }
        groups["Cotizaciones del periodo inicial"] = {f"{SWAP} (%)": initial.mean, **spreads}
    if proposal.final:
        groups["Rendimiento de la deuda pública"] = {f"{BOND} (%)": proposal.final.mean}
    tables = []
    for title, series in groups.items():
        days = sorted(next(iter(series.values())).quotes)
        rows: list[tuple[Value, ...]] = [(day, *(mean.quotes[day] for mean in series.values())) for day in days]
        sums = Total(("Suma", *(mean.sum for mean in series.values())))
        tables.append(Table(title, [code("Día TARGET"), *map(figure, series)], [*rows, sums]))
    return tables


def report_pdf(proposal: Proposal, names: Mapping[str, str], edition: Edition) -> bytes:
    return render_edition(report_layout(proposal, names, edition), edition)


def report_layout(proposal: Proposal, names: Mapping[str, str], edition: Edition) -> Layout:
    case, place, cited = edition.case, Placer(), figures(proposal)
    comparators = comparators_table(proposal, names, edition.audience)
    context = {
        "edition": edition,
        "case": case,
        "figures": cited,
        "text": edition.passages(PASSAGES),
        "summary": place(proposal_table(proposal), may_move=False),
        "rates": list(explain_rates(proposal)),
        "comparators": comparators and place(comparators, may_move=False),
        "amounts": next(explain_schedule(proposal.schedule)),
        "schedule": place(schedule_table(proposal.schedule), may_move=False),
        "charts": schedule_charts(proposal.schedule),
        "quotes": [place(table, may_move=False) for table in quote_tables(proposal, edition.audience, names)],
        **hearing_context(edition),
    }
    return Layout("deficit/report.html", context)
