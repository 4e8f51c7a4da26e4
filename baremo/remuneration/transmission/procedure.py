"""Transmission remuneration, as a kind of expediente."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.urls import reverse

from baremo.cases.editions import PUBLIC, Edition, Stage
from baremo.cases.models import Calculation, Case, State
from baremo.cases.models.cases import EDITABLE
from baremo.cases.procedures import (
    Figure,
    Finding,
    Layout,
    Outcome,
    Procedure,
    Progress,
    Rendered,
    Secret,
    Task,
    Versions,
    Writing,
)
from baremo.cases.selectors import last_approved_before
from baremo.core.checks import Doubt
from baremo.core.decisions import compare
from baremo.core.jobs.pieces import needs_pieces
from baremo.core.models import Audited, Party, StoredFile, Upload, User
from baremo.core.navigation import Crumb
from baremo.core.output.placing import Placer
from baremo.core.parameters.store import completed_tables
from baremo.core.parameters.values import Tables, Unconfirmed, projection_refusal
from baremo.remuneration.transmission.documents import wording
from baremo.remuneration.transmission.documents.annexes import annex_workbook
from baremo.remuneration.transmission.documents.installation_tables import OPTIONAL_TABLES, InstallationTables
from baremo.remuneration.transmission.documents.resolution import resolution_layout, resolution_pdf
from baremo.remuneration.transmission.intake.corrections import shown_value
from baremo.remuneration.transmission.intake.grants import Grant, label_of
from baremo.remuneration.transmission.models import Amendment, CorrectionEntry, Derivation
from baremo.remuneration.transmission.models.sealing import Sealed, stored_digest
from baremo.remuneration.transmission.rules import CORRECTIONS, RULES_VERSION
from baremo.remuneration.transmission.rules.calculation import Result, calculate
from baremo.remuneration.transmission.rules.carry import gap_between
from baremo.remuneration.transmission.rules.comparison import Comparison
from baremo.remuneration.transmission.rules.derivation import theta_prices
from baremo.remuneration.transmission.rules.faults import Source
from baremo.remuneration.transmission.rules.methods import method_of
from baremo.remuneration.transmission.rules.parameters import YEARS, Parameters, missing_values, possible_guesses
from baremo.remuneration.transmission.rules.terms import PREFIX
from baremo.remuneration.transmission.selectors import assessment, calls, inputs, overview, results, reviews
from baremo.remuneration.transmission.selectors.fields import (
    ITEM_FIELDS,
    company_fields,
    installation_field,
    result_for_text,
)
from baremo.remuneration.transmission.selectors.grants import granted_data, inherited_grants
from baremo.remuneration.transmission.selectors.parameters import parameters_of
from baremo.remuneration.transmission.services.corrections import copy_amendments
from baremo.remuneration.transmission.services.uploads import case_files

_TITLES = {
    Stage.DRAFT: "Borrador de resolución",
    Stage.PROPOSAL: "Propuesta de resolución",
    Stage.RESOLUTION: "Resolución",
}


class Transmission(Procedure):
    key = inputs.PROCEDURE_KEY
    label = "Retribución del transporte de energía eléctrica"
    reference_prefix = "RAP/DE"
    years = YEARS
    rules_version = RULES_VERSION
    panel_template = "transmission/panel.html"
    passages = wording.PASSAGES
    placeholders = wording.PLACEHOLDERS
    optional_tables = OPTIONAL_TABLES
    item_fields = ITEM_FIELDS
    corrections = CORRECTIONS
    parameter_prefix = PREFIX

    def title(self, year: int) -> str:
        return f"Retribución del transporte para {year}"

    def interested_parties(self) -> Iterable[Party]:
        return inputs.transmission_owners()

    def panel_context(self, case: Case, user: User) -> dict[str, Any]:
        files = [kind for kind in case_files(case.year) if kind.key != "correcciones"] if user.is_regulator else []
        previous = last_approved_before(self.key, case.year) if case.is_editable else None
        return {
            "previous": previous,
            "gap": gap_between(previous.case.year, case.year) if previous else "",
            "keeps_factors": previous and previous.case.year in method_of(case.year).years,
            "starts_afresh": case.is_editable and not previous and case.year > YEARS[0],
            "heard_a_projection": next(self._heard_a_projection(case), "") if case.is_editable else "",
            "left": overview.inventories_left(user, case.year) if case.state == State.INQUIRY else [],
            "may_call": user.is_officer and case.is_editable and not (case.proposal_id or case.rectifies_id),
            "granted": _granted(case) if user.is_regulator else [],
            "call": calls.call_of(case),
            "inventories": overview.inventory_status(case, user),
            "files": [(kind, overview.upload_in_force(case, kind.key)) for kind in files],
        }

    def tabs(self, case: Case, user: User) -> Iterator[Crumb]:
        if user.is_regulator:
            yield Crumb("Correcciones", reverse("transmission:corrections", args=[case.pk]))

    def tasks(self, user: User) -> Iterator[Task]:
        if not (user.is_regulator or any(party.is_transmission_owner for party in user.represented)):
            return
        for case in Case.objects.filter(procedure=self.key, state__in=EDITABLE):
            for party, in_use, newer in overview.inventory_status(case, user):
                if party in user.represented and in_use is None and case.state == State.INQUIRY:
                    url = f"{reverse('transmission:upload_inventory')}?ejercicio={case.year}&empresa={party.pk}"
                    call = calls.call_of(case)
                    due = call.last_day if call else None
                    yield Task(f"{case}: enviar el inventario de {case.year}", party.name, url, due)
                elif newer and case.officer_id == user.pk:
                    yield Task(f"{case}: inventario nuevo sin admitir", party.name, case.get_absolute_url())

    def search(self, user: User, query: str) -> Iterator[Finding]:
        return overview.find_installations(user, query)

    def unconfirmed(self, calculation: Calculation) -> Sequence[Unconfirmed]:
        return results.summary_of(calculation, []).unconfirmed

    def may_read_unconfirmed(self, year: int, tables: Tables) -> Sequence[Unconfirmed]:
        return possible_guesses(tables, year)

    def proposal_blockers(self, calculation: Calculation) -> Iterator[str]:
        summary = results.summary_of(calculation, None)
        yield from projection_refusal(summary.unconfirmed)
        yield from summary.method.rules.open_questions(summary)
        prices = {derived.prices for derived in summary.thetas if derived.prices}
        if prices and prices != {theta_prices(parameters_of(calculation))}:
            yield (
                "El θ adoptado se calculó con valores unitarios de O&M o con una tasa que han cambiado. "
                "Adóptelo de nuevo en «Calcular θ y β»."
            )

    def doubts(self, case: Case, calculation: Calculation) -> Iterable[Doubt]:
        return reviews.doubts(case, calculation)

    def writings(self, case: Case) -> Iterable[Writing]:
        return reviews.writings(case)

    def confidential_figures(self, calculation: Calculation, sought: Collection[Decimal]) -> Iterable[Secret]:
        return reviews.confidential_figures(calculation, sought)

    def totals(self, calculation: Calculation) -> Mapping[str, Decimal]:
        return {held.company.key: held.total for held in results.summary_of(calculation, None).companies}

    def approval_blockers(self, case: Case) -> Iterator[str]:
        yield from self._heard_a_projection(case)
        yield from reviews.unapplied_parameters(case)

    def _heard_a_projection(self, case: Case) -> Iterator[str]:
        if case.proposal and parameters_of(case.proposal).method.left_out:
            yield (
                "La audiencia se abrió sobre una proyección hecha sin el método de este ejercicio. Para oír a las "
                "empresas sobre el cálculo completo, archive este expediente y abra otro."
            )

    def versions(self, case: Case) -> Versions:
        return inputs.current_versions(case)

    def calculation_blockers(self, case: Case) -> Iterator[str]:
        if not inputs.inventories_of(case):
            yield f"Ninguna empresa ha enviado aún su inventario de {case.year}."
        corrected = CorrectionEntry.objects.filter(amendment__in=inputs.amendments_in_force(case))
        faults = inputs.corrected_now(case, corrected.values_list("code", flat=True)).faults
        if orphans := sorted({fault.code for fault in faults if fault.source is Source.CORRECTIONS}):
            yield f"Hay correcciones ajenas al inventario actual, que deben retirarse: {', '.join(orphans[:20])}."

    def calculate(self, year: int, versions: Versions, parameters: Tables, progress: Progress) -> Outcome:
        result = calculate(inputs.load_inputs(versions), Parameters(parameters, year), progress)
        sealed = Sealed.of(result)
        bulk = sealed.rows if needs_pieces(len(result.lines) + len(result.cautions)) else None
        return Outcome({c.company.key: c.total for c in result.companies}, sealed.digest, sealed.store, bulk)

    def stored_digest(self, calculation: Calculation) -> str:
        return stored_digest(calculation)

    def replay_differences(self, calculation: Calculation) -> Iterator[str]:
        def again() -> Result:
            parameters = Parameters(completed_tables(calculation.parameter_set), calculation.case.year)
            return calculate(inputs.load_inputs(calculation.inputs), parameters)

        return compare(_amounts(results.result_of(calculation, None)), lambda: _amounts(again()))

    def sources(self, versions: Versions) -> Iterator[Iterable[Audited]]:
        yield Upload.objects.filter(pk__in=[*inputs.uploads_read(versions), *versions["earlier_reports"]])
        yield Amendment.objects.filter(pk__in=versions["amendments"])
        yield Derivation.objects.filter(pk__in=[versions[factor] for factor in Derivation.Factor.values])

    def figures(self, calculation: Calculation) -> Mapping[str, str]:
        return wording.figures(results.summary_of(calculation, None))

    def fields(self, calculation: Calculation) -> Mapping[str, Figure]:
        return {**super().fields(calculation), **company_fields(calculation)}

    def item_field(self, calculation: Calculation, name: str) -> Figure | None:
        return installation_field(calculation, name)

    def text_layout(self, calculation: Calculation, edition: Edition) -> Layout:
        result = result_for_text(calculation)
        named = InstallationTables(result, edition, Placer(), inputs.regrouped_codes(calculation, result.changes))
        return resolution_layout(named, _rectified(calculation))

    def render(self, calculation: Calculation, editions: Sequence[Edition], progress: Progress) -> list[list[Rendered]]:
        result, rectified = results.result_of(calculation, None), _rectified(calculation)
        companies = {company.company.key for company in result.companies}
        regrouped = inputs.regrouped_codes(calculation, result.changes)
        rendered: list[list[Rendered]] = []
        for index, edition in enumerate(editions):
            rendered.append([])
            audience = edition.audience
            if audience.party and audience.party.key not in companies and edition.stage is not Stage.DRAFT:
                continue  # it has no figures of its own, and gets the public edition

            def advance(done: float, index: int = index) -> None:
                progress((index + done) / len(editions))

            name = f"{calculation.case.reference.replace('/', '-')}-{audience.slug}"
            pdf = resolution_pdf(result, edition, rectified, advance, regrouped)
            rendered[-1].append(Rendered(_TITLES[edition.stage], f"{edition.stage}-{name}.pdf", pdf, True))
            if audience != PUBLIC:
                workbook = annex_workbook(result, edition)
                title = f"Anexo II en hoja de cálculo: {_TITLES[edition.stage].lower()}"
                rendered[-1].append(Rendered(title, f"anexo-ii-{edition.stage}-{name}.xlsx", workbook, False))
        return rendered

    def source_files(self, case: Case) -> Iterable[tuple[str, StoredFile]]:
        return assessment.source_files(case)

    def parameter_faults(self, tables: Tables) -> Iterable[str]:
        return missing_values(tables)

    def inherit(self, user: User, case: Case, original: Calculation) -> None:
        copy_amendments(case, original)


def _rectified(calculation: Calculation) -> Comparison | None:
    original = calculation.case.rectifies
    return results.comparison_of(original.approved, calculation, None) if original and original.approved else None


def _granted(case: Case) -> list[tuple[Grant, str, bool]]:
    """Each with its words, and whether it comes from the resolution that is rectified."""
    inherited = inherited_grants(case)
    return [
        (grant, f"{label_of(grant.field)}: {shown_value(grant.field, grant.value)}", grant in inherited)
        for grant in {grant[:2]: grant for grant in granted_data(case)}.values()
    ]


def _amounts(result: Result) -> dict[str, Decimal | None]:
    amounts: dict[str, Decimal | None] = {f"Total de {c.company.key}": c.total for c in result.companies}
    for held in result.companies:
        amounts |= {f"Ajuste trienal de {a.year} de {held.company.key}": a.amount for a in held.adjustments}
    for line in result.lines:
        amounts |= {
            f"{name.upper()} de {line.installation.code}": getattr(line, name) for name in ("vi", "ri", "rom", "revu")
        }
    return amounts


TRANSMISSION = Transmission()
