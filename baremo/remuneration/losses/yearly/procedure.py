"""The yearly loss incentive, as a kind of expediente. The regulator itself resolves it (Circular 8/2025 art. 5.1)."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from baremo.cases.editions import Stage
from baremo.cases.models import Calculation, Case, State
from baremo.cases.models.cases import APPROVED, EDITABLE
from baremo.cases.procedures import Figure, Outcome, Progress, Secret, Task, Versions
from baremo.cases.wording import Wording
from baremo.core.decisions import compare
from baremo.core.formatting import euros
from baremo.core.models import Audited, Upload, User
from baremo.core.navigation import Crumb
from baremo.core.parameters.store import completed_tables
from baremo.core.parameters.values import Tables, Unconfirmed, unconfirmed_keys
from baremo.remuneration.losses import PROCEDURE_KEY, YEARLY_KEY
from baremo.remuneration.losses.base_procedure import IncentiveProcedure
from baremo.remuneration.losses.documents.wording import CONFIDENTIALITY, PLACEHOLDERS
from baremo.remuneration.losses.models import Extract
from baremo.remuneration.losses.rules.methods import YEARLY_LAG, YEARLY_YEARS
from baremo.remuneration.losses.selectors import inputs
from baremo.remuneration.losses.selectors.results import incentives_for
from baremo.remuneration.losses.services import sealing
from baremo.remuneration.losses.yearly import selectors
from baremo.remuneration.losses.yearly.documents import wording
from baremo.remuneration.losses.yearly.documents.resolution import Resolution
from baremo.remuneration.losses.yearly.rules import RULES_VERSION, incentive
from baremo.remuneration.losses.yearly.rules.records import Result
from baremo.remuneration.losses.yearly.rules.terms import KEYS, Terms, faulty_terms
from baremo.remuneration.losses.yearly.selectors import Sealed
from baremo.remuneration.losses.yearly.services import BALANCES_KIND


class YearlyLosses(IncentiveProcedure):
    key = YEARLY_KEY
    label = "Incentivo de pérdidas de la distribución, desde 2026"
    is_offered = False
    rules_version = RULES_VERSION
    panel_template = "losses/yearly/panel.html"
    passages = wording.PASSAGES
    placeholders = PLACEHOLDERS
    wording = Wording(total="Incentivo neto", calculate="Calcular el incentivo", confidentiality=CONFIDENTIALITY)
    editions = {
        Stage.DRAFT: ("Borrador de resolución", "borrador"),
        Stage.PROPOSAL: ("Propuesta de resolución", "propuesta"),
        Stage.RESOLUTION: ("Resolución", "resolucion"),
    }

    def panel_context(self, case: Case, user: User) -> dict[str, Any]:
        if not user.is_regulator:
            return {}
        upload = selectors.balances_upload(case.year)
        return {
            "metered": case.year - YEARLY_LAG,
            "upload": upload,
            "summed": len(selectors.to_be_summed(upload)),
            "hearing_due": _hearing_due(case),
            "settling": self.settling_context(case, user),
        }

    def tabs(self, case: Case, user: User) -> Iterator[Crumb]:
        if user.is_regulator:
            yield Crumb("Balances", BALANCES_KIND.url(case.year))

    def next_actions(self, case: Case, user: User) -> Iterator[Crumb]:
        if user.is_officer and case.is_editable and selectors.lacking_data(case.year):
            yield Crumb("Reunir los datos", BALANCES_KIND.url(case.year))
        yield from super().next_actions(case, user)

    def tasks(self, user: User) -> Iterator[Task]:
        if not inputs.handles_data(user):
            return
        for case in Case.objects.filter(procedure=self.key, state__in=EDITABLE):
            if case.officer_id == user.pk and (lacking := selectors.lacking_data(case.year)):
                yield Task(f"{case}: reunir los balances", lacking, BALANCES_KIND.url(case.year), _hearing_due(case))
            elif not user.is_regulator and case.state == State.INQUIRY and _sums_metering(case):
                yield from self.metering_task(case.year - YEARLY_LAG)

    def versions(self, case: Case) -> Versions:
        return selectors.current_versions(case.year)

    def uploads_in(self, versions: Versions) -> Iterable[Upload]:
        return selectors.uploads_in(versions)

    def sources(self, versions: Versions) -> Iterator[Iterable[Audited]]:
        yield (uploads := selectors.uploads_in(versions))
        yield Extract.objects.filter(upload__in=uploads).select_related("file")

    def calculation_blockers(self, case: Case) -> Iterable[str]:
        return filter(None, [selectors.lacking_data(case.year)])

    def calculate(self, year: int, versions: Versions, parameters: Tables, progress: Progress) -> Outcome:
        return sealing.outcome_of(_results(year, versions, parameters))

    def replay_differences(self, calculation: Calculation) -> Iterator[str]:
        tables = completed_tables(calculation.parameter_set)
        return compare(
            _amounts(Sealed(calculation).results),
            lambda: _amounts(_results(calculation.case.year, calculation.inputs, tables)),
        )

    def unconfirmed(self, calculation: Calculation) -> Sequence[Unconfirmed]:
        sealed = Sealed(calculation)
        return incentive.unconfirmed_in(sealed.results, sealed.terms)

    def may_read_unconfirmed(self, year: int, tables: Tables) -> Sequence[Unconfirmed]:
        return unconfirmed_keys(tables, year, KEYS)

    def proposal_blockers(self, calculation: Calculation) -> Iterator[str]:
        """Release 0.1.0 could approve these years by the hourly method."""
        yield from super().proposal_blockers(calculation)
        case = calculation.case
        hourly = Case.objects.filter(procedure=PROCEDURE_KEY, year=case.year, state__in=APPROVED).first()
        if hourly and not case.rectifies_id:
            yield f"El ejercicio {case.year} ya se aprobó en {hourly}. Solo puede cambiarlo una rectificación suya."

    def warnings(self, calculation: Calculation) -> list[str]:
        sealed = Sealed(calculation)
        return list(sealed.warnings(sealed.lines, names_others=True))

    def confidential_figures(self, calculation: Calculation, sought: Collection[Decimal]) -> Iterator[Secret]:
        for party, result in Sealed(calculation).lines:
            own = (*_figures(result).values(), result.bonus_cap, result.penalty_cap)
            for figure in set(map(abs, own)).intersection(sought):
                yield Secret(f"incentivo de {party.key}", euros(figure), party.key)

    def figures(self, calculation: Calculation) -> Mapping[str, str]:
        return wording.figures(calculation.case.year, incentives_for(None, calculation).count())

    def fields(self, calculation: Calculation) -> Mapping[str, Figure]:
        own = {
            f"empresa:{party.key}:{name}": Figure(
                f"{party.key}: {_LABELS[name]} (confidencial)", euros(figure), party.key, party.name
            )
            for party, result in Sealed(calculation).lines
            for name, figure in _figures(result).items()
        }
        return {**super().fields(calculation), **own}

    def document(self, calculation: Calculation) -> Resolution:
        return Resolution(calculation)

    def parameter_faults(self, tables: Tables) -> Iterable[str]:
        return faulty_terms(tables)


_LABELS = {"incentive": "incentivo", "individual": "importe individual", "remuneration": "retribución"}


def _figures(result: Result) -> dict[str, Decimal]:
    return {
        "incentive": result.incentive,
        "individual": result.individual.amount,
        "remuneration": result.balance.remuneration,
    }


def _amounts(results: Iterable[Result]) -> dict[str, Decimal]:
    return {
        f"{_LABELS[name].capitalize()} de {result.key}": figure
        for result in results
        for name, figure in _figures(result).items()
    }


def _results(year: int, versions: Versions, parameters: Tables) -> list[Result]:
    return incentive.calculate(selectors.load_balances(year, versions), Terms.of(parameters, year))


def _sums_metering(case: Case) -> bool:
    return bool(selectors.to_be_summed(selectors.balances_upload(case.year)))


def _hearing_due(case: Case) -> date | None:
    """Art. 5.1: before 15 November of the year before. For its first year, the Circular came after that day."""
    if case.year == YEARLY_YEARS.start or case.proposal_id or case.rectifies_id or case.has_ended:
        return None
    return date(case.year - 1, 11, 14)


YEARLY_LOSSES = YearlyLosses()
