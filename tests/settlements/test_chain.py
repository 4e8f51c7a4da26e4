"""From the other procedures into a settlement, and from a closing into the next year."""

import html
import re
from datetime import date
from decimal import Decimal as D

import pytest

from baremo.allegations.services import assessing
from baremo.cases.models import Case, State
from baremo.cases.services import opening
from baremo.core.errors import UserError
from baremo.core.navigation import Crumb
from baremo.deficit.models import Payment, Right
from baremo.deficit.selectors.rights import outstanding_at
from baremo.deficit.services import rights
from baremo.remuneration.transmission.models import CompanyFigures
from baremo.remuneration.transmission.services import decisions
from baremo.settlements.rules.records import Regime
from baremo.settlements.selectors.carried import Ledger
from baremo.settlements.selectors.surplus import proposed_releases
from baremo.settlements.services import approval, costs, payments, surplus
from tests.remuneration.losses.office import adopted_case
from tests.settlements.account import ACCOUNT, ask
from tests.settlements.office import Kind, Office, balances, moves

pytestmark = pytest.mark.usefixtures("no_pdfs")
ONE_MORE_BAY = D("53374.72")
"""47,339 of O&M · 1.1 · 1.025, the desk's θ and availability bonus."""


def totals(calculation):
    figures = CompanyFigures.objects.filter(calculation=calculation)
    return {found.company: D(found.total_cents) / 100 for found in figures}


def transport(amounts):
    return {(key, "transporte"): amount for key, amount in amounts.items()}


def rectify(desk, case, *changes):
    rectification = opening.open_rectification(desk.officer, case, Case.Ground.MATERIAL_ERROR, "Error sintético")
    desk.correct(rectification, *changes)
    return desk.advance(rectification, State.PUBLISHED)


def test_a_euro_goes_from_an_accepted_allegation_through_the_resolution_into_a_transfer(desk, today):
    today(2021, 2, 1)
    case = desk.case_in(State.HEARING)
    office = Office(desk, costs=transport(totals(case.proposal)))  # paid on account as proposed
    office.declare("VSE", 1, 5_000_000)
    office.settle(12)

    point = desk.allege(case, desk.ree, ("R-1", "unidades", "4"))
    decisions.decide(desk.officer, case, list(point.claims.all()), decisions.Action.ACCEPT, "Consta en el acta")
    assessing.answer_point(desk.officer, point, "estimada", "Consta en el acta")
    desk.advance(case, State.PUBLISHED)
    assert office.calculate(13).result.movements == ()  # it takes effect the day after

    today(2021, 2, 2)
    settlement = office.settle(13)
    assert moves(settlement.transfers.all()) == [("DEPOSITO", "REE", ONE_MORE_BAY)]
    page = desk.client(desk.ree).get(f"{settlement.get_absolute_url()}sujetos/REE/").text
    assert f'<a href="{case.get_absolute_url()}">Resolución {case.reference}' in page
    assert not office.settle(14).transfers.exists()


@pytest.mark.slow
def test_a_resolution_on_a_closed_year_enters_the_next_open_settlement_exactly_once(desk, today):
    today(2022, 2, 1)
    case = desk.case_in(State.PUBLISHED)
    on_account = totals(case.approved) | {"REE": totals(case.approved)["REE"] - 1000}
    closed = Office(desk, costs=transport(on_account))
    closed.declare("VSE", 1, sum(on_account.values()))
    closed.close()
    first, second = Office(desk, 2021, costs={}), Office(desk, 2022, costs={})
    for office in (first, second):
        office.declare("VSE", 1, 100_000)

    today(2022, 2, 2)
    rival = second.calculate(1)
    assert balances(first.settle(1))["REE"] == balances(rival)["REE"] == 1000
    with pytest.raises(UserError, match="han cambiado los costes"):
        approval.approve(desk.approver, rival)
    assert "REE" not in balances(second.settle(1))
    assert balances(first.settle(2))["REE"] == 0
    assert not closed.settle(15, Kind.APPEAL, "Recurso sintético").transfers.exists()

    rectify(desk, case, ("R-1", "unidades", "4"))
    today(2022, 3, 3)
    assert balances(second.settle(2))["REE"] == ONE_MORE_BAY
    assert balances(first.settle(3))["REE"] == balances(second.settle(3))["REE"] == 0


def test_a_year_settled_elsewhere_waits_for_what_was_paid_on_account(desk, today):
    today(2023, 7, 27)
    recognised = totals(desk.case_in(State.PUBLISHED).approved)
    today(2023, 8, 1)
    office = Office(desk, 2023, costs={})
    office.declare("VSE", 1, 100)
    assert "falta lo percibido a cuenta" in office.calculate(1).cautions[-1]
    [decision] = Ledger(office.year).unreckoned()
    costs.set_on_account(desk.officer, decision, recognised | {"REE": recognised["REE"] + 70})
    assert balances(office.settle(1)) == {"REE": -70, "VSE": -100}
    with pytest.raises(UserError, match="liquidado fuera de Baremo"):
        Office(desk, 2020)


@pytest.mark.parametrize("regime", Regime)
def test_a_loss_incentive_enters_once_an_order_adopts_it(desk, regime):
    office = Office(desk, 2021, regime, costs={})
    office.declare("REE", 1, 10_000)
    assert balances(office.calculate(6), "accrued") == {"REE": 0}
    case = adopted_case(desk)
    settlement = office.settle(6)
    assert balances(settlement, "collected") == {"REE": 0, "UFD": D("99.90"), "VSE": D("-4321.01")}
    assert case.get_absolute_url() in desk.client(desk.officer).get("/liquidaciones/2021/costes/").text


def closed_with(desk, income):
    """Costs of 1,200,000 for REE and 600,000 for UFD, with a limit of 36,000 on the shortfall."""
    yearly = {("REE", "transporte"): 1_200_000, ("UFD", "distribucion"): 600_000}
    office = Office(desk, costs=yearly, estimated_income=1_800_000)
    office.declare("VSE", 1, income)
    return office, office.close()


def next_year(desk, number=2021, income=100_000):
    office = Office(desk, number, costs={})
    office.declare("VSE", 1, income)
    return office


def test_a_euro_goes_from_a_closing_shortfall_to_next_years_annuity(desk, today):
    today(2021, 11, 26)
    _, closing = closed_with(desk, 1_770_000)
    right = Right.objects.get()
    assert (right.year, right.term, outstanding_at(2020)) == (2020, 5, 30_000)
    assert (closing.to_debt, closing.result.closing.toll_rise) == ({"REE": 20_000, "UFD": 10_000}, 0)
    assert right.get_absolute_url() in desk.client(desk.officer).get(closing.get_absolute_url()).text
    rights.set_terms(desk.officer, right, reason="Orden sintética", initial_rate=D(0), final_rate=D(0))

    # Without interest it is repaid at 6,000 a year, or 500 a month, before any other cost.
    office = next_year(desk, income=700)
    office.cost("VSE", "distribucion", 12_000)
    january = office.settle(1)
    assert balances(january, "collected") == {"REE": D("333.33"), "UFD": D("166.67"), "VSE": 200}
    assert moves(january.transfers.all()) == [("VSE", "REE", D("333.33")), ("VSE", "UFD", D("166.67"))]

    today(2021, 12, 3)
    office.pay(january.transfers.filter(payee__key="REE"), date(2021, 12, 1))
    assert dict(Payment.objects.values_list("party__key", "paid_on")) == {"REE": date(2021, 12, 1), "UFD": None}
    office.declare("VSE", 2, 100_000)
    assert office.settle(12).result.priority == 6000


def test_a_holder_is_paid_once_its_priority_costs_are_covered_and_a_default_made_good(desk, today):
    today(2020, 3, 30)
    rights.create_deficit_of_2013(desk.officer)
    office = next_year(desk, 2020, 1_000_000)
    office.pay(office.settle(1).transfers.all())
    assert not Payment.objects.exclude(paid_on=None).exists()
    office.declare("VSE", 2, 50_000_000)
    unpaid, *others = office.settle(2).transfers.all()
    today(2020, 5, 4)
    payments.declare_default(desk.officer, unpaid, D(1000))
    office.pay([*others, *unpaid.sequels.all()])
    assert not Payment.objects.exclude(paid_on=None).exists()
    office.pay([unpaid])
    today(2020, 5, 6)
    office.pay(office.year.transfers.filter(paid_on=None))
    assert list(Payment.objects.values_list("paid_on", flat=True)) == [date(2020, 5, 6)] * 10


def test_what_passes_the_limit_is_reported_and_carried_and_a_revision_pays_nobody_twice(desk, today):
    today(2021, 11, 26)
    closed, closing = closed_with(desk, 1_755_000)
    assert (closing.result.closing.toll_rise, outstanding_at(2020)) == (9000, 36_000)
    office = next_year(desk)
    assert balances(office.settle(1)) == {"REE": 6000, "UFD": 3000, "VSE": -100_000}
    closed.declare("VSE", 1, 1_758_000)
    assert balances(closed.settle(15, Kind.INSPECTION, "Acta sintética")) == {"REE": 2000, "UFD": 1000, "VSE": -3000}
    assert balances(office.settle(2)) == {"REE": -2000, "UFD": -1000, "VSE": 0}
    assert outstanding_at(2020) == 36_000


@pytest.mark.parametrize("income", [1_770_000, 1_800_000])
def test_a_closing_is_refused_if_its_year_has_another_right(desk, today, income):
    today(2021, 11, 26)
    origin = Crumb("Alta sintética", "")
    rights.create_shortfall(desk.officer, 2020, D(90_000), date(2021, 11, 1), {desk.parties["VSE"]: D(1)}, origin)
    with pytest.raises(UserError, match="sus titulares y porcentajes no son"):
        closed_with(desk, income)


def test_the_odd_euros_of_a_shortfall_are_not_lost(desk, today):
    today(2021, 11, 26)
    closed_with(desk, "1769993.70")
    assert outstanding_at(2020) == 30_000
    assert balances(next_year(desk).settle(1)) == {"REE": D("4.20"), "UFD": D("2.10"), "VSE": -100_000}


def test_a_surplus_released_as_proposed_reduces_debt_and_the_rest_is_the_next_years_income(desk, today):
    today(2021, 11, 26)
    closed_with(desk, 1_770_000)
    rights.set_terms(desk.officer, Right.objects.get(), reason="Orden sintética", initial_rate=D(0), final_rate=D(0))
    today(2022, 11, 25)
    closing = next_year(desk, income=31_000).close()
    # 25,000 are left after the annuity, and 18,000 would be owed at the end of 2022.
    assert (closing.result.closing.surplus, closing.repaid, outstanding_at(2022)) == (25_000, None, 18_000)
    office, right = next_year(desk, 2022, 0), Right.objects.get()
    assert [(found.destination, found.amount) for found in proposed_releases()] == [
        ("Amortización: Desajuste de 2020, a 31/12/2022", 18_000),
        ("Ingreso de 2022, desde el periodo 1", 7000),
    ]
    for amount, year, message in ((18_010, 2022, "solo se deberán 18.000"), (15, 2022, "decenas"), (10, 2021, "curso")):
        with pytest.raises(UserError, match=message):
            surplus.release_to_right(desk.officer, 2021, D(amount), "Orden sintética", year=year, right=right)
    for _ in range(2):
        [address, *_] = re.findall(r'href="([^"]*)">Preparar', desk.client(desk.officer).get(ACCOUNT).text)
        form = desk.client(desk.officer).get(html.unescape(address)).context["form"]
        ask(desk, html.unescape(address), **{field.name: field.value() for field in form})
    assert (outstanding_at(2022), proposed_releases()) == (0, [])
    repayments = office.year.transfers.filter(kind="amortizacion")
    assert (office.settle(1).income, repayments.count()) == (7000, 0)
    today(2023, 1, 10)
    assert office.settle(2).income == office.settle(3).income == 7000
    assert moves(repayments.all()) == [("DEPOSITO", "REE", 12_000), ("DEPOSITO", "UFD", 6000)]
    office.pay(repayments.all())
    assert {transfer.repayment.paid_on for transfer in repayments.all()} == {date(2023, 1, 10)}
