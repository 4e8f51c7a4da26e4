"""The resolution and its annexes, in any edition, from one result."""

from collections.abc import Callable, Collection
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from baremo.allegations.documents import hearing_context
from baremo.cases.editions import Edition, paragraphs
from baremo.cases.procedures import Layout
from baremo.cases.rich.composing import render_edition
from baremo.core.formatting import short_date
from baremo.core.output.parts import Annex
from baremo.core.output.placing import Placed, Placer
from baremo.core.output.tables import Heading, Table, amount, code, figure
from baremo.remuneration.transmission.documents import oversight, summary_tables, wording
from baremo.remuneration.transmission.documents.annexes import annex_three, annex_two
from baremo.remuneration.transmission.documents.claims import assessed_claims
from baremo.remuneration.transmission.documents.differences import causes_chart, causes_table
from baremo.remuneration.transmission.documents.installation_tables import InstallationTables
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.comparison import Comparison
from baremo.remuneration.transmission.rules.groups import Group
from baremo.remuneration.transmission.rules.maintenance import beta_in
from baremo.remuneration.transmission.rules.parameters import Term
from baremo.remuneration.transmission.rules.records import AssetClass, Origin
from baremo.remuneration.transmission.rules.terms import PREFIX


def resolution_pdf(
    result: Result,
    edition: Edition,
    rectified: Comparison | None = None,
    progress: Callable[[float], None] = lambda done: None,
    regrouped: Collection[str] = (),
) -> bytes:
    """`rectified` compares the resolution being rectified with this one. `regrouped` has the regrouped codes."""
    place = Placer()
    layout = resolution_layout(InstallationTables(result, edition, place, regrouped), rectified)
    annexes = [annex_two(result, edition), annex_three(result, edition)]
    if place.appendix:
        annexes.insert(0, Annex("Apéndice del anexo I. Tablas extensas", "", place.appendix))
    return render_edition(layout, edition, annexes, progress)


def resolution_layout(named: InstallationTables, rectified: Comparison | None) -> Layout:
    result, edition = named.result, named.edition
    figures, case = wording.figures(result), edition.case
    context = {
        "result": result,
        "edition": edition,
        "case": case,
        "terms": result.terms,
        "figures": figures,
        "formulas": {formula.key.removeprefix(PREFIX): formula for formula in result.formulas},
        "text": edition.passages(wording.PASSAGES),
        "rectification_reason": paragraphs(edition.audience.text(case.rectification_reason)) if case else [],
        "without_inventory": _without_inventory(edition),
        **_operative(result, edition, rectified),
        **_memoria(named, rectified),
    }
    stamp = edition.stamp
    if result.is_projection:
        stamp = replace(stamp, watermark="PROYECCIÓN", footer=f"{stamp.footer} · {stamp.watermark.capitalize()}")
    return Layout("transmission/resolution/document.html", context | {"stamp": stamp})


def _without_inventory(edition: Edition) -> list[str]:
    read = edition.calculation.inputs if edition.calculation else {"names": {}}
    return [name for key, name in sorted(read["names"].items()) if key not in read["inventories"]]


def _operative(result: Result, edition: Edition, rectified: Comparison | None) -> dict[str, Any]:
    """The tables of the resuelve, which the BOE publishes and every edition shows whole."""
    names = {company.company.key: company.company.label for company in result.companies}
    values = result.values
    betas = [
        (line.installation.code, line.installation.name, beta)
        for line in result.lines
        if line.is_active
        and line.installation.asset_class is AssetClass.SINGULAR
        and (beta := beta_in(result.year, line.installation, values)) != 1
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
        if found.binds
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
        "has_fibre": any(held.company.fibre_adjustment for held in result.companies),
        "new_adjustments": [
            (held.company.label, set_now)
            for held in result.companies
            if (set_now := held.adjustment_set_in(result.year))
        ],
    }


def _causes(rectified: Comparison, edition: Edition) -> Table:
    original = edition.case.rectifies if edition.case else ""
    return causes_table(rectified, f"Total fijado en {original}", "Total rectificado")


def _memoria(named: InstallationTables, rectified: Comparison | None) -> dict[str, Any]:
    """In the order of the document, which numbers the tables."""
    result, edition, place = named.result, named.edition, named.place
    audience, method = edition.audience, result.method

    def summary(table: Table) -> Placed:
        return place(table, may_move=False)

    def indices() -> list[Placed]:
        found = (summary_tables.indices_table(c, with_weights=audience.sees(c.company.key)) for c in result.companies)
        return [summary(table) for table in found if table]

    hearing = hearing_context(edition, partial(assessed_claims, named))
    singular_groups = [Group.SINGULAR, Group.EARLIER_CONTROL_CENTRES, Group.NEW_CONTROL_CENTRES]
    has_adjustments = any(held.adjustments for held in result.companies)
    first, corrected = summary_tables.first_incentive_table(result), summary_tables.corrected_indices_table(result)
    tables = {
        "by_allegations": named.corrections(Origin.ALLEGATION),
        "regroupings": named.regroupings(),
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
        "half_periods": summary(summary_tables.half_period_table(result)) if has_adjustments else None,
        "singular": named.singular(),
        "betas": named.betas(),
        "deductions": named.deductions(),
        "control_centres": named.control_centres(),
        "singular_groups": summary(
            summary_tables.group_table(result, "Retribución de las singulares desde 1998", singular_groups)
        ),
        "constructions": named.constructions(),
        "plans": summary(oversight.plans_table(result.plans)) if result.plans else None,
        "transfers": named.transfers(),
        "special_cases": named.special_cases(),
        "retirements": named.retirements(),
        "exclusions": named.exclusions(),
        "ex_officio": named.corrections(Origin.EX_OFFICIO),
        "groups": summary(summary_tables.groups_table(result)),
        "other_income": _other_income(result, edition, place),
        "indices": indices(),
        "first_incentive": summary(first) if len(first.headings) > 1 else None,
        "corrected_indices": summary(corrected) if corrected.rows else None,
        "incentive": summary(summary_tables.incentive_table(result)) if "disponibilidad" in method.sections else None,
        "quality": summary(summary_tables.quality_table(result)) if "calidad" in method.sections else None,
        "totals": summary(summary_tables.totals_table(result)),
        "changed": named.differences(rectified) if rectified else None,
    }
    return {
        "sections": dict(method.sections)
        | ({"diferencias": "Diferencias con la resolución rectificada"} if rectified else {}),
        **hearing,
        "tables": tables,
        "plan_charts": oversight.plan_charts(result.plans),
        "plan_reductions": [
            (c.company.label, -c.plan_adjustment, audience.text(c.company.plan_reason, c.company.key))
            for c in result.companies
            if c.plan_adjustment
        ],
        "has_derived_pool": any(held.company.pool_return_2015 is not None for held in result.companies),
        "stated_quality": [
            (c.company.label, c.incentive.amount, audience.text(c.company.quality_reason, c.company.key))
            for c in result.companies
            if c.company.quality_incentive is not None
        ],
        "chart": summary_tables.composition_chart(result),
        "differences_chart": causes_chart(rectified) if rectified else None,
    }


def _parameters_table(result: Result) -> Table:
    """An unconfirmed value shows only if the calculation read it."""
    rows = []
    for term in Term:
        if (found := result.terms.get(term)) and not term.startswith(("plan_", "primer_anio")):
            if found.is_confirmed:
                rows.append((found.label, found.shown, found.source))
            elif PREFIX + term in result.unconfirmed_names:
                rows.append((found.label, found.shown, f"Sin confirmar. {found.source}"))
    headings = [Heading("Parámetro", 3), figure("Valor"), Heading("Referencia", 3)]
    return Table(f"Parámetros de {result.year}", headings, rows)


def _other_income(result: Result, edition: Edition, place: Placer) -> Placed | None:
    earning = [held for held in result.companies if held.adjustment]
    if not earning:
        return None
    columns: dict[str, Callable[[CompanyResult], Decimal | None]] = {"Ingresos (€)": lambda c: c.company.other_income}
    if any(held.company.fibre_adjustment for held in earning):
        columns["Fibra óptica (€)"] = lambda c: c.company.fibre_adjustment
    columns["Ajuste (€)"] = lambda c: c.adjustment
    rows = [
        (c.company.label, *(of(c) for of in columns.values())) for c in earning if edition.audience.sees(c.company.key)
    ]
    table = Table("Ingresos de otras actividades", [Heading("Empresa"), *map(amount, columns)], rows)
    return place(table, withheld=len(rows) < len(earning))
