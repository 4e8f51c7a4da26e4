"""The report on a right's rates, as a kind of expediente."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import msgspec

from baremo.cases.editions import Edition, Stage
from baremo.cases.models import Calculation, Case
from baremo.cases.procedures import Deadline, Outcome, Procedure, Progress, Rendered, Versions
from baremo.cases.wording import to_ministry
from baremo.core.digests import digest_of
from baremo.core.errors import UserError
from baremo.core.models import Party, StoredFile, User
from baremo.core.money import apportion
from baremo.core.parameters.store import scalars_of
from baremo.core.parameters.values import SCALARS, Scalars, Tables
from baremo.deficit.documents import report
from baremo.deficit.models import Right, SealedProposal
from baremo.deficit.rules import RULES_VERSION, YEARS
from baremo.deficit.rules.proposal import propose
from baremo.deficit.rules.rates import report_due
from baremo.deficit.rules.schedule import in_euros
from baremo.deficit.selectors import reports

_TITLES = {Stage.DRAFT: "Borrador del informe", Stage.PROPOSAL: "Informe en audiencia", Stage.RESOLUTION: "Informe"}


class RatesReport(Procedure):
    key = reports.PROCEDURE_KEY
    label = "Tipos de interés e importes de un déficit"
    reference_prefix = "INF/DE"
    years = YEARS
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
            "given": inputs.decimals()[0] if inputs else {},
        }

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
        parameters = scalars_of(calculation.parameter_set)
        try:
            replayed = propose(reports.basis_of(calculation.inputs), parameters)
        except UserError as error:
            yield f"Las reglas actuales no pueden calcularlo: {error}"
            return
        sealed = reports.proposal_of(calculation)
        before, now = report.figures(sealed), report.figures(replayed)
        for name in before:
            if before[name] != now[name]:
                yield f"{self.placeholders[name]}: sellado {before[name]}; ahora {now[name]}."
        if sealed.schedule.final != replayed.schedule.final:
            yield "El calendario de pagos no coincide con el sellado."

    def figures(self, calculation: Calculation) -> Mapping[str, str]:
        return report.figures(reports.proposal_of(calculation))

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
