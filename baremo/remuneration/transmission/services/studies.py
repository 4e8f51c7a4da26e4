"""Jobs that look at a calculation under other assumptions, and leave its expediente untouched."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.urls import reverse

from baremo.cases.models import Calculation
from baremo.core import audit, files, jobs
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import counted, number
from baremo.core.models import Job, ParameterSet, User
from baremo.core.output.reports import Report
from baremo.core.output.workbook import tables_workbook
from baremo.core.parameters.store import completed_tables, current_set
from baremo.core.parameters.values import Tables
from baremo.remuneration.transmission.documents import studies as reports
from baremo.remuneration.transmission.intake.corrections import stored_correction
from baremo.remuneration.transmission.models import Study
from baremo.remuneration.transmission.rules.calculation import calculate
from baremo.remuneration.transmission.rules.comparison import compare
from baremo.remuneration.transmission.rules.parameters import YEARS, Parameters, Term, with_term
from baremo.remuneration.transmission.rules.projection import project
from baremo.remuneration.transmission.selectors import inputs, years
from baremo.remuneration.transmission.selectors.parameters import parameters_of
from baremo.remuneration.transmission.selectors.results import result_of, summary_of


@writes
def start_study(user: User, calculation: Calculation, kind: Study.Kind, **assumptions: Any) -> Job:
    require(user.is_regulator)
    title, back = f"{kind.label}: {calculation}", reverse("transmission:studies", args=[calculation.pk])
    subject = audit.subject_of(calculation)
    return jobs.enqueue(
        user, "study", subject, title, back, calculation=calculation.pk, study=kind.value, **assumptions
    )


def start_what_if(
    user: User,
    calculation: Calculation,
    parameter_set: ParameterSet,
    term: tuple[Term, str] | None = None,
    corrections: Sequence[Sequence[str]] = (),
) -> Job:
    """`term` is one parameter with its stored text, and each correction is (code, column, stored text)."""
    assumptions = {"set": parameter_set.pk, "term": term and list(term), "corrections": list(map(list, corrections))}
    return start_study(user, calculation, Study.Kind.WHAT_IF, **assumptions)


def _what_if(run: jobs.Run, calculation: Calculation) -> Report:
    arguments, year = run.job.arguments, calculation.case.year
    if (chosen := ParameterSet.objects.filter(pk=arguments["set"]).first()) is None:
        raise UserError("Ese borrador de parámetros se ha descartado.")
    tables: Tables = completed_tables(chosen)
    assumptions = [f"Parámetros: {chosen}{'' if chosen.is_published else ', en borrador'}."]
    if arguments["term"]:
        term, value = Term(arguments["term"][0]), Decimal(arguments["term"][1])
        tables = with_term(tables, term, year, value)
        held = parameters_of(calculation).terms[term]
        assumptions.append(f"{held.label} de {year}: {number(value)} en vez de {held.shown}.")
    extra = [
        stored_correction(code, column, text, reason="Simulación") for code, column, text in arguments["corrections"]
    ]
    if extra:
        assumptions.append(f"Con {counted(len(extra), 'corrección añadida', 'correcciones añadidas')}.")
    read = inputs.load_inputs(calculation.inputs)
    run.report(40, "Calculando")
    after = calculate(replace(read, corrections=(*read.corrections, *extra)), Parameters(tables, year))
    same = chosen.pk == calculation.parameter_set_id and not (arguments["term"] or parameters_of(calculation).undone)
    if after.is_projection:
        assumptions.append(f"Es una proyección: {after.projection_reason}.")
    comparison = compare(result_of(calculation, None), after, parameters_of(calculation), same_parameters=same)
    return reports.what_if_report(comparison, calculation, assumptions)


def _projection(run: jobs.Run, calculation: Calculation) -> Report:
    start, in_force = result_of(calculation, None), current_set()
    summaries = [replace(start, lines=())]
    for result in project(start, completed_tables(in_force)):
        run.report(10 + 80 * (result.year - start.year) // (YEARS[-1] - start.year), f"Calculando {result.year}")
        summaries.append(replace(result, lines=(), cautions=()))
    return reports.projection_report(summaries, f"«{in_force}»")


def _later_years(run: jobs.Run, calculation: Calculation) -> Report:
    return reports.later_years_report(
        (later, summary_of(later, None), revised) for later, revised in years.knock_on(calculation)
    )


_STUDIES = {Study.Kind.WHAT_IF: _what_if, Study.Kind.PROJECTION: _projection, Study.Kind.LATER_YEARS: _later_years}


@jobs.handler("study")
def study(run: jobs.Run) -> None:
    calculation, kind = (
        Calculation.objects.get(pk=run.job.arguments["calculation"]),
        Study.Kind(run.job.arguments["study"]),
    )
    run.report(10, "Leyendo el cálculo")
    report = _STUDIES[kind](run, calculation)
    sheets = {f"Tabla {index}": table for index, table in enumerate(report.tables, 1)}
    workbook = files.write(
        f"{kind.value}.xlsx", tables_workbook(sheets, [f"{kind.label}: {calculation}", *report.notes])
    )

    def store() -> str:
        user = run.job.requested_by
        made = Study.objects.create(
            calculation=calculation, kind=kind, report=report.dump(), workbook=files.saved(workbook), made_by=user
        )
        audit.record(user, "transmission.studied", made, run.job.title)
        return made.get_absolute_url()

    run.finish(store)
