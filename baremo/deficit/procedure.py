"""The report on a right's rates, as a kind of expediente."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import msgspec

from baremo.cases.editions import Edition, Stage
from baremo.cases.models import Calculation, Case
from baremo.cases.procedures import Deadline, Layout, Outcome, Procedure, Progress, Rendered, Secret, Versions
from baremo.cases.wording import to_ministry
from baremo.core.decisions import compare
from baremo.core.digests import digest_of
from baremo.core.formatting import number
from baremo.core.models import Audited, Party, StoredFile, Upload, User
from baremo.core.money import apportion
from baremo.core.parameters.store import completed_tables
from baremo.core.parameters.values import SCALARS, Scalars, Tables
from baremo.deficit.documents import report
from baremo.deficit.models import InitialShare, RateInputs, Right, SealedProposal, Terms
from baremo.deficit.rules import RULES_VERSION, YEARS
from baremo.deficit.rules.proposal import Proposal, propose
from baremo.deficit.rules.rates import report_due
from baremo.deficit.rules.schedule import in_euros
from baremo.deficit.selectors import reports

_TITLES = {Stage.DRAFT: "Borrador del informe", Stage.PROPOSAL: "Informe en audiencia", Stage.RESOLUTION: "Informe"}


class RatesReport(Procedure):
    key = reports.PROCEDURE_KEY
    label = "Tipos de interés e importes de un déficit"
    reference_prefix = "INF/DE"
    years = YEARS
    parameter_prefix = "deficit."
    is_signed = False
    rules_version = RULES_VERSION
    panel_template = "deficit/panel.html"
    passages = report.PASSAGES
    placeholders = report.PLACEHOLDERS
    wording = to_ministry(
        "el informe",
        total="Valor base",
        calculate="Calcular los tipos",
        confidentiality="Las cifras de cada comparador y los pasajes marcados son siempre confidenciales.",
    )

    def title(self, year: int) -> str:
        return f"Tipos de interés e importes del {str(Right(year=year)).lower()}"

    def deadline(self, year: int) -> Deadline:
        return Deadline(report_due(year), "Real Decreto 1054/2014, art. 13.5")

    def interested_parties(self) -> Iterable[Party]:
        return ()  # the financiers join with the first calculation, which knows the year

    def panel_context(self, case: Case, user: User) -> dict[str, Any]:
        right, inputs = Right.objects.filter(year=case.year).first(), reports.inputs_of(case)
        return {
            "right": right,
            "terms": right and right.terms_in_force(),
            "quotes": reports.quotes_of(case),
            "bond": reports.bond_of(case.year, inputs),
            "given": inputs.decimals()[0] if inputs else {},
        }

    def confidential_figures(self, calculation: Calculation, sought: Collection[Decimal]) -> Iterator[Secret]:
        derived = reports.proposal_of(calculation).initial
        for comparator in derived.comparators if derived else ():
            roundings = {
                round(value, places) for value in (comparator.share, comparator.spread) for places in range(2, 6)
            }
            for figure in roundings.intersection(sought):
                yield Secret(f"cifras del comparador {comparator.key}", f"{number(figure)} %", comparator.key)

    def versions(self, case: Case) -> Versions:
        return reports.current_versions(case)

    def calculation_blockers(self, case: Case) -> Iterator[str]:
        versions = self.versions(case)
        if versions["terms"] is None:
            yield f"Aún no existe el derecho de cobro de {case.year}."
            return
        basis = reports.basis_of(versions)
        if not basis.quotes and None in (basis.initial_rate, basis.final_rate):
            yield "Envíe las cotizaciones, o indique los dos tipos de interés."
        elif basis.final_rate is None and basis.final_spread is None and case.year != YEARS[0]:
            yield "Indique el diferencial del tipo final, que fija la orden de peajes y cargos."

    def calculate(self, year: int, versions: Versions, parameters: Tables, progress: Progress) -> Outcome:
        basis = reports.basis_of(versions)
        proposal = propose(basis, Scalars(parameters[SCALARS]))
        content = msgspec.json.decode(msgspec.json.encode(proposal))

        def store(calculation: Calculation) -> None:
            SealedProposal.objects.create(calculation=calculation, content=content)

        return Outcome(apportion(in_euros(proposal.schedule.base_value), basis.shares), digest_of(content), store)

    def stored_digest(self, calculation: Calculation) -> str:
        return digest_of(
            SealedProposal.objects.filter(calculation=calculation).values_list("content", flat=True).first()
        )

    def replay_differences(self, calculation: Calculation) -> Iterator[str]:
        def named(proposal: Proposal) -> dict[str, Any]:
            figures = {self.placeholders[name]: text for name, text in report.figures(proposal).items()}
            return figures | {"El calendario de pagos": [proposal.schedule.final]}

        parameters = Scalars(completed_tables(calculation.parameter_set)[SCALARS])
        sealed = named(reports.proposal_of(calculation))
        return compare(sealed, lambda: named(propose(reports.basis_of(calculation.inputs), parameters)), str)

    def sources(self, versions: Versions) -> Iterator[Iterable[Audited]]:
        yield Terms.objects.filter(pk=versions["terms"])
        yield InitialShare.objects.filter(right__terms=versions["terms"] or 0)
        yield Upload.objects.filter(pk=versions["quotes"])
        yield RateInputs.objects.filter(pk=versions["inputs"])

    def parameter_faults(self, tables: Tables) -> Iterator[str]:
        scalars = Scalars(tables[SCALARS])
        yield from scalars.faults("deficit.plazo", YEARS, 1, 100)
        yield from scalars.faults("deficit.comparadores", YEARS, 1)
        yield from scalars.faults("deficit.diferencial_final", YEARS[:1], -10_000, 10_000)

    def figures(self, calculation: Calculation) -> Mapping[str, str]:
        return report.figures(reports.proposal_of(calculation))

    def text_layout(self, calculation: Calculation, edition: Edition) -> Layout:
        return report.report_layout(
            reports.proposal_of(calculation), reports.financiers(calculation.case.year), edition
        )

    def render(self, calculation: Calculation, editions: Sequence[Edition], progress: Progress) -> list[list[Rendered]]:
        """A party gets the public edition, and reads its own weight on the calculation's page."""
        proposal, case = reports.proposal_of(calculation), calculation.case
        names = reports.financiers(case.year)

        def files(edition: Edition) -> list[Rendered]:
            if edition.audience.party and edition.stage is not Stage.DRAFT:
                return []
            name = f"{_TITLES[edition.stage].split()[0].lower()}-{case.reference.replace('/', '-')}"
            content = report.report_pdf(proposal, names, edition)
            return [Rendered(_TITLES[edition.stage], f"{name}-{edition.audience.slug}.pdf", content, True)]

        return [files(edition) for edition in editions]

    def source_files(self, case: Case) -> Iterator[tuple[str, StoredFile]]:
        if quotes := reports.quotes_of(case):
            yield f"Cotizaciones, versión {quotes.version}", quotes.file


RATES_REPORT = RatesReport()
