from datetime import date
from decimal import Decimal as D
from importlib.resources import files
from xml.etree import ElementTree

import pytest
from xmlschema import XMLSchema

from baremo.core.errors import UserError
from baremo.core.models import Party, Role
from baremo.deficit.services import holders
from baremo.settlements.models import Transfer
from baremo.settlements.selectors.payments import dues_through, fund_of, ibans
from baremo.settlements.services import charges, payments, years
from baremo.settlements.synthetic import account_number
from tests.desk import stored
from tests.settlements.office import Office, moves

Kind = Transfer.Kind
SEPA = "/liquidaciones/2020/pagos/sepa/"


@pytest.fixture(scope="module")
def pain_001():
    return XMLSchema(str(files("sepaxml") / "schemas" / "pain.001.001.09.xsd"))


@pytest.fixture
def office(desk, today):
    """UFD must pay 73,000 to REE, 21,900 to GEN and 14,600 to VSE by 14 April. GEN is of its group."""
    today(2020, 3, 30)
    Party.objects.create(key="GEN", name="Generación «Ñ» & Cía", group="grupo ufd")
    Party.objects.filter(key="UFD").update(group="Grupo UFD")
    costs = {("REE", "transporte"): 876_000, ("GEN", "renovables"): 262_800, ("VSE", "distribucion"): 175_200}
    office = Office(desk, costs=costs)
    office.declare("UFD", 1, 109_500)
    office.settle(1)
    return office


def to(key):
    return Transfer.objects.get(kind=Kind.BALANCE, payee__key=key)


def texts(content, path):
    return [
        found.text
        for found in ElementTree.fromstring(content).findall(".//" + "/".join(f"{{*}}{tag}" for tag in path.split("/")))
    ]


def test_the_sepa_file_is_valid_and_holds_what_is_outstanding(desk, office, pain_001):
    client = desk.client(desk.officer)
    assert "Falta el IBAN de GEN, REE, UFD y VSE" in client.get(SEPA).text
    office.member("GEN", False)
    office.give_accounts()
    office.pay([to("VSE")])
    content = client.get(SEPA).content
    pain_001.validate(content.decode())
    assert texts(content, "InstdAmt") == ["73000.00", "21900.00"]
    assert texts(content, "CdtrAcct/Id/IBAN") == [account_number(2), account_number(1)]
    assert (texts(content, "CtrlSum"), texts(content, "Dt")) == (["94900.00"] * 2, ["2020-04-14"])
    assert texts(content, "Cdtr/Nm")[1] == "Generacion N Cia"
    assert texts(desk.client(desk.ufd).get(SEPA).content, "MsgId") == texts(content, "MsgId")
    assert "ninguna transferencia pendiente" in desk.client(desk.ree).get(SEPA).text


def test_one_officer_alone_cannot_redirect_a_transfer(desk, office):
    office.member("GEN", False)
    office.give_accounts()
    officer, approver = desk.client(desk.officer), desk.client(desk.approver)
    office.member("REE", False, iban=account_number(66))
    assert "Falta el IBAN de REE." in officer.get(SEPA).text
    assert "sin confirmar: REE" in office.calculate(2).cautions[-1]
    assert "Confirmar 1 cuenta bancaria" in approver.get("/").text
    seen = approver.get("/liquidaciones/2020/sujetos/").context["seen"]
    office.member("REE", False, iban=account_number(67))
    with pytest.raises(UserError, match="han cambiado desde"):
        years.confirm_accounts(desk.approver, office.year, seen)
    seen = approver.get("/liquidaciones/2020/sujetos/").context["seen"]
    desk.officer.role = Role.APPROVER
    with pytest.raises(UserError, match="persona distinta"):
        years.confirm_accounts(desk.officer, office.year, seen)
    approver.post("/liquidaciones/2020/sujetos/cuentas/", {"seen": seen})
    assert texts(officer.get(SEPA).content, "CdtrAcct/Id/IBAN")[0] == account_number(67)


def test_a_holders_approved_account_outranks_the_years(desk, office):
    office.give_accounts()
    ree = desk.parties["REE"]
    ree.is_holder = True
    data = dict.fromkeys(("name", "address", "representative", "contact"), "Sintético")
    data |= {"nif": "V00000000", "email": "ree@example.org", "iban": account_number(50)}
    holders.resolve_change(desk.approver, holders.request_change(desk.ree, ree, data, stored("poder")))
    assert ibans(office.year, [ree]) == {ree: account_number(50)}


def test_a_transfer_above_the_sepa_limit_is_split(desk, pain_001):
    office = Office(desk, costs={("REE", "transporte"): 14_400_000_000})
    office.give_accounts()
    office.declare("UFD", 1, 1_200_000_000)
    office.declare("VSE", 1, 5)
    office.settle(1)
    content = desk.client(desk.officer).get(SEPA).content
    pain_001.validate(content.decode())
    assert texts(content, "InstdAmt") == ["999999999.99", "200000000.01", "5.00"]
    assert texts(content, "NbOfTxs") == ["3", "2", "1"]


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
    assert ("GEN" in page.text, page.context["sums"]["Pagado"]) == (False, 7300)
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
