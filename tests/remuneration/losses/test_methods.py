"""The year chooses the method, and an officer the year in which the incentive is settled."""

from datetime import date
from decimal import Decimal as D
from unittest.mock import patch

import pytest
from django.core.exceptions import PermissionDenied

from baremo.cases.decisions import CALCULATIONS
from baremo.cases.models import State
from baremo.cases.procedures import procedure_of
from baremo.cases.services import opening, transitions
from baremo.core.errors import UserError
from baremo.core.models import Party
from baremo.remuneration.losses.procedure import LOSSES
from baremo.remuneration.losses.selectors.adopted import adopted_incentives
from baremo.remuneration.losses.services.settling import state_settlement_year
from baremo.settlements.selectors.costs import recognitions
from tests.api.calls import Caller
from tests.remuneration.losses import yearly
from tests.remuneration.losses.builders import METERING, WINTER_DAY, WORKED, flat_rows, price_table
from tests.remuneration.losses.office import Office
from tests.settlements.office import Office as SettlementsOffice
from tests.settlements.office import balances


def test_the_year_chooses_the_method(desk):
    opened = {year: opening.open_case(desk.officer, LOSSES, year) for year in (2011, 2015, 2016, 2025, 2026, 2031)}
    assert [year for year, case in opened.items() if case.procedure == "yearly_losses"] == [2026, 2031]
    assert [year for year, case in opened.items() if "(simulación)" in case.title] == [2016, 2025]
    assert [year for year, case in opened.items() if not case.wording.is_adopted_by_order] == [2026, 2031]
    for year in (2010, 2032):
        with pytest.raises(UserError, match="entre 2011 y 2031"):
            opening.open_case(desk.officer, LOSSES, year)


@pytest.mark.parametrize(("year", "is_simulation"), [(2014, False), (2015, True), (2025, True)])
def test_the_command_labels_a_simulation(command, year, is_simulation):
    day = date(year, 1, 15)
    files = {"metering": METERING + flat_rows(day), "prices": price_table(day)}
    assert command.all(**files)["simulacion"] is is_simulation
    assert ("(simulación)" in command.output(**files)) is is_simulation


def test_a_simulation_says_so_and_cannot_be_heard(desk, office):
    case, client = desk.advance(office.open(), State.PROPOSAL), desk.client(desk.officer)
    calculation = case.latest_calculation()
    for path in ("", "UFD/", "UFD/1/", "UFD/1/15/13/"):
        assert "Es una simulación" in client.get(calculation.get_absolute_url() + path).text
    assert Caller(desk.officer).read(f"calculos/{calculation.pk}")["proyeccion"]
    with pytest.raises(UserError, match="solo rigió hasta 2015"):
        transitions.start_hearing(desk.officer, case, 20)


@pytest.mark.slow
def test_what_the_first_release_approved_by_the_hourly_method_stands_until_it_is_rectified(desk, no_proposals):
    office = Office(desk, year=2025)
    with patch.object(LOSSES, "for_year", lambda year: LOSSES), patch.object(LOSSES, "proposal_blockers", lambda _: ()):
        case = office.adopt(office.open())
    assert "Es una simulación" not in desk.client(desk.ufd).get(f"{case.approved.get_absolute_url()}UFD/").text
    assert (CALCULATIONS.replay(case.approved).differences, LOSSES.unconfirmed(case.approved)) == ([], [])
    assert [(adopted.case, adopted.year) for adopted in adopted_incentives()] == [(case, 2026)]

    yearly.confirm_parameters(desk)
    with pytest.raises(UserError, match=f"ya se aprobó en {case}"):
        desk.advance(yearly.open_case(desk), State.HEARING)
    later = desk.advance(opening.open_rectification(desk.officer, case, "error", "Otro método."), State.RESOLVED)
    assert procedure_of(later).totals(later.approved) == {"UFD": D("47934.84"), "VSE": -21_762}


@pytest.mark.slow
def test_two_incentives_settled_in_one_year_add_up_and_none_moves_out_of_a_closed_year(desk, no_proposals, today):
    today(2016, 11, 21)
    first, second = (office.adopt(office.open()) for office in (Office(desk, year=2013), Office(desk)))
    with pytest.raises(PermissionDenied):
        state_settlement_year(desk.approver, first, 2015, "Orden sintética")
    for year in (2013, 2018):
        with pytest.raises(UserError, match="entre 2014 y 2017"):
            state_settlement_year(desk.officer, first, year, "Orden sintética")
    state_settlement_year(desk.officer, first, 2015, "Orden sintética")
    assert [(found.year, found.amounts) for found in recognitions()] == [
        (2015, {"UFD": D("399.60"), "VSE": D("-17284.04")})
    ]

    settlements = SettlementsOffice(desk, 2015, costs={("REE", "transporte"): 116_884}, estimated_income=10**6)
    settlements.declare("REE", 1, 100_000)
    assert balances(settlements.settle(12), "collected")["UFD"] == D("399.60")
    state_settlement_year(desk.officer, second, 2016, "La orden dice 2016")  # an open year takes it back
    settlements.declare("REE", 1, D("108441.78"))
    assert balances(settlements.settle(13), "collected")["VSE"] == D("-8642.02")
    settlements.close()
    with pytest.raises(UserError, match="se pagaría dos veces"):
        state_settlement_year(desk.officer, first, 2016, "Demasiado tarde")


@pytest.mark.parametrize(
    ("given", "third", "is_shown"),
    [("", 0, False), (1_500_000, 0, False), ("", 10, False), ("", 500_000, True)],
    ids=["summed", "given as the sum", "a tiny third", "three"],
)
def test_an_hours_formula_shows_no_distributor_the_others_consumption(
    desk, governed, no_proposals, given, third, is_shown
):
    """UFD consumes 1,000,000 kWh an hour, and VSE 500,000."""
    if third:
        Party.objects.filter(key="REE").update(is_distributor=True)
        governed.metering += flat_rows(WINTER_DAY, "REE", third + 1, third)
        governed.distributors += "REE,1000,,\n"
    system = WORKED["system"].replace(",500000,50000000", f",31415,{given}")
    with patch.dict(WORKED, system=system):
        url = f"{desk.advance(governed.open(), State.HEARING).proposal.get_absolute_url()}UFD/1/15/13/"
    everyone = f"{1_500_000 + third:,}".replace(",", ".")
    assert f"31.415 · 1.000.000 / {everyone}" in desk.client(desk.officer).get(url).text
    page = desk.client(desk.ufd).get(url).text
    assert [figure in page for figure in (everyone, "31.415")] == [is_shown] * 2
