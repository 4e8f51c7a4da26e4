"""The claims beyond the inventory that an expediente has granted."""

from django.db.models import Q, QuerySet

from baremo.allegations.models import Decision
from baremo.cases.models import Calculation, Case
from baremo.remuneration.transmission.intake.grants import DATUM, INDEX, PARAMETER, Grant, completed
from baremo.remuneration.transmission.models import DroppedGrant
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


def inherited_grants(case: Case) -> list[Grant]:
    """A rectification keeps the original's, until an officer drops them."""
    if not (original := case.rectifies and case.rectifies.approved):
        return []
    dropped = set(DroppedGrant.objects.filter(case=case).values_list("company", "field"))
    return [grant for grant in sealed_grants(original) if grant[:2] not in dropped]


def granted_data(case: Case) -> list[Grant]:
    """In the order in which they apply."""
    grants, own = inherited_grants(case), _grants(granting(case, DATUM, INDEX))
    for held in summary_of(case.proposal, {g.company for g in own}).companies if own and case.proposal else ():
        grants += completed([grant for grant in own if grant.company == held.company.key], held.company)
    return grants
