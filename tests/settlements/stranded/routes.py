"""A closed year in which Endesa has something of everything, an open one, and a plan in its hearing."""

from baremo.cases.models import State
from tests.routes import OFFICER, OWNER, PARTIES, STAFF, Routes, each
from tests.settlements.stranded.office import Office

NAMESPACES = ("stranded",)
SECRETS = ("secreto", "TERUEL", "777.111", "1.234.567", "1.663.860", "Fenosa, S.A.</a>")


def expectations(desk):
    office = Office(desk)
    office.fill()
    office.close()
    office.fill(1999)
    case = office.plan(State.HEARING, office.request())
    expected = {
        **each("stranded", "index plans", [], PARTIES),
        **each("stranded", "year", [1998], PARTIES),
        **each("stranded", "company", [1998, "ENDESA"], OWNER),
        **each("stranded", "figures propose", [1999], OFFICER),
        **each("stranded", "close send_back", [1999], {"approver"}),
        **each("stranded", "data", [1998, "carbon"], STAFF),
        **each("stranded", "template", [1999, "carbon", "xlsx"], STAFF),
        **each("stranded", "row", [1999, "mercado", 0, 0], OFFICER),
        **each("stranded", "request", [], {"ree", "ufd"}),
        **each("stranded", "open_plan", [], OFFICER),
        **each("stranded", "terms", [case.pk], OFFICER),
        **each("stranded", "calculation", [case.proposal_id], PARTIES),
    }
    return Routes(expected, SECRETS)
