"""The hourly loss incentive, as a kind of expediente. Its year is the incentive's, one after that of the metering."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.urls import reverse

from baremo.cases.editions import Stage
from baremo.cases.models import Calculation, Case, State
from baremo.cases.procedures import (
    Deadline,
    Figure,
    Outcome,
    Progress,
    Secret,
    Task,
    Versions,
)
from baremo.cases.selectors import pending_deadline
from baremo.cases.wording import to_ministry
from baremo.core.decisions import compare
from baremo.core.errors import UserError
from baremo.core.formatting import euros, listing
from baremo.core.jobs import Run
from baremo.core.models import Audited, ParameterSet, Upload, User
from baremo.core.navigation import Crumb
from baremo.core.parameters.store import completed_tables
from baremo.core.parameters.values import Tables, Unconfirmed, unconfirmed_keys
from baremo.remuneration.losses import PROCEDURE_KEY
from baremo.remuneration.losses.base_procedure import IncentiveProcedure
from baremo.remuneration.losses.documents import wording
from baremo.remuneration.losses.documents.proposal import Proposal
from baremo.remuneration.losses.documents.wording import CONFIDENTIALITY
from baremo.remuneration.losses.models import Breach, Extract
from baremo.remuneration.losses.rules import RULES_VERSION
from baremo.remuneration.losses.rules.faults import Faults
from baremo.remuneration.losses.rules.incentive import Result, results_of
from baremo.remuneration.losses.rules.methods import HOURLY_YEARS, YEARLY_YEARS
from baremo.remuneration.losses.rules.terms import KEYS, missing_terms
from baremo.remuneration.losses.selectors import inputs
from baremo.remuneration.losses.selectors.inputs import Input
from baremo.remuneration.losses.selectors.loading import Loaded
from baremo.remuneration.losses.selectors.results import incentives_for, lines_for, simulation_caveat, warnings_of
from baremo.remuneration.losses.services import batches, sealing
from baremo.remuneration.losses.services.kinds import KINDS


def _data_url(case: Case) -> str:
    return reverse("losses:year", args=[case.year - 1])


def _simulation(case: Case) -> str:
    """Why it can be neither heard nor approved, or nothing. Only release 0.1.0 opened hourly expedientes from 2026."""
    if not (caveat := simulation_caveat(case)):
        return ""
    remedy = " Archive este expediente y abra otro del mismo año." if case.year in YEARLY_YEARS else ""
    return f"{caveat} Con una simulación no se puede abrir la audiencia ni aprobar.{remedy}"


class Losses(IncentiveProcedure):
    key = PROCEDURE_KEY
    label = "Incentivo de pérdidas de la distribución"
    parameter_prefix = "perdidas."
    rules_version = RULES_VERSION
    panel_template = "losses/panel.html"
    passages = wording.PASSAGES
    placeholders = wording.PLACEHOLDERS
    wording = to_ministry(
        total="Incentivo neto",
        calculate="Calcular el incentivo",
        confidentiality=CONFIDENTIALITY,
    )
    editions = {
        Stage.DRAFT: ("Borrador de la propuesta", "borrador"),
        Stage.PROPOSAL: ("Propuesta en audiencia", "audiencia"),
        Stage.RESOLUTION: ("Propuesta al Ministerio", "propuesta"),
    }

    def title(self, year: int) -> str:
        return super().title(year) + " (simulación)" * (year not in HOURLY_YEARS)

    def deadline(self, year: int) -> Deadline | None:
        if year not in HOURLY_YEARS:
            return None
        return Deadline(
            date(year, 10, 31),
            "Debe llegar al Ministerio antes del 1 de noviembre (art. 6.2 de la Orden ITC/2524/2009).",
        )

    def panel_context(self, case: Case, user: User) -> dict[str, Any]:
        if not user.is_regulator:
            return {}
        year = case.year - 1
        return {
            "year": year,
            "simulation": _simulation(case),
            "settling": None if simulation_caveat(case) else self.settling_context(case, user),
            "inputs": [(KINDS[source], uploads) for source, uploads in inputs.in_force(year).items()],
            "breaches": inputs.breaches_of(year).filter(withdrawn_at=None).count(),
        }

    def tabs(self, case: Case, user: User) -> Iterator[Crumb]:
        if user.is_regulator:
            yield Crumb("Datos horarios", _data_url(case))

    def next_actions(self, case: Case, user: User) -> Iterator[Crumb]:
        if user.is_officer and case.is_editable and self._lacking(case):
            yield Crumb("Reunir los datos", _data_url(case))
        yield from super().next_actions(case, user)

    def tasks(self, user: User) -> Iterator[Task]:
        if not inputs.handles_data(user):
            return
        for case in Case.objects.filter(procedure=self.key, approved=None).exclude(state=State.ARCHIVED):
            year, deadline = case.year - 1, pending_deadline(case)
            if case.officer_id == user.pk and case.is_editable and (lacking := self._lacking(case)):
                yield Task(
                    f"{case}: reunir los datos de {year}", lacking, _data_url(case), deadline and deadline.last_day
                )
            elif not user.is_regulator and case.state == State.INQUIRY:
                yield from self.metering_task(year)

    def _lacking(self, case: Case) -> str:
        held = inputs.in_force(case.year - 1)
        lacking = [KINDS[source].label.lower() for source in Input if source.is_needed and not held[source]]
        return f"Faltan, de {case.year - 1}: {listing(lacking)}." if lacking else ""

    def warnings(self, calculation: Calculation) -> list[str]:
        return warnings_of(calculation, (line.result for line in lines_for(None, calculation)), names_others=True)

    def may_read_unconfirmed(self, year: int, tables: Tables) -> Sequence[Unconfirmed]:
        return [row for row in unconfirmed_keys(tables, year, self.parameter_prefix) if row.key in KEYS]

    def proposal_blockers(self, calculation: Calculation) -> Iterator[str]:
        yield from super().proposal_blockers(calculation)
        if simulation := _simulation(calculation.case):
            yield simulation

    def confidential_figures(self, calculation: Calculation, sought: Collection[Decimal]) -> Iterator[Secret]:
        for party, result in lines_for(None, calculation):
            for figure in {abs(result.gross), abs(result.limit), abs(result.incentive)}.intersection(sought):
                yield Secret(f"incentivo de {party.key}", euros(figure), party.key)

    def versions(self, case: Case) -> Versions:
        return inputs.current_versions(case.year - 1)

    def calculation_blockers(self, case: Case) -> Iterator[str]:
        if lacking := self._lacking(case):
            yield lacking
            return
        try:
            Loaded(case.year - 1, self.versions(case)).roster()
        except UserError as error:
            yield str(error)

    def calculate(self, year: int, versions: Versions, parameters: Tables, progress: Progress) -> Outcome:
        return sealing.outcome_of(_results(year, versions, parameters))

    def calculate_in_job(
        self, run: Run, year: int, versions: Versions, parameter_set: ParameterSet, progress: Progress
    ) -> Outcome:
        return sealing.outcome_of(batches.shared_out(run, year - 1, versions, parameter_set, progress))

    def replay_differences(self, calculation: Calculation) -> Iterator[str]:
        tables = completed_tables(calculation.parameter_set)
        return compare(
            _amounts(line.result for line in lines_for(None, calculation)),
            lambda: _amounts(_results(calculation.case.year, calculation.inputs, tables)),
        )

    def sources(self, versions: Versions) -> Iterator[Iterable[Audited]]:
        yield (uploads := inputs.uploads_in(versions))
        yield Extract.objects.filter(upload__in=uploads).select_related("file")
        yield Breach.objects.filter(pk__in=[pk for pk, _ in versions[inputs.BREACHES]])

    def figures(self, calculation: Calculation) -> Mapping[str, str]:
        return wording.figures(calculation.case.year, incentives_for(None, calculation).count())

    def fields(self, calculation: Calculation) -> Mapping[str, Figure]:
        found = dict(super().fields(calculation))
        for party, result in lines_for(None, calculation):
            for name, label in (("incentive", "incentivo"), ("gross", "incentivo bruto"), ("limit", "límite")):
                figure = Figure(
                    f"{party.key}: {label} (confidencial)", euros(getattr(result, name)), party.key, party.name
                )
                found[f"empresa:{party.key}:{name}"] = figure
        return found

    def document(self, calculation: Calculation) -> Proposal:
        return Proposal(calculation)

    def uploads_in(self, versions: Versions) -> Iterable[Upload]:
        return inputs.uploads_in(versions)

    def parameter_faults(self, tables: Tables) -> Iterable[str]:
        return missing_terms(tables)


def _results(year: int, versions: Versions, parameters: Tables) -> list[Result]:
    loaded, faults = Loaded(year - 1, versions), Faults()
    results = list(results_of(loaded.subjects(loaded.roster()[0]), loaded.setting(parameters), faults))
    faults.check()
    return results


def _amounts(results: Iterable[Result]) -> dict[str, Any]:
    return {
        f"{label} de {result.distributor.key}": value
        for result in results
        for label, value in (
            ("Incentivo bruto", result.gross),
            ("Límite", result.limit),
            ("Incentivo", result.incentive),
        )
    }


LOSSES = Losses()
