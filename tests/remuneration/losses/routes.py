from datetime import date

from baremo.cases.models import State
from baremo.core.models import Party
from baremo.remuneration.losses.selectors.inputs import Input, in_force
from baremo.remuneration.losses.services import inputs
from tests.remuneration.losses import yearly
from tests.remuneration.losses.office import GOVERNED, Office, without_pdfs
from tests.routes import OFFICER, OWNER, PARTIES, STAFF, Routes, each

NAMESPACES = ("losses", "yearly_losses")


def expectations(desk):
    """«ree» is the system operator, and here a distributor too."""
    Party.objects.filter(key="REE").update(is_distributor=True)
    case = Office(desk, other="REE").open()
    breach = inputs.report_breach(desk.ree, Party.objects.get(key="REE"), date(GOVERNED, 5, 4), "envio", "Zarzamora")
    with without_pdfs():
        calculation = desk.advance(case, State.HEARING).proposal.pk
    [metering] = in_force(GOVERNED)[Input.METERING]
    theirs = [calculation, "REE"]
    yearly_case = yearly.open_case(desk, yearly.BALANCES.replace("VSE", "REE"))
    yearly.confirm_parameters(desk)
    with without_pdfs():
        yearly_calculation = desk.advance(yearly_case, State.HEARING).proposal.pk
    expected = {
        "yearly_losses:balances": ([2026], STAFF),
        "yearly_losses:add_balance": ([2026], OFFICER),
        "yearly_losses:edit_balance": ([2026, 2], OFFICER),
        "yearly_losses:template": ([2026, "xlsx"], STAFF),
        "yearly_losses:calculation": ([yearly_calculation], PARTIES),
        "yearly_losses:distributor": ([yearly_calculation, "REE"], OWNER),
        "losses:settlement_year": ([case.pk], OFFICER),
        "losses:index": ([], OWNER),
        **each("losses", "year breaches", [GOVERNED], OWNER),
        "losses:withdraw_breach": ([breach.pk], OFFICER | {"ree"}),
        "losses:add_distributor": ([GOVERNED], OFFICER),
        "losses:edit_distributor": ([GOVERNED, 2], OFFICER),
        "losses:input": ([GOVERNED, "medidas"], OWNER),
        "losses:template": ([GOVERNED, "medidas", "xlsx"], OWNER),
        "losses:withdraw": ([GOVERNED, "medidas", metering.pk], OFFICER | {"ree"}),
        "losses:calculation": ([calculation], PARTIES),
        **each("losses", "distributor flagged", theirs, OWNER),
        "losses:month": ([*theirs, 1], OWNER),
        "losses:day": ([*theirs, 1, 15], OWNER),
        "losses:hour": ([*theirs, 1, 15, 13], OWNER),
    }
    return Routes(
        expected,
        ("Zarzamora", "8.642,02", "8642", "16.101,88", "432.101", "637.531", "8.442,22", *yearly.SECRETS_OF_VSE),
    )
