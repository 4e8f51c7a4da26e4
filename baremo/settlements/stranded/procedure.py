"""An extraordinary plan (art. 18), as a kind of expediente. It also lists the ledger's tasks."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from django.urls import reverse
from msgspec import to_builtins

from baremo.cases.editions import Edition
from baremo.cases.eni.pieces import Nature, Record
from baremo.cases.models import Calculation, Case, DocumentType
from baremo.cases.models.cases import EDITABLE
from baremo.cases.procedures import Finding, Layout, Outcome, Procedure, Progress, Rendered, Task, Versions, Writing
from baremo.cases.wording import to_ministry
from baremo.core.audit import subject_of
from baremo.core.decisions import compare
from baremo.core.digests import digest_of
from baremo.core.errors import UserError
from baremo.core.formatting import euros, listing
from baremo.core.models import Audited, Party, StoredFile, User
from baremo.core.navigation import Crumb
from baremo.core.parameters.store import completed_tables, current_set, tables_of
from baremo.core.parameters.values import Tables
from baremo.settlements.stranded.decisions import CLOSINGS
from baremo.settlements.stranded.documents import report
from baremo.settlements.stranded.models import PlanRequest, PlanResult, PlanTerms
from baremo.settlements.stranded.rules import RULES_VERSION
from baremo.settlements.stranded.rules.plans import Assessment
from baremo.settlements.stranded.rules.terms import GENERATORS, YEARS
from baremo.settlements.stranded.selectors import plans, years
from baremo.settlements.stranded.selectors.calendar import open_year, why_not_open
from baremo.settlements.stranded.selectors.parties import generators


class ExtraordinaryPlan(Procedure):
    key = plans.PROCEDURE_KEY
    label = "Plan de financiación extraordinario (CTC)"
    reference_prefix = "CTC/DE"
    years = YEARS
    rules_version = RULES_VERSION
    panel_template = "stranded/panel.html"
    passages = report.PASSAGES
    placeholders = report.PLACEHOLDERS
    wording = to_ministry(
        "el informe",
        total="Valor del plan",
        calculate="Calcular el plan",
        confidentiality="La solicitud de la empresa y los pasajes marcados son siempre confidenciales.",
    )
    one_per_year = False

    def title(self, year: int) -> str:
        return f"Plan de financiación extraordinario con cargo a los CTC, desde {year}"

    def interested_parties(self) -> Iterable[Party]:
        return generators().values()

    def panel_context(self, case: Case, user: User) -> dict[str, Any]:
        return {
            "terms": case.plan_terms.last() if user.is_regulator else None,
            "request": plans.requests_for(user).filter(case=case).first(),
        }

    def next_actions(self, case: Case, user: User) -> Iterator[Crumb]:
        if user.is_officer and case.is_editable and not case.plan_terms.exists() and case.year == open_year():
            yield Crumb("Fijar las condiciones", reverse("stranded:terms", args=[case.pk]))

    def tasks(self, user: User) -> Iterator[Task]:
        if not user.is_regulator:
            return
        for case in plans.plan_cases().filter(officer=user, state__in=EDITABLE):
            for action in self.next_actions(case, user):
                yield Task(f"{case}: fijar las condiciones del plan", case.title, action.url)
        if user.is_officer and open_year():
            for request in plans.requests_for(user).filter(case=None):
                title = f"CTC: tramitar la solicitud {request.registry_number}"
                yield Task(title, request.party.name, reverse("stranded:plans"))
        if user.is_regulator and (year := open_year()) and (proposal := years.last_proposal(year)):
            url, is_current = proposal.get_absolute_url(), years.working(year).closing is not None
            if is_current and user.is_approver:
                yield Task(f"CTC: cerrar el ejercicio {year}", f"Lo propone {proposal.proposed_by}", url)
            elif not is_current and user.pk == proposal.proposed_by_id:
                why = proposal.return_reason or "Los datos han cambiado desde la propuesta."
                yield Task(f"CTC: proponer de nuevo el cierre de {year}", why, url)

    def search(self, user: User, query: str) -> Iterator[Finding]:
        for found in plans.requests_for(user).filter(registry_number__iexact=query):
            yield Finding(found.registry_number, f"Solicitud de plan de {found.party}", reverse("stranded:plans"))

    def writings(self, case: Case) -> Iterator[Writing]:
        if terms := case.plan_terms.last():
            url = reverse("stranded:terms", args=[case.pk])
            yield Writing("motivación del plan", terms.reasons, url, terms.party.key)
        for request in PlanRequest.objects.filter(case=case):
            label = f"solicitud {request.registry_number}"
            yield Writing(label, request.reasons, "", request.party.key, is_filed=True, is_withheld=True)

    def versions(self, case: Case) -> Versions:
        called = {party.key.upper() for party in case.parties.all()}
        return plans.plan_versions(case) | {"unheard": [key for key in GENERATORS if key not in called]}

    def calculation_blockers(self, case: Case) -> Iterator[str]:
        if why := why_not_open(case.year):
            yield f"Un plan solo puede empezar en el ejercicio abierto. {why}"
            return
        try:
            self.calculate(case.year, self.versions(case), tables_of(current_set()), lambda done: None)
        except UserError as error:
            yield str(error)

    def calculate(self, year: int, versions: Versions, parameters: Tables, progress: Progress) -> Outcome:
        plan = plans.assessed(year, versions, parameters)
        if versions["unheard"]:
            unheard = listing([GENERATORS[key] for key in versions["unheard"]])
            raise UserError(f"Falta añadir a {unheard}: hay que oír a todas las generadoras (art. 18.4).")
        content = to_builtins(plan)

        def store(calculation: Calculation) -> None:
            PlanResult.objects.create(calculation=calculation, assessment=content)

        return Outcome({plan.company: plan.value}, digest_of(content), store)

    def stored_digest(self, calculation: Calculation) -> str:
        return digest_of(
            PlanResult.objects.filter(calculation=calculation).values_list("assessment", flat=True).first()
        )

    def replay_differences(self, calculation: Calculation) -> Iterator[str]:
        def named(plan: Assessment) -> dict[str, Any]:
            return {"Valor": plan.value, "Anualidad": plan.instalment, "Disponible": plan.available} | plan.charges

        year, tables = calculation.case.year, completed_tables(calculation.parameter_set)
        sealed = named(plans.assessment_of(calculation))
        return compare(sealed, lambda: named(plans.assessed(year, calculation.inputs, tables)))

    def sources(self, versions: Versions) -> Iterator[Iterable[Audited]]:
        yield PlanTerms.objects.filter(pk=versions["terms"])

    def figures(self, calculation: Calculation) -> Mapping[str, str]:
        return report.figures(calculation)

    def text_layout(self, calculation: Calculation, edition: Edition) -> Layout:
        return report.report_layout(calculation, edition)

    def render(self, calculation: Calculation, editions: Sequence[Edition], progress: Progress) -> list[list[Rendered]]:
        """A generator that has nothing confidential in the expediente gets the public edition."""
        case = calculation.case
        concerned = {
            plans.terms_of(calculation).party_id,
            *case.allegations.filter(points__isnull=False).values_list("party", flat=True),
        }
        rendered: list[list[Rendered]] = []
        for index, edition in enumerate(editions):
            party = edition.audience.party
            if party and party.pk not in concerned and len(editions) > 1:
                rendered.append([])
                continue
            name = f"{edition.stage}-{case.reference.replace('/', '-')}-{edition.audience.slug}.pdf"
            pdf = report.report_pdf(calculation, edition)
            rendered.append([Rendered(report.TITLES[edition.stage], name, pdf, True)])
            progress((index + 1) / len(editions))
        return rendered

    def source_files(self, case: Case) -> Iterable[tuple[str, StoredFile]]:
        """A petition's files are documents of the expediente already."""
        return ()

    def records(self, case: Case, user: User) -> Iterator[Record]:
        for petition in plans.requests_for(user).filter(case=case):
            yield Record(
                key=subject_of(petition),
                title=f"Solicitud de {petition.party} ({petition.registry_number})",
                at=petition.entered_at,
                nature=Nature(DocumentType.PETITION, is_from_administration=False),
                facts=[("Causa", petition.get_ground_display()), ("Importe", euros(petition.value))],
                text=petition.reasons,
                files=list(petition.evidence.order_by("pk")),
            )

    def parameter_faults(self, tables: Tables) -> Iterator[str]:
        return CLOSINGS.parameter_faults(tables)

    def inherit(self, user: User, case: Case, original: Calculation) -> None:
        if why := why_not_open(case.year):
            raise UserError(f"El plan ya no se puede rectificar. {why}")
        terms = plans.terms_of(original)
        terms.pk, terms._state.adding, terms.case = None, True, case
        terms.save()


PLANS = ExtraordinaryPlan()
