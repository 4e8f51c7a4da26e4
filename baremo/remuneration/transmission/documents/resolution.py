"""The resolution and its annexes, in any edition, from one result."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from baremo.allegations.documents import shown_allegations
from baremo.cases.editions import Edition, Stage, paragraphs
from baremo.core.formatting import short_date
from baremo.core.output.parts import Annex
from baremo.core.output.pdf import render_pdf
from baremo.core.output.placing import Placed, Placer
from baremo.core.output.tables import Heading, Table, amount, code, figure
from baremo.remuneration.transmission.documents import oversight, summary_tables, wording
from baremo.remuneration.transmission.documents.annexes import annex_three, annex_two
from baremo.remuneration.transmission.documents.differences import causes_chart, causes_table
from baremo.remuneration.transmission.documents.installation_tables import InstallationTables
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.comparison import Comparison
from baremo.remuneration.transmission.rules.groups import Group
from baremo.remuneration.transmission.rules.maintenance import applied_beta
from baremo.remuneration.transmission.rules.parameters import LEFT_OUT_OF_PROJECTIONS, Term
from baremo.remuneration.transmission.rules.records import AssetClass, Origin

_SECTIONS = {
    "objeto": "Objeto",
    "alegaciones": "Valoración de alegaciones",
    "metodo": "Método de cálculo",
    "pre1998": "Instalaciones anteriores a 1998",
    "hasta2017": "Instalaciones no singulares de 1998 a 2017",
    "desde2018": "Instalaciones no singulares desde 2018",
    "limites": "Límites de valoración aplicados",
    "singulares": "Instalaciones singulares y despachos",
    "planes": "Ejecución de los planes de inversión",
    "bajas": "Bajas",
    "exclusiones": "Exclusiones",
    "correcciones": "Correcciones de oficio",
    "grupos": "Retribución por grupos de instalaciones",
    "ajuste": "Ajuste por otras actividades",
    "disponibilidad": "Incentivo de disponibilidad",
    "total": "Retribución total",
}
"""The memoria's sections, each a template in `transmission/resolution/memoria/`."""


def resolution_pdf(
    result: Result,
    edition: Edition,
    rectified: Comparison | None = None,
    progress: Callable[[float], None] = lambda done: None,
) -> bytes:
    """`rectified` compares the resolution being rectified with this one."""
    place, figures, case = Placer(), wording.figures(result), edition.case
    context = {
        "result": result,
        "edition": edition,
        "case": case,
        "terms": result.terms,
        "figures": figures,
        "left_out": LEFT_OUT_OF_PROJECTIONS,
        "text": {key: edition.paragraphs(key, passage.default, figures) for key, passage in wording.PASSAGES.items()},
        "rectification_reason": paragraphs(edition.audience.text(case.rectification_reason)) if case else [],
        **_operative(result, edition, rectified),
        **_memoria(result, edition, rectified, place),
    }
    annexes = [annex_two(result, edition), annex_three(result, edition)]
    if place.appendix:
        annexes.insert(0, Annex("Apéndice del anexo I. Tablas extensas", "", place.appendix))
    stamp = edition.stamp
    if result.is_projection:
        stamp = replace(stamp, watermark="PROYECCIÓN", footer=f"{stamp.footer} · {stamp.watermark.capitalize()}")
    return render_pdf("transmission/resolution/document.html", context, stamp, annexes, progress)


def _operative(result: Result, edition: Edition, rectified: Comparison | None) -> dict[str, Any]:
    """The tables of the resuelve, which the BOE publishes and every edition shows whole."""
    names = {company.company.key: company.company.label for company in result.companies}
    limit = result.terms[Term.SINGULAR_MAINTENANCE_LIMIT].fraction
    betas = [
        (line.installation.code, line.installation.name, applied_beta(line.installation, limit))
        for line in result.lines
        if line.is_active
        and line.installation.asset_class is AssetClass.SINGULAR
        and line.installation.beta not in (None, 1)
    ]
    rulings = [
        (
            names[found.company],
            found.ruling.reference,
            short_date(found.ruling.issued),
            found.ruling.amount,
            found.maximum,
        )
        for found in result.rulings
    ]
    ruling_headings = [
        Heading("Empresa"),
        Heading("Resolución"),
        code("Fecha"),
        amount("Importe (€)"),
        amount("Máximo (€)"),
    ]
    tables = {
        "remuneration": summary_tables.remuneration_table(result),
        "rulings": Table("Valor máximo de inversión", ruling_headings, rulings) if rulings else None,
        "betas": Table("Coeficiente β", [code("Código"), Heading("Denominación"), figure("β")], betas)
        if betas
        else None,
        "adjustment": summary_tables.adjustment_table(result),
        "differences": _causes(rectified, edition) if rectified else None,
    }
    return {
        "operative": {name: table and Placed(table) for name, table in tables.items()},
        "has_penalty": any(company.penalty for company in result.companies),
    }


def _causes(rectified: Comparison, edition: Edition) -> Table:
    original = edition.case.rectifies if edition.case else ""
    return causes_table(rectified, f"Total fijado en {original}", "Total rectificado")


def _memoria(result: Result, edition: Edition, rectified: Comparison | None, place: Placer) -> dict[str, Any]:
    """In the order of the document, which numbers the tables."""
    named, audience, case = InstallationTables(result, edition, place), edition.audience, edition.case

    def summary(table: Table) -> Placed:
        return place(table, may_move=False)

    def indices() -> list[Placed]:
        found = (summary_tables.indices_table(c, with_weights=audience.sees(c.company.key)) for c in result.companies)
        return [summary(table) for table in found if table]

    was_heard = bool(case and case.proposal_id) and edition.stage is not Stage.PROPOSAL
    allegations = [
        (shown, [(point, named.claims(point)) for point in shown.points])
        for shown in (shown_allegations(case, audience) if case and was_heard else [])
    ]
    singular_groups = [Group.SINGULAR, Group.EARLIER_CONTROL_CENTRES, Group.NEW_CONTROL_CENTRES]
    tables = {
        "by_allegations": named.corrections(Origin.ALLEGATION),
        "parameters": summary(_parameters_table(result)),
        "theta_derivation": summary(oversight.thetas_table(result.thetas)) if result.thetas else None,
        "theta": summary(summary_tables.theta_table(result)),
        "pool": summary(summary_tables.pool_table(result)),
        "until_2017": summary(
            summary_tables.group_table(
                result, "Retribución de las no singulares de 1998 a 2017", [Group.UNTIL_2014, Group.UNTIL_2017]
            )
        ),
        "since_2018": summary(
            summary_tables.group_table(result, "Retribución de las no singulares desde 2018", [Group.SINCE_2018])
        ),
        "costly": named.costly(),
        "cheap": named.cheap(),
        "singular": named.singular(),
        "betas": named.betas(),
        "control_centres": named.control_centres(),
        "singular_groups": summary(
            summary_tables.group_table(result, "Retribución de las singulares desde 1998", singular_groups)
        ),
        "plans": summary(oversight.plans_table(result.plans)) if result.plans else None,
        "retirements": named.retirements(),
        "exclusions": named.exclusions(),
        "ex_officio": named.corrections(Origin.EX_OFFICIO),
        "groups": summary(summary_tables.groups_table(result)),
        "other_income": _other_income(result, edition, place),
        "indices": indices(),
        "first_incentive": summary(summary_tables.first_incentive_table(result)) if result.first_reported else None,
        "corrected_indices": summary(summary_tables.corrected_indices_table(result)) if result.first_reported else None,
        "incentive": summary(summary_tables.incentive_table(result)),
        "totals": summary(summary_tables.totals_table(result)),
        "changed": named.differences(rectified) if rectified else None,
    }
    return {
        "sections": _SECTIONS | ({"diferencias": "Diferencias con la resolución rectificada"} if rectified else {}),
        "was_heard": was_heard,
        "alleging": list(dict.fromkeys(shown.sender for shown, points in allegations if points)),
        "silent": list(dict.fromkeys(shown.sender for shown, points in allegations if not points)),
        "allegations": allegations,
        "tables": tables,
        "plan_charts": oversight.plan_charts(result.plans),
        "plan_reductions": [
            (c.company.label, -c.plan_adjustment, audience.text(c.company.plan_reason, c.company.key))
            for c in result.companies
            if c.plan_adjustment
        ],
        "chart": summary_tables.composition_chart(result),
        "differences_chart": causes_chart(rectified) if rectified else None,
    }


def _parameters_table(result: Result) -> Table:
    shown = [
        result.terms[term] for term in Term if term in result.terms and not term.startswith(("plan_", "primer_anio"))
    ]
    headings = [Heading("Parámetro", 3), figure("Valor"), Heading("Referencia", 3)]
    return Table(f"Parámetros de {result.year}", headings, [(term.label, term.shown, term.source) for term in shown])


def _other_income(result: Result, edition: Edition, place: Placer) -> Placed | None:
    earning = [company for company in result.companies if company.company.other_income]
    if not earning:
        return None
    rows = [
        (c.company.label, c.company.other_income, c.adjustment) for c in earning if edition.audience.sees(c.company.key)
    ]
    table = Table(
        "Ingresos de otras actividades", [Heading("Empresa"), amount("Ingresos (€)"), amount("Ajuste (€)")], rows
    )
    return place(table, withheld=len(rows) < len(earning))
