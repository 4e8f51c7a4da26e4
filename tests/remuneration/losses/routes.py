from datetime import date

from baremo.cases.models import State
from baremo.core.models import Party
from baremo.remuneration.losses.selectors.inputs import Input, in_force
from baremo.remuneration.losses.services import inputs
from tests.remuneration.losses.office import YEAR, Office, without_pdfs
from tests.routes import OFFICER, OWNER, PARTIES, Routes, each

NAMESPACES = ("losses",)


def expectations(desk):
    """«ree» is the system operator, and here a distributor too."""
    Party.objects.filter(key="REE").update(is_distributor=True)
    case = Office(desk, other="REE").open()
    breach = inputs.report_breach(desk.ree, Party.objects.get(key="REE"), date(YEAR, 5, 4), "envio", "Zarzamora")
    with without_pdfs():
        calculation = desk.advance(case, State.HEARING).proposal.pk
    [metering] = in_force(YEAR)[Input.METERING]
    theirs = [calculation, "REE"]
    expected = {
        "losses:index": ([], OWNER),
        **each("losses", "year breaches", [YEAR], OWNER),
        "losses:withdraw_breach": ([breach.pk], OFFICER | {"ree"}),
        "losses:add_distributor": ([YEAR], OFFICER),
        "losses:edit_distributor": ([YEAR, 2], OFFICER),
        "losses:input": ([YEAR, "medidas"], OWNER),
        "losses:template": ([YEAR, "medidas", "xlsx"], OWNER),
        "losses:withdraw": ([YEAR, "medidas", metering.pk], OFFICER | {"ree"}),
        "losses:calculation": ([calculation], PARTIES),
        **each("losses", "distributor flagged", theirs, OWNER),
        "losses:month": ([*theirs, 1], OWNER),
        "losses:day": ([*theirs, 1, 15], OWNER),
        "losses:hour": ([*theirs, 1, 15, 13], OWNER),
    }
    return Routes(expected, ("Zarzamora", "8.642,02", "8642", "16.101,88", "432.101", "637.531", "8.442,22"))
