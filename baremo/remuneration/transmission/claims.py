"""Claims on installations: each asks for one correction, and is valued against the proposal."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from django.urls import reverse

from baremo.allegations.claims import ClaimKind, Description, Request
from baremo.allegations.models import Point
from baremo.cases.models import Calculation, Case
from baremo.core.errors import UserError
from baremo.core.intake import Problem, Schema
from baremo.core.models import Party
from baremo.core.parameters.formulas import FormulaError
from baremo.core.text import identity
from baremo.remuneration.transmission.intake import corrections as files
from baremo.remuneration.transmission.models import CompanyFigures
from baremo.remuneration.transmission.rules.faults import Source, Uncalculable
from baremo.remuneration.transmission.rules.records import Correction
from baremo.remuneration.transmission.selectors.parameters import parameters_of
from baremo.remuneration.transmission.selectors.results import Estimator


def proposal_of(case: Case) -> Calculation:
    if case.proposal is None:
        raise UserError("Aún no hay una propuesta sobre la que alegar.")
    return case.proposal


def _corrections(requests: Sequence[Request]) -> list[Correction]:
    return [replace(files.stored_correction(*request[:3]), row=request.row) for request in requests]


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
        return [estimator.worth(_corrections(bundle)) for bundle in bundles]

    def describe(self, case: Case, party: Party, requests: Sequence[Request]) -> list[Description]:
        lines, described = _estimator(case, party, requests).lines, []
        for target, column, value, _ in requests:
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

    def assessment_url(self, point: Point) -> str:
        return reverse("transmission:assess_claims", args=[point.pk])
