"""The surplus account, and the debt that counts at a closing."""

from decimal import Decimal as D

import pytest

from baremo.core import countersignatures, integrity
from baremo.core.errors import UserError
from baremo.core.models import Countersignature
from baremo.deficit.selectors.rights import outstanding_at
from baremo.deficit.services import rights
from baremo.settlements import rules
from baremo.settlements.decisions import SETTLEMENTS
from baremo.settlements.models import Release
from baremo.settlements.rules.records import Account, Concept, Cost, Inputs, Regime
from baremo.settlements.rules.sharing import settle
from baremo.settlements.selectors import inputs
from baremo.settlements.selectors.surplus import proposed_releases, surpluses
from baremo.settlements.services import approval, reviews, surplus
from baremo.settlements.services.surplus_acts import ReleaseAnnulment
from tests.settlements.account import ACCOUNT, ask, declare, left, split_office
from tests.settlements.office import Kind, Office, moves
from tests.support import tamper

pytestmark = pytest.mark.usefixtures("no_pdfs")
MILLION, ORDER = D(10**6), "Orden sintética"
ANNUITY = D(277_761_010)
"""Of the 2013 right, as the tariff orders print it."""


def millions(text):
    return D(text) * MILLION


def release(office, from_year, amount, period=1):
    return surplus.release_to_income(office.officer, from_year, D(amount), ORDER, year=office.year, period=period)


def closed_with_1000_over(desk):
    office = Office(desk)
    office.declare("VSE", 1, 8200)
    office.close()
    return office


@pytest.mark.slow
def test_2020_to_2024_give_the_published_results_and_prepay_nothing(desk, today):
    """The results and releases are the CNMC's. Income and costs are synthetic, and so is the closing of 2020."""

    def published(amount, figure):
        return abs(amount - millions(figure)) <= millions("0.1")

    def year(number, costs, kind=Office):
        today(number + 1, 11, 20)
        return kind(desk, number, costs=costs, estimated_income=millions(18_000))

    def renewables(all_costs):
        return {("UFD", "renovables"): millions(all_costs) - ANNUITY}

    today(2020, 1, 2)
    rights.create_deficit_of_2013(desk.officer)
    surplus.set_opening_balance(desk.officer, 2018, millions("510.55"), "Superávit de 2014 a 2018")

    office = year(2020, renewables("16487.23"))  # eleven twelfths are 15,113.3
    release(office, 2018, millions("506.2"), period=11)
    office.declare("VSE", 1, millions(13_090))
    assert office.calculate(10).income == millions(13_090)
    assert published(office.settle(11).result.mismatch, "-1517")
    office.declare("VSE", 12, millions("2973.28"))
    office.close()

    office = year(2021, renewables(17_000))
    office.declare("VSE", 1, millions("17772.4"))
    assert office.close().result.closing.surplus == millions("772.4")

    office = year(2022, renewables("14233.46"), split_office)
    release(office, 2021, millions("772.4"))
    declare(office, "VSE", 1, cargos=millions("18017.47"))
    assert published(office.settle(12).result.mismatch, "4556.43")
    declare(office, "VSE", 13, cargos=millions("1633.69"))
    assert office.close().result.closing.surplus == millions("6190.1")

    networks = {("REE", "transporte"): millions(1500), ("UFD", "distribucion"): millions(5400)}
    office = year(2023, networks | renewables(9000), split_office)
    release(office, 2022, millions("6190.1"))
    tolls = {"peaje_transporte": millions("1930.86"), "peaje_distribucion": millions("6784.86")}
    declare(office, "VSE", 1, **tolls, cargos=millions("4897.06"))
    result = office.close().result
    for stream, figure in zip(result.streams, ("430.8", "1384.8", "2087.1"), strict=True):
        assert published(stream.result, figure)
    assert published(result.closing.surplus, "3902.9")
    assert result.closing.toll_rise == 0

    today(2024, 12, 20)
    office = split_office(desk, 2024, costs=renewables(15_000), estimated_income=millions(14_400))
    release(office, 2023, millions("1478.05"))
    assert published(left()[2023], "2424.83")
    today(2025, 11, 20)
    release(office, 2023, millions("1898.1") - millions("1478.05"), period=15)
    release(office, 2018, left()[2018], period=15)
    release(office, 2020, millions("86.6") - millions("4.35"), period=15)
    declare(office, "VSE", 1, cargos=millions(15_000) - millions("1402.9"), otras_aportaciones=millions(300))
    assert published(office.close().result.closing.surplus, "881.7")

    assert [number for number, balance in left().items() if balance] == [2023, 2024]
    assert outstanding_at(2024) == 1_052_652_650
    assert proposed_releases() == []  # nothing is owed from 2014 on, and no year is open


def test_the_2013_right_raises_no_toll_and_replay_names_the_rule_that_said_it_did(desk, today, monkeypatch):
    today(2026, 11, 20)
    rights.create_deficit_of_2013(desk.officer)
    costs = {("REE", "transporte"): millions(14_600) - ANNUITY}
    office = Office(desk, 2025, costs=costs, estimated_income=millions(14_400))
    office.declare("VSE", 1, millions(14_400))
    office.settle(14)
    closing = office.calculate(15, Kind.DEFINITIVE).result.closing
    assert (closing.total_financed, closing.toll_rise) == (millions(200), 0)

    with monkeypatch.context() as as_first_released:
        as_first_released.setattr(rules, "VERSION", "1")
        as_first_released.setattr(inputs, "debt_before", lambda year: (outstanding_at(year), D(0)))
        sealed = office.settle(15, Kind.DEFINITIVE)
    assert sealed.result.closing.toll_rise == millions(200) + outstanding_at(2025) - millions(720)
    replay = SETTLEMENTS.replay(sealed)
    assert replay.explained_by == [rules.DEBT_SINCE_2014]
    assert any(line.startswith("Deben subir los peajes") for line in replay.differences)


def test_a_release_waits_for_an_approver_and_never_overdraws(desk, today):
    today(2021, 11, 26)
    closed = closed_with_1000_over(desk)
    office, client = Office(desk, 2021, costs={}), desk.client(desk.officer)
    office.declare("VSE", 1, 50)
    assert (office.settle(1).income, left()[2020]) == (50, 1000)

    form, address = {"from_year": 2020, "provision": ORDER, "to_year": 2021, "period": 3}, f"{ACCOUNT}liberar/ingreso/"
    assert "solo quedan 1.000,00" in client.post(address, form | {"amount": "1.000,01"}).text
    assert not Countersignature.objects.exists()
    for amount in ("600", "500"):
        client.post(address, form | {"amount": amount})
    assert not Release.objects.exists()
    first, second = countersignatures.pending().order_by("pk")
    draft = office.calculate(3)
    countersignatures.give(desk.approver, first)
    assert "solo quedan 400,00" in desk.client(desk.approver).get(second.get_absolute_url()).text
    with pytest.raises(UserError, match="solo quedan 400,00"):
        countersignatures.give(desk.approver, second)
    countersignatures.refuse(desk.approver, second, "No alcanza")
    with pytest.raises(UserError, match="el superávit liberado"):
        approval.approve(desk.approver, draft)
    assert [office.settle(period).income for period in (2, 3)] == [50, 650]
    with pytest.raises(UserError, match="un ejercicio posterior"):
        release(closed, 2020, 1)

    ask(desk, f"{ACCOUNT}{Release.objects.get().pk}/anular/", reason="Era de otro año")
    assert (office.settle(4).income, left()[2020]) == (50, 1000)

    mistaken = surplus.release_to_party(desk.officer, 2020, D(999), ORDER, year=office.year, party=desk.parties["UFD"])
    surplus.annul_release(desk.officer, mistaken, "Era otro sujeto")
    assert not office.year.transfers.filter(settlement=None).exists()
    ask(desk, f"{ACCOUNT}liberar/pago/", from_year=2020, amount="250", provision=ORDER, party="REE", to_year=2021)
    paid = Release.objects.latest("pk")
    assert (moves([paid.transfer]), paid.transfer.kind) == ([("DEPOSITO", "REE", 250)], "superavit")
    assert "Superávit liberado" in desk.client(desk.ree).get(paid.transfer.get_absolute_url()).text
    office.pay([paid.transfer])
    assert (office.settle(5).income, left()[2020]) == (50, 750)
    with pytest.raises(UserError, match="Solo se anula"):
        surplus.annul_release(desk.officer, paid, "Tarde")
    assert "2020;26/11/2021;Pago a" in client.get(f"{ACCOUNT}?exportar=csv").getvalue().decode()

    assert not list(integrity.row_faults())
    tamper("UPDATE settlements_release SET amount_cents = 1 WHERE id = %s", paid.pk)
    with pytest.raises(UserError, match="fuera de Baremo"):
        release(office, 2020, 900)


def test_a_release_from_an_open_year_lowers_its_result(desk, today):
    today(2021, 11, 26)
    source, target = Office(desk), Office(desk, 2021, costs={})
    source.declare("VSE", 1, 8200)
    transfers = reviews.before_approval(desk.approver, source.calculate(12)).tables[-1]
    assert ("Vall de Sóller Energía, S.L.U.", "Cuenta de depósito", 1000) in map(tuple, transfers.rows)
    with pytest.raises(UserError, match="solo quedan 0,00"):
        release(target, 2020, 1)
    source.settle(12)
    release(target, 2020, 700)
    assert left() == {2020: 300}
    assert (source.settle(13).result.mismatch, target.settle(1).income) == (300, 700)
    with pytest.raises(UserError, match="solo quedan 300,00"):
        release(target, 2020, 301)
    assert source.close().result.closing.surplus == 300
    assert (surpluses()[2020].credited, left()[2020]) == (1000, 300)


def test_an_annulled_income_is_not_in_two_years_at_once(desk, today):
    today(2021, 11, 26)
    office = Office(desk, 2021, costs={})
    surplus.set_opening_balance(desk.officer, 2018, D(1000), "Informe sintético")
    mistaken, payment = release(office, 2018, 900), {"year": office.year, "party": desk.parties["UFD"]}
    office.declare("VSE", 1, 50)
    office.settle(1)
    surplus.release_to_party(desk.officer, 2021, D(20), ORDER, **payment)
    assert left() == {2018: 100, 2021: 930}
    assert "Aviso" not in ReleaseAnnulment(release=mistaken.pk, reason="Eran 600").facts()
    surplus.annul_release(desk.officer, mistaken, "Eran 600")
    assert left() == {2018: 1000, 2021: 30}
    with pytest.raises(UserError, match="solo quedan 30,00"):
        surplus.release_to_party(desk.officer, 2021, D(31), ORDER, **payment)
    corrected = release(office, 2018, 600)
    assert left() == {2018: 400, 2021: 630}
    assert (office.settle(2).income, left()) == (630, {2018: 400, 2021: 630})
    surplus.release_to_party(desk.officer, 2021, D(31), ORDER, **payment)
    assert "ya se han liberado 51,00" in ReleaseAnnulment(release=corrected.pk, reason="Sobra").facts()["Aviso"]


def test_a_surplus_that_the_first_release_carried_forward_is_a_release_and_enters_once(desk, today, monkeypatch):
    today(2021, 11, 26)
    closed_with_1000_over(desk)
    office = Office(desk, 2021, costs={})
    source = "Regularización de 2020. Superávit de LIQ-2020-02: 1.000,00 €, menos 0,00 € ya aplicados"
    as_sealed = Cost("superavit", D(1000), period=2, source=source, reference="arrastre:superavit:2020")
    with monkeypatch.context() as as_first_released:
        as_first_released.setattr(rules, "VERSION", "1")
        as_first_released.setattr(inputs.surplus, "funds_of", lambda year, period: [("DEPOSITO", as_sealed)])
        office.settle(2)

    found = [(out.use, out.destination, out.amount) for out in surpluses()[2020].outflows]
    assert found == [("ingreso", "Ingreso de 2021, desde el periodo 2", 1000)]
    page = desk.client(desk.officer).get(ACCOUNT).text
    assert "Ingreso de 2021, desde el periodo 2" in page
    assert "Automática" in page
    assert "/anular/" not in page
    assert proposed_releases() == []
    with pytest.raises(UserError, match="solo quedan 0,00"):
        release(office, 2020, 1)
    assert (office.settle(3).income, left()[2020]) == (1000, 0)


def test_a_revision_that_leaves_a_year_overdrawn_is_made_good_once_by_the_open_year(desk, today):
    today(2021, 11, 26)
    closed, office = closed_with_1000_over(desk), Office(desk, 2021, costs={})
    release(office, 2020, 900)
    closed.declare("VSE", 1, 7800)
    closed.settle(15, Kind.INSPECTION, "Acta sintética")
    assert left() == {2020: -300}
    assert "ha bajado de lo ya liberado" in desk.client(desk.officer).get(ACCOUNT).text
    assert [office.settle(period).income for period in (1, 2)] == [600, 600]
    assert left()[2020] == 0


def test_income_that_cannot_make_good_an_overdrawn_year_says_so():
    billed, owed = Account("A", "A", {Concept.TOLLS: D(80)}), Cost("superavit", D(-100), period=1)
    with pytest.raises(UserError, match=r"suman 80,00.€, y no cubren los 100,00.€ que van a la cuenta de superávit"):
        settle(Inputs(Regime.COVERAGE, 1, (billed,), brought_forward=(owed,)))


def test_an_opening_balance_is_for_a_year_settled_elsewhere(desk, today):
    today(2021, 11, 26)
    office = Office(desk, 2020)
    ask(desk, f"{ACCOUNT}saldo-inicial/", year=2018, amount="510,55", source="Informe sintético")
    release(office, 2018, 500)
    for number, amount, message in ((2018, 499, "ya liberado"), (2020, 1, "se liquida en"), (2021, 1, "2014 a 2020")):
        with pytest.raises(UserError, match=message):
            surplus.set_opening_balance(desk.officer, number, D(amount), "Informe sintético")
    with pytest.raises(UserError, match="saldo de superávit"):
        Office(desk, 2018)
    surplus.set_opening_balance(desk.officer, 2018, D(520), "Informe corregido")
    assert left() == {2018: 20}
