from datetime import date
from decimal import Decimal as D

import pytest

from baremo.core.errors import UserError
from baremo.settlements.models import Transfer
from baremo.settlements.rules.records import Regime
from baremo.settlements.selectors.payments import dues_through, fund_of
from baremo.settlements.services import charges, payments
from tests.settlements.office import Office, moves
from tests.settlements.owing import owing_office, to

Kind = Transfer.Kind


@pytest.fixture
def office(desk, today):
    return owing_office(desk, today)


def test_a_late_payment_earns_interest_and_none_is_paid_twice(office, today):
    today(2020, 4, 24)
    office.pay([to("VSE")], date(2020, 4, 14))
    office.pay([to("REE")])
    assert moves(Transfer.objects.filter(kind=Kind.INTEREST)) == [("UFD", "REE", 90)]  # 73,000 · 4.5 % · 10 / 365
    for transfer, day, message in (
        (to("REE"), None, "ya consta como pagada"),
        (to("GEN"), date(2020, 4, 25), "no puede ser futura"),
        (to("GEN"), date(20, 4, 24), "ni anterior a 2020"),
        (to("GEN"), date(2020, 3, 29), "antes de ordenarse"),
    ):
        with pytest.raises(UserError, match=message):
            office.pay([transfer], day)


def test_an_unpaid_amount_is_shared_out_and_comes_back_with_interest(desk, office, today):
    today(2020, 4, 14)
    with pytest.raises(UserError, match="deja vencer"):
        payments.declare_default(desk.officer, to("REE"), D(1))
    today(2020, 4, 24)
    unpaid = payments.declare_default(desk.officer, to("REE"), D(65_700))
    # GEN loses all its 21,900. The other 43,800 fall on REE and VSE, five to one.
    assert unpaid.shares == {"GEN": 21_900, "REE": 36_500, "VSE": 7300}
    shared = [("GEN", "DEPOSITO", 21_900), ("VSE", "DEPOSITO", 7300), ("DEPOSITO", "REE", 29_200)]
    assert moves(Transfer.objects.filter(kind=Kind.SHARE)) == shared
    page = desk.client(desk.ree).get("/liquidaciones/2020/pagos/")
    assert ("Generación" in page.text, page.context["sums"]["Pagado"]) == (False, 7300)
    with pytest.raises(UserError, match="una sola vez"):
        payments.declare_default(desk.officer, to("REE"), D(1))
    assert "Requerimiento de pago de 65.700,00 €" in desk.client(desk.ufd).get("/").text
    assert "81,00 €" in desk.client(desk.ufd).get(to("REE").get_absolute_url()).text
    # The group has nothing left to lose in a second default.
    assert payments.declare_default(desk.officer, to("VSE"), D(600)).shares == {"REE": 500, "VSE": 100}

    office.pay([to("REE")])
    assert moves(Transfer.objects.filter(kind=Kind.ARREARS)) == [("UFD", "DEPOSITO", 65_781)]
    refunds = [(transfer.payee_key, transfer.amount) for transfer in Transfer.objects.filter(kind=Kind.REFUND)]
    assert refunds == [("GEN", 21_927), ("REE", 36_545), ("VSE", 7309)]


def test_a_mistaken_default_is_annulled_until_money_moves(desk, office, today):
    today(2020, 4, 24)
    for key in ("REE", "VSE"):
        payments.declare_default(desk.officer, to(key), D(100))
    payments.annul_default(desk.officer, to("REE"))
    office.pay([to("REE")], date(2020, 4, 14))
    assert not to("REE").sequels.exists()
    office.pay(to("VSE").sequels.all()[:1])
    with pytest.raises(UserError, match="aún no se ha pagado nada"):
        payments.annul_default(desk.officer, to("VSE"))


def test_payments_are_recorded_from_their_page(desk, office):
    client, url = desk.client(desk.officer), "/liquidaciones/2020/pagos/"
    assert "Elija al menos una" in client.post(url, {"paid_on": "2020-03-30"}).text
    assert "La selección no es válida" in client.post(url, {"paid_on": "2020-03-30", "chosen": "x"}).text
    assert desk.client(desk.ufd).post(url, {"paid_on": "2020-03-30", "chosen": to("REE").pk}).status_code == 403
    client.post(url, {"paid_on": "2020-03-30", "chosen": [to("REE").pk, to("GEN").pk]})
    assert client.get(f"{url}?estado=pendientes&q=sóller&exportar=csv").text.count("Pendiente") == 1


def test_charges_go_from_payer_to_beneficiary(desk):
    office, day = Office(desk), date(2020, 3, 10)
    office.charge("operador_sistema", 2, beneficiario="REE")
    office.charge("compensaciones_especificas", 1)
    office.declare("UFD", 1, 1000)
    office.declare("UFD", 2, 500)

    def outstanding(period):
        return dues_through(office.year, period, list(office.year.members.all()))[0].outstanding

    assert outstanding(1) == {"compensaciones_especificas": 10, "operador_sistema": 20}
    client = desk.client(desk.officer)
    assert 'value="UFD:45.00"' in client.get("/liquidaciones/2020/cuotas/?periodo=2").text
    assert "Ingresar 45,00 € de cuotas" in desk.client(desk.ufd).get("/").text
    client.post("/liquidaciones/2020/cuotas/?periodo=2", {"paid_on": day, "chosen": "UFD:45.00"})
    assert outstanding(1) == outstanding(2) == {}
    with pytest.raises(UserError, match="ya no es 45,00 €"):
        charges.record_receipts(desk.officer, office.year, 2, {"UFD": D(45)}, day)
    office.declare("UFD", 1, 1100)
    assert outstanding(1) == {"compensaciones_especificas": 1, "operador_sistema": 2}

    ordered = charges.order_to_beneficiaries(desk.officer, office.year)
    assert moves(ordered) == [("DEPOSITO", "REE", 30)]
    with pytest.raises(UserError, match="No hay cuotas ingresadas"):
        charges.order_to_beneficiaries(desk.officer, office.year)
    office.pay(ordered)
    fund = fund_of(office.year.charges.get(key="operador_sistema"))
    assert (fund.received, fund.handed_over, fund.available) == (30, 30, 0)

    vse = desk.parties["VSE"]
    assert moves([charges.compensate(desk.officer, office.year, vse, D(12), "Primera")]) == [("DEPOSITO", "VSE", 12)]
    for amount, source, message in ((4, "Segunda", "solo quedan 3,00 €"), (1, "Primera", "Ya consta")):
        with pytest.raises(UserError, match=message):
            charges.compensate(desk.officer, office.year, vse, D(amount), source)


def test_charges_are_paid_in_part_and_the_oldest_period_is_covered_first(desk, today):
    today(2020, 3, 20)  # January's charges have fallen due, and February's have not
    office, client = Office(desk), desk.client(desk.officer)
    office.charge("operador_sistema", 2)
    office.charge("comision", 1)
    office.declare("UFD", 1, 1000)
    office.declare("UFD", 2, 500)

    def outstanding(period):
        return dues_through(office.year, period, list(office.year.members.all()))[0].outstanding

    def pay(amount, owed):
        url = f"/liquidaciones/2020/cuotas/2/parcial/{desk.parties['UFD'].pk}/"
        return client.post(url, {"amount": amount, "owed": owed, "paid_on": "2020-03-10"}).text

    assert "no pasar de lo pendiente: 45,00 €" in pay("45,01", "45.00")
    pay("10", "45.00")
    assert outstanding(1) == {"comision": D("6.67"), "operador_sistema": D("13.33")}
    assert "ya no es 45,00 €, sino 35,00 €" in pay("10", "45.00")
    assert "Vencido" in client.get("/liquidaciones/2020/cuotas/").text
    pay("26", "35.00")
    assert (outstanding(1), outstanding(2)) == ({}, {"comision": 3, "operador_sistema": 6})
    assert "Vencido" not in client.get("/liquidaciones/2020/cuotas/").text
    pay("9", "9.00")
    page = client.get("/liquidaciones/2020/cuotas/").context["page"]
    assert ([remittance.amount for remittance in page], outstanding(2)) == ([9, 26, 10], {})


def test_a_notice_says_before_whom_to_appeal(desk, office):
    notice = office.year.settlements.get().notices.get(party__key="UFD")
    page = desk.client(desk.ufd).get(notice.get_absolute_url()).text
    assert "a cuenta de la definitiva" in page
    assert "ante la Sala de lo Contencioso-Administrativo de la Audiencia Nacional en el plazo de dos meses" in page


@pytest.mark.parametrize(
    ("notified_on", "due_on"),
    [((3, 1), (3, 16)), ((3, 25), (3, 31)), ((4, 5), (4, 20))],
    ids=["early", "late", "after the limit"],
)
def test_the_definitive_settlement_of_1997_is_paid_by_31_march(desk, today, notified_on, due_on):
    today(1999, *notified_on)
    office = Office(desk, 1998, Regime.DECREE)
    office.declare("UFD", 1, 10_000)
    assert office.close().due_on == date(1999, *due_on)


def test_pages_name_parties_and_exports_keep_their_keys(desk, office):
    client, settlement = desk.client(desk.officer), office.year.settlements.get().get_absolute_url()
    for address in (
        settlement,
        f"{settlement}sujetos/UFD/",
        "/liquidaciones/2020/pagos/",
        "/liquidaciones/2020/costes/",
    ):
        page = client.get(address).text
        assert "Vall de Sóller" in page, address
        assert ">VSE<" not in page, address
    row = client.get("/liquidaciones/2020/pagos/?q=VSE&exportar=csv").text.splitlines()[1].split(";")
    assert (row[2:4], row[-1]) == (["UFD", "VSE"], "Vall de Sóller Energía, S.L.U.")
