"""Claims in transmission: each asks for one value, of an installation or beyond, and is valued against the proposal."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from django.urls import reverse

from baremo.allegations.claims import ClaimKind, Description, Request
from baremo.allegations.models import Decision, Point
from baremo.cases.models import Calculation, Case
from baremo.core.errors import UserError
from baremo.core.intake import Problem, Schema
from baremo.core.models import Party
from baremo.core.parameters.formulas import FormulaError
from baremo.core.text import identity
from baremo.remuneration.transmission.intake import corrections as files
from baremo.remuneration.transmission.intake import grants
from baremo.remuneration.transmission.models import CompanyFigures
from baremo.remuneration.transmission.rules.faults import Source, Uncalculable
from baremo.remuneration.transmission.rules.records import Correction
from baremo.remuneration.transmission.selectors import valuation
from baremo.remuneration.transmission.selectors.parameters import parameters_of
from baremo.remuneration.transmission.selectors.results import Estimator, figures_in, summary_of


def proposal_of(case: Case) -> Calculation:
    if case.proposal is None:
        raise UserError("Aún no hay una propuesta sobre la que alegar.")
    return case.proposal


def _corrections(requests: Sequence[Request]) -> list[Correction]:
    on_lines = (request for request in requests if not grants.is_beyond_inventory(request.field))
    return [replace(files.stored_correction(*request[:3]), row=request.row) for request in on_lines]


def _grants(requests: Sequence[Request]) -> list[grants.Grant]:
    return [grants.Grant(*request[:3]) for request in requests if grants.is_beyond_inventory(request.field)]


def claimable(case: Case, party_key: str) -> dict[str, grants.Claimable]:
    [held] = summary_of(proposal_of(case), [party_key]).companies
    return grants.claimable(held, parameters_of(proposal_of(case)))


def _vetted_beyond(case: Case, party: Party, request: Request) -> tuple[Request, list[Problem]]:
    try:
        if request.field not in claimable(case, party.key):
            raise UserError("No es un dato suyo ni un parámetro de la propuesta.")
        value = grants.checked(request.field, request.value, parameters_of(proposal_of(case)))
    except UserError as error:
        return request, [Problem(str(error), request.row, "valor", request.value)]
    return request._replace(target=party.key, value=value), []


def _estimator(case: Case, party: Party, requests: Sequence[Request]) -> Estimator:
    """It holds the party's lines alone, so another company's code is as unknown as one that does not exist."""
    return Estimator(proposal_of(case), [party.key], {request.target for request in requests})


class InstallationClaims(ClaimKind):
    def accepts(self, case: Case, party: Party) -> bool:
        return CompanyFigures.objects.filter(calculation=case.proposal, company=party.key).exists()

    def schema(self, case: Case) -> Schema:
        return files.claims_schema(parameters_of(proposal_of(case)))

    def vet(self, case: Case, party: Party, requests: Sequence[Request]) -> tuple[list[Request], list[Problem]]:
        estimator = _estimator(case, party, requests)
        spellings = {identity(request.target): request.target for request in reversed(requests)}
        spellings |= {key: line.installation.code for key, line in estimator.lines.items()}
        vetted, problems = [], []
        for request in requests:
            if grants.is_beyond_inventory(request.field):
                request, found = _vetted_beyond(case, party, request)
                vetted.append(request)
                problems += found
                continue
            request = request._replace(target=spellings[identity(request.target)])
            if request.field in files.COMPANY_VALUED:
                if request.field == "empresa" or identity(request.value) != identity(party.key):
                    message = f"Solo puede pedir un alta a su propio nombre ({party.key}), y no un cambio de titular."
                    problems.append(Problem(message, request.row, "valor", request.value))
                request = request._replace(value=party.key)
            vetted.append(request)
        rows = {request.target: request.row for request in vetted}
        try:
            estimator.effect(_corrections(vetted))
        except FormulaError:
            pass  # it may be claimed, although it cannot be valued until the company's data allow
        except Uncalculable as error:
            for fault in error.faults:
                unknown = fault.source is Source.CORRECTIONS and identity(fault.code) not in estimator.lines
                message = (
                    "No es una instalación suya de la propuesta."
                    if unknown and fault.column == "codigo"
                    else fault.message
                )
                problems.append(Problem(message, fault.row or rows.get(fault.code), fault.column, fault.code))
        return vetted, problems

    def worth(self, case: Case, party: Party, bundles: Sequence[Sequence[Request]]) -> list[Decimal | None]:
        estimator = _estimator(case, party, [request for bundle in bundles for request in bundle])
        return [
            valuation.recalculated_worth(proposal_of(case), _corrections(bundle), beyond)
            if (beyond := _grants(bundle))
            else estimator.worth(_corrections(bundle))
            for bundle in bundles
        ]

    def effort(self, case: Case, bundles: Sequence[Sequence[Request]]) -> int:
        runs = len({tuple(bundle) for bundle in bundles if _grants(bundle)})
        return runs and runs * figures_in(proposal_of(case), None).count()

    def worth_granted(self, case: Case, party: Party, decisions: Sequence[Decision]) -> Decimal | None:
        return valuation.worth_granted(case, decisions)

    def describe(self, case: Case, party: Party, requests: Sequence[Request]) -> list[Description]:
        lines, described = _estimator(case, party, requests).lines, []
        beyond = claimable(case, party.key) if _grants(requests) else {}
        for target, column, value, _ in requests:
            if grants.is_beyond_inventory(column):
                kind, label, now = beyond[column]
                proposed = files.shown_value(column, files.stored_value(column, now))
                described.append(Description(kind, label, proposed, files.shown_value(column, value)))
                continue
            line, name, proposed = lines.get(identity(target)), "", "—"
            if line:
                held = files.stored_value(column, getattr(line.installation, files.CORRECTABLE[column].attribute))
                name, proposed = line.installation.name, files.shown_value(column, held)
            described.append(
                Description(name, files.CORRECTABLE[column].label, proposed, files.shown_value(column, value))
            )
        return described

    def picker_url(self, point: Point) -> str:
        return reverse("transmission:pick_claims", args=[point.pk])

    def other_claims_url(self, point: Point) -> str:
        return reverse("transmission:other_claim", args=[point.pk])

    def assessment_url(self, point: Point) -> str:
        return reverse("transmission:assess_claims", args=[point.pk])
