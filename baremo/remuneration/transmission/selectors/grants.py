"""The claims beyond the inventory that an expediente has granted."""

from typing import Any

from django.db.models import Q, QuerySet

from baremo.allegations.models import Decision
from baremo.cases.models import Calculation, Case
from baremo.core.text import identity
from baremo.core.uploads.selectors import stored_rows
from baremo.remuneration.transmission.intake.companies import COMPANIES, UNAVAILABILITY
from baremo.remuneration.transmission.intake.grants import DATUM, INDEX, PARAMETER, Grant, completed
from baremo.remuneration.transmission.selectors.results import summary_of


def granting(case: Case, *prefixes: str) -> QuerySet[Decision]:
    fields = Q(*(("claim__field__startswith", prefix) for prefix in prefixes), _connector=Q.OR)
    found = Decision.objects.filter(fields, claim__point__allegation__case=case, undone_at=None)
    return found.exclude(outcome=Decision.Outcome.REJECTED).order_by("pk")


def _grants(decisions: QuerySet[Decision]) -> list[Grant]:
    return [Grant(*row) for row in decisions.values_list("claim__target", "claim__field", "value")]


def granted_parameters(case: Case) -> list[Grant]:
    return _grants(granting(case, PARAMETER))


def sealed_grants(calculation: Calculation) -> list[Grant]:
    return [Grant(*row) for row in calculation.inputs.get("grants", ())]


def granted_data(case: Case, files: dict[str, Any]) -> list[Grant]:
    """In the order in which they apply. A rectification keeps the original's, unless it has changed that cell."""
    grants = []
    if original := case.rectifies and case.rectifies.approved:
        grants = [g for g in sealed_grants(original) if _cell(files, g) == _cell(original.inputs, g)]
    own = _grants(granting(case, DATUM, INDEX))
    for held in summary_of(case.proposal, {g.company for g in own}).companies if own and case.proposal else ():
        grants += completed([grant for grant in own if grant.company == held.company.key], held.company)
    return grants


def _cell(files: dict[str, Any], grant: Grant) -> list[object]:
    name = grant.field.partition(".")[2]
    schema = COMPANIES if grant.field.startswith(DATUM) else UNAVAILABILITY
    rows = (row.values for row in stored_rows(files[schema.name], schema))
    own = [values for values in rows if identity(values["empresa"]) == identity(grant.company)]
    if schema is COMPANIES:
        return [values[name] for values in own if name in values]
    return [values["indisponibilidad"] for values in own if f"{values['familia']}.{values['anio']}" == name]
