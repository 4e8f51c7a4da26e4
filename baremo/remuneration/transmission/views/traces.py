"""The pages on which a company's and an installation's figures explain themselves."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from baremo.cases.models import Calculation
from baremo.core.access import Request, for_staff_and_parties
from baremo.core.errors import UserError
from baremo.core.intake import Schema
from baremo.core.models import UploadRow
from baremo.core.navigation import Crumb
from baremo.core.text import identity, tidy
from baremo.core.trace import Explanation
from baremo.remuneration.transmission.documents import summary_tables
from baremo.remuneration.transmission.explanations.company import explain_company
from baremo.remuneration.transmission.explanations.factors import beta_step
from baremo.remuneration.transmission.explanations.installation import explain_installation
from baremo.remuneration.transmission.intake.companies import COMPANIES
from baremo.remuneration.transmission.intake.corrections import CORRECTABLE, shown_value
from baremo.remuneration.transmission.intake.grants import label_of
from baremo.remuneration.transmission.intake.inventory import INVENTORY, stored_cells
from baremo.remuneration.transmission.models import CorrectionEntry
from baremo.remuneration.transmission.rules.assessment import assess
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.faults import BadData, Concern
from baremo.remuneration.transmission.rules.groups import Group, Line
from baremo.remuneration.transmission.rules.rulings import lone_amounts
from baremo.remuneration.transmission.selectors import inputs, results
from baremo.remuneration.transmission.selectors.grants import sealed_grants
from baremo.remuneration.transmission.selectors.parameters import parameters_of
from baremo.remuneration.transmission.views.results import calculation_crumbs, calculation_or_404


def _cells(schema: Schema, declared: dict[str, str], used: dict[str, str]) -> list[dict[str, Any]]:
    before, after = schema.display(declared), schema.display(used)
    return [
        {"name": name, "label": column.label, "declared": before.get(name), "used": after.get(name)}
        for name, column in schema.by_name.items()
        if name in before or name in after
    ]


def _previous(calculation: Calculation) -> Calculation | None:
    return Calculation.objects.filter(pk=calculation.inputs["previous"]).select_related("case").first()


def _granted(calculation: Calculation, held: CompanyResult) -> list[tuple[str, str]]:
    own = {grant.field: grant.value for grant in sealed_grants(calculation) if grant.company == held.company.key}
    return [(label_of(field), shown_value(field, value)) for field, value in own.items()]


@for_staff_and_parties
def company(request: Request, pk: int, key: str) -> HttpResponse:
    calculation, scope = calculation_or_404(request, pk), results.scope_of(request.user)
    summary = results.summary_of(calculation, scope)
    found = next((company for company in summary.companies if company.company.key == key), None)
    if found is None:
        raise Http404
    row = UploadRow.objects.filter(upload=calculation.inputs[COMPANIES.name], key=identity(key)).first()
    cells = _cells(COMPANIES, row.cells, row.cells) if row else []
    context = {
        "calculation": calculation,
        "result": found,
        "projection": summary.projection_reason,
        "explanations": explain_company(found, summary),
        "groups": [
            (
                group,
                group.label(summary.service_year),
                found.sums.groups[group],
                summary_tables.rom_of(summary, [group])(found),
            )
            for group in Group
            if group in found.sums.groups
        ],
        "indices": summary_tables.indices_table(found, with_weights=True),
        "previous": _previous(calculation),
        "granted": _granted(calculation, found),
        "indices_upload": calculation.inputs["indisponibilidad"],
        "row": row,
        "cells": cells,
        "present": {cell["name"] for cell in cells},
        "cautions": results.cautions_in(calculation, [key]).filter(code="").exclude(concern=Concern.PROJECTION),
        "crumbs": calculation_crumbs(calculation),
    }
    return render(request, "transmission/company.html", context)


def _replay(calculation: Calculation, summary: Result, line: Line) -> tuple[list[Explanation], bool]:
    """The steps under the rules that sealed it, and whether they still lead to the sealed figures."""
    installation, parameters = line.installation, parameters_of(calculation)
    owner = next(company.company for company in summary.companies if company.company.key == installation.company)
    ruling = next((r for r in summary.rulings if identity(installation.code) in map(identity, r.ruling.codes)), None)
    cut = ruling.cuts.get(installation.code) if ruling else None
    ruled = lone_amounts([ruling.ruling] if ruling else [], parameters).get(identity(installation.code))
    try:
        assessment = assess(installation, owner, parameters, cut, ruled)
    except (BadData, UserError):
        return [], False
    return explain_installation(assessment, ruling, parameters), assessment.line == line


@for_staff_and_parties
def installation(request: Request, pk: int, code: str) -> HttpResponse:
    calculation, scope, key = calculation_or_404(request, pk), results.scope_of(request.user), identity(tidy(code))
    lines = results.lines_of(results.figures_in(calculation, scope).filter(key=key))
    if not lines:
        raise Http404
    line, summary = lines[0], results.summary_of(calculation, scope)
    explanations, matches = _replay(calculation, summary, line)
    # A row that a correction moved here from another company's inventory is that company's to see.
    readable = {c: upload for c, upload in calculation.inputs["inventories"].items() if scope is None or c in scope}
    row = next((found for _, found in inputs.declared_rows(readable, {key})), None)
    entries = CorrectionEntry.objects.filter(key=key, amendment__in=calculation.inputs["amendments"])
    declared, changes = row.cells if row else {}, [c for c in summary.changes if c.code == line.installation.code]
    corrected = {change.column for change in changes}
    used = {name: text for name, text in stored_cells(line.installation).items() if name in INVENTORY.by_name}
    corrected |= {name for name in ("vi_reconocido", "beta") if declared.get(name) != used.get(name)}
    if derived := tuple(beta_step(beta) for beta in summary.betas if beta.code == line.installation.code):
        explanations.append(Explanation("beta", "Cálculo de β", derived))
    cells = _cells(INVENTORY, declared, {n: t for n, t in declared.items() if n not in corrected} | used)
    context = {
        "calculation": calculation,
        "line": line,
        "projection": summary.projection_reason,
        "typology": parameters_of(calculation).typologies.get(line.installation.typology or ""),
        "reason": line.inactivity.reason(summary.service_year) if line.inactivity else "",
        "explanations": explanations,
        "matches": matches,
        "row": row,
        "cells": cells,
        "corrected": corrected,
        "carried": [change for change in changes if change.is_carried],
        "previous": _previous(calculation),
        "present": {cell["name"] for cell in cells},
        "corrections": [
            (entry, CORRECTABLE[entry.column].label, shown_value(entry.column, entry.value))
            for entry in entries.select_related("amendment__made_by")
        ],
        "cautions": results.cautions_in(calculation, scope).filter(code=line.installation.code),
        "crumbs": calculation_crumbs(
            calculation, Crumb("Instalaciones", reverse("transmission:installations", args=[pk]))
        ),
    }
    return render(request, "transmission/installation.html", context)
