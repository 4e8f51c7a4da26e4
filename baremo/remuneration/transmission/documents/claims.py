"""What the resolution prints under a point that has claims."""

from typing import NamedTuple

from django.conf import settings

from baremo.allegations.claims import Request, claim_kind
from baremo.allegations.documents import ShownPoint
from baremo.allegations.selectors import worths
from baremo.cases.confidential import REMOVED
from baremo.core.formatting import signed_euros
from baremo.core.output.placing import Placed
from baremo.remuneration.transmission.documents.installation_tables import InstallationTables


class AssessedClaims(NamedTuple):
    table: Placed | None
    worth: str


def assessed_claims(named: InstallationTables, point: ShownPoint) -> AssessedClaims:
    return AssessedClaims(named.claims(point), _worth(named, point))


def _worth(named: InstallationTables, point: ShownPoint) -> str:
    """One claim's worth gives away its installation's figures, so it is as public as the table of claims."""
    standing, allegation = point.standing, point.standing.point.allegation
    case, party = allegation.case, allegation.party
    if not standing.claims or party is None or (kind := claim_kind(case, party)) is None:
        return ""
    if point.is_withheld or not named.edition.shows("pretensiones", party.key):
        return f"Valor de lo pedido y de lo concedido: {REMOVED}."
    requests = [[Request.of(claim) for claim in standing.claims]]
    if named.edition.is_preview and kind.effort(case, requests) > settings.REQUEST_ROWS:
        return "(Su valor no se calcula en la vista previa.)"
    amounts = *worths(allegation, [standing.claims]), kind.worth_granted(case, party, list(standing.decisions.values()))
    asked, granted = ("no puede calcularse por separado" if n is None else f"vale {signed_euros(n)}" for n in amounts)
    return f"Por sí solo, y sobre el total de la propuesta, lo pedido {asked}, y lo concedido {granted}."
