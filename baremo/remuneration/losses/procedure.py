"""The loss incentive, as a kind of expediente. Its year is the incentive's, one after that of the metering."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.urls import reverse

from baremo.cases.editions import PUBLIC, Edition, Stage
from baremo.cases.models import Calculation, Case, State
from baremo.cases.procedures import (
    Deadline,
    Figure,
    Layout,
    Outcome,
    Procedure,
    Progress,
    Rendered,
    Secret,
    Task,
    Versions,
)
from baremo.cases.selectors import pending_deadline
from baremo.cases.wording import to_ministry
from baremo.core.checks import Doubt
from baremo.core.decisions import compare
from baremo.core.errors import UserError
from baremo.core.formatting import MONTHS, counted, euros, listing
from baremo.core.jobs import Run
from baremo.core.models import Audited, ParameterSet, Party, StoredFile, User
from baremo.core.money import from_cents
from baremo.core.navigation import Crumb
from baremo.core.parameters.store import completed_tables
from baremo.core.parameters.values import Tables
from baremo.remuneration.losses import PROCEDURE_KEY
from baremo.remuneration.losses.documents import wording
from baremo.remuneration.losses.documents.proposal import Proposal
from baremo.remuneration.losses.models import Breach, Extract
from baremo.remuneration.losses.rules import RULES_VERSION
from baremo.remuneration.losses.rules.faults import Faults
from baremo.remuneration.losses.rules.incentive import Result, results_of
from baremo.remuneration.losses.rules.terms import YEARS, missing_terms
from baremo.remuneration.losses.selectors import inputs
from baremo.remuneration.losses.selectors.inputs import Input
from baremo.remuneration.losses.selectors.loading import Loaded
from baremo.remuneration.losses.selectors.results import incentives_for, lines_for, warnings_of
from baremo.remuneration.losses.services import batches, sealing
from baremo.remuneration.losses.services.kinds import KINDS

_TITLES = {
    Stage.DRAFT: "Borrador de la propuesta",
    Stage.PROPOSAL: "Propuesta en audiencia",
    Stage.RESOLUTION: "Propuesta al Ministerio",
}
_DOUBTS_LISTED = 20
_FILE_NAMES = {Stage.DRAFT: "borrador", Stage.PROPOSAL: "audiencia", Stage.RESOLUTION: "propuesta"}


def _data_url(case: Case) -> str:
    return reverse("losses:year", args=[case.year - 1])


class Losses(Procedure):
    key = PROCEDURE_KEY
    label = "Incentivo de pérdidas de la distribución"
    reference_prefix = "PER/DE"
    years = YEARS
    parameter_prefix = "perdidas."
    rules_version = RULES_VERSION
    panel_template = "losses/panel.html"
    passages = wording.PASSAGES
    placeholders = wording.PLACEHOLDERS
    wording = to_ministry(
        total="Incentivo neto",
        calculate="Calcular el incentivo",
        confidentiality="Cada distribuidora ve solo sus cifras, y la versión pública no lleva ninguna.",
    )

    def title(self, year: int) -> str:
        return f"Incentivo de pérdidas de la distribución para {year}"

    def deadline(self, year: int) -> Deadline:
        return Deadline(
            date(year, 10, 31),
            "Debe llegar al Ministerio antes del 1 de noviembre (art. 6.2 de la Orden ITC/2524/2009).",
        )

    def interested_parties(self) -> Iterable[Party]:
        return Party.objects.filter(is_distributor=True)

    def panel_context(self, case: Case, user: User) -> dict[str, Any]:
        if not user.is_regulator:
            return {}
        year = case.year - 1
        return {
            "year": year,
            "inputs": [(KINDS[source], uploads) for source, uploads in inputs.in_force(year).items()],
            "breaches": inputs.breaches_of(year).filter(withdrawn_at=None).count(),
        }

    def tabs(self, case: Case, user: User) -> Iterator[Crumb]:
        if user.is_regulator:
            yield Crumb("Datos horarios", _data_url(case))

    def next_actions(self, case: Case, user: User) -> Iterator[Crumb]:
        if user.is_officer and case.is_editable and self._lacking(case):
            yield Crumb("Reunir los datos", _data_url(case))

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
                sent = {inputs.month_of(upload) for upload in inputs.in_force(year)[Input.METERING]}
                if months := [name for month, name in enumerate(MONTHS, 1) if month not in sent]:
                    detail = "Faltan todos los meses." if not sent else f"Meses que faltan: {listing(months)}."
                    yield Task(f"Enviar las medidas horarias de {year}", detail, KINDS[Input.METERING].url(year))

    def _lacking(self, case: Case) -> str:
        held = inputs.in_force(case.year - 1)
        lacking = [KINDS[source].label.lower() for source in Input if source.is_needed and not held[source]]
        return f"Faltan, de {case.year - 1}: {listing(lacking)}." if lacking else ""

    def totals(self, calculation: Calculation) -> Mapping[str, Decimal]:
        amounts = incentives_for(None, calculation).values_list("party__key", "amount_cents")
        return {key: from_cents(cents) for key, cents in amounts}

    def doubts(self, case: Case, calculation: Calculation) -> Iterator[Doubt]:
        results = (line.result for line in lines_for(None, calculation))
        warnings, url = warnings_of(calculation, results, names_others=True), calculation.get_absolute_url()
        yield from (Doubt(warning, url) for warning in warnings[:_DOUBTS_LISTED])
        if others := len(warnings[_DOUBTS_LISTED:]):
            yield Doubt(f"El cálculo tiene {counted(others, 'aviso', 'avisos')} más.", url)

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

    def stored_digest(self, calculation: Calculation) -> str:
        return sealing.stored_digest(calculation)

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

    def text_layout(self, calculation: Calculation, edition: Edition) -> Layout:
        return Proposal(calculation).layout(edition)

    def render(self, calculation: Calculation, editions: Sequence[Edition], progress: Progress) -> list[list[Rendered]]:
        proposal, rendered = Proposal(calculation), []
        for index, edition in enumerate(editions):
            progress(index / len(editions))
            audience, title = edition.audience, _TITLES[edition.stage]
            name = f"{_FILE_NAMES[edition.stage]}-{calculation.case.reference.replace('/', '-')}-{audience.slug}"
            parts = []
            has_figures = bool(proposal.lines_in(edition))
            # A party with no figures of its own gets the public edition.
            if has_figures or audience == PUBLIC or edition.stage is Stage.DRAFT:
                parts.append(Rendered(title, f"{name}.pdf", proposal.pdf(edition), True))
            if has_figures:
                sheet = f"Anexo II en hoja de cálculo: {title[0].lower()}{title[1:]}"
                parts.append(Rendered(sheet, f"anexo-ii-{name}.xlsx", proposal.workbook(edition), False))
            rendered.append(parts)
        return rendered

    def source_files(self, case: Case) -> Iterator[tuple[str, StoredFile]]:
        read = [calculation.inputs for calculation in case.calculations.all()]
        read += [self.versions(case)] if case.is_editable else []
        kinds = {kind.key: kind for kind in KINDS.values()}
        for upload in dict.fromkeys(upload for versions in read for upload in inputs.uploads_in(versions)):
            yield f"{kinds[upload.kind].describe(upload)}, versión {upload.version}", upload.file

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
