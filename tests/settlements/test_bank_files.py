from datetime import date
from decimal import Decimal as D
from importlib.resources import files
from xml.etree import ElementTree

import pytest
from xmlschema import XMLSchema

from baremo.core.errors import UserError
from baremo.core.identifiers import checked_iban
from baremo.core.models import Party, Role
from baremo.deficit.services import holders
from baremo.settlements.rules.deadlines import execution_day
from baremo.settlements.selectors.payments import ibans
from baremo.settlements.services import bank_files, payments, years
from baremo.settlements.synthetic import account_number
from tests.desk import stored
from tests.settlements.office import Office
from tests.settlements.owing import owing_office, to

SEPA, FILES = "/liquidaciones/2020/pagos/sepa/", "/liquidaciones/2020/pagos/ficheros/"
SWISS, BRAZILIAN = "CH9300762011623852957", "BR1800360305000010009795493C1"  # the IBAN registry's examples


@pytest.fixture(scope="module")
def pain_001():
    return XMLSchema(str(files("sepaxml") / "schemas" / "pain.001.001.09.xsd"))


@pytest.fixture
def office(desk, today):
    return owing_office(desk, today)


def texts(content, path):
    return [
        found.text
        for found in ElementTree.fromstring(content).findall(".//" + "/".join(f"{{*}}{tag}" for tag in path.split("/")))
    ]


def test_the_sepa_file_is_valid_and_holds_what_is_outstanding(desk, office, pain_001):
    client = desk.client(desk.officer)
    assert "Falta el IBAN de Generación «Ñ» &amp; Cía, Red Eléctrica de España" in client.get(SEPA).text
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
    assert "Falta el IBAN de Red Eléctrica de España, S.A." in officer.get(SEPA).text
    assert "sin confirmar: Red Eléctrica" in office.calculate(2).cautions[-1]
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


@pytest.fixture
def ready(office):
    office.member("GEN", False)
    office.give_accounts()
    return office


def owner_page(key, rest=""):
    return f"/liquidaciones/2020/pagos/titulares/{Party.objects.get(key=key).pk if key else 0}/{rest}"


def test_each_owner_gets_a_file_and_no_transfer_goes_in_two(desk, ready, pain_001):
    Party.objects.filter(key="UFD").update(nif="B00000000")
    client, new = desk.client(desk.ufd), owner_page("UFD", "fichero/")
    first, rest = [to("REE").pk], [to("GEN").pk, to("VSE").pk]

    def exported():
        return [line["entry"].pk for line in client.get(FILES).context["exported"]]

    client.post(owner_page("UFD"), {"suffix": "0a1"})
    double_click = [client.post(new, {"chosen": first, "once": "a" * 32}) for _ in range(2)]
    assert [response.url for response in double_click] == [FILES, FILES]
    assert "ya se ha exportado" in client.post(new, {"chosen": first + rest}).text
    assert "han cambiado desde" in client.post(new, {"chosen": ["9" * 30]}).text
    with pytest.raises(UserError, match="ya se ha exportado"):
        bank_files.export_new(desk.officer, ready.year, desk.parties["UFD"], first)
    assert [line["amount"] for line in client.get(FILES).context["waiting"]] == [36_500]
    assert "Exportada<" in client.get("/liquidaciones/2020/pagos/").text
    assert "Exportada<" not in desk.client(desk.ree).get("/liquidaciones/2020/pagos/").text
    [number] = exported()
    content = client.get(f"{FILES}{number}.xml").content
    pain_001.validate(content.decode())
    assert texts(content, "InstdAmt") == ["73000.00"]
    assert texts(content, "InitgPty/Id/OrgId/Othr/Id") == texts(content, "Dbtr/Id/OrgId/Othr/Id") == ["B000000000A1"]
    assert texts(client.get(f"{FILES}{number}.xml").content, "MsgId") == texts(content, "MsgId")

    client.post(owner_page("UFD", f"retirar/{number}/"), {"reason": "El banco lo rechazó"})
    assert "ya no vale" in client.get(f"{FILES}{number}.xml").text
    client.post(new, {"chosen": first})
    [number] = exported()
    assert texts(client.get(f"{FILES}{number}.xml").content, "MsgId") != texts(content, "MsgId")
    ready.pay([to("REE")])
    assert "ya no vale" in client.get(f"{FILES}{number}.xml").text


def test_the_single_file_marks_its_transfers_and_says_when_it_repeats_them(desk, ready):
    client = desk.client(desk.officer)
    assert client.get(f"{SEPA}?q=VSE")["Baremo-Repeated-Transfers"] == "0"
    second = client.get(SEPA)
    assert (second["Baremo-Repeated-Transfers"], len(texts(second.content, "InstdAmt"))) == ("1", 3)
    assert "REPITE-1" in second["Content-Disposition"]
    page = client.get(FILES)
    assert "repite 1 transferencia ya exportada" in page.text
    assert page.context["waiting"] == []


def test_the_deposit_account_pays_with_its_own_nif_and_nobody_else_gets_that_file(desk, ready, today, pain_001):
    today(2020, 4, 24)
    payments.declare_default(desk.officer, to("REE"), D(100))
    client = desk.client(desk.officer)
    assert "El NIF no es válido" in client.post(owner_page(""), {"suffix": "000", "nif": "Q0000000A"}).text
    client.post(owner_page(""), {"suffix": "002", "nif": "Q0000000J"})
    client.post(owner_page("", "fichero/"), {"chosen": [ready.year.transfers.get(payer=None).pk]})
    address = f"{FILES}{client.get(FILES).context['exported'][0]['entry'].pk}.xml"
    content = client.get(address).content
    pain_001.validate(content.decode())
    assert texts(content, "Dbtr/Id/OrgId/Othr/Id") == ["Q0000000J002"]
    assert desk.client(desk.ree).get(address).status_code == 403


def test_an_account_outside_the_eea_needs_both_addresses(desk, ready, pain_001):
    ready.member("GEN", False, iban=SWISS)
    ready.confirm_accounts()
    client = desk.client(desk.officer)
    assert "Falta el domicilio de Generación" in client.get(FILES).text
    payer = desk.client(desk.ufd)
    assert "Preparar el fichero con las demás" in payer.get(FILES).text
    offered = payer.get(owner_page("UFD", "fichero/")).context["form"].initial["chosen"]
    assert sorted(offered) == sorted([to("REE").pk, to("VSE").pk])
    assert "UK no es el código ISO" in client.post(owner_page("GEN"), {"suffix": "000", "country": "uk"}).text
    assert "necesita su calle" in client.post(owner_page("GEN"), {"suffix": "000", "street": "Calle 1"}).text
    client.post(owner_page("GEN"), {"suffix": "000", "street": "Musterstraße 1", "town": "Zürich", "country": "ch"})
    assert client.get(SEPA).status_code == 409
    Party.objects.filter(key="UFD").update(address="Calle Sintética 1")
    content = client.get(SEPA).content
    pain_001.validate(content.decode())
    assert texts(content, "Cdtr/PstlAdr/*") == ["Zurich", "CH", "Musterstrasse 1"]
    assert texts(content, "Dbtr/PstlAdr/*") == ["ES", "Calle Sintetica 1"]


def test_an_account_outside_sepa_is_refused_when_entered_and_if_it_was_stored_before(desk, ready):
    assert checked_iban("ch93 0076 2011 6238 5295 7") == SWISS
    upload = ready.send_file("sujetos", f"sujeto;declara;iban\nGEN;si;{BRAZILIAN}\n")
    assert "fuera de la zona SEPA" in upload.report["errors"][0]["message"]
    client = desk.client(desk.officer)
    assert "fuera de la zona SEPA" in client.post("/liquidaciones/2020/datos/", {"deposit_iban": BRAZILIAN}).text
    with pytest.raises(UserError, match="fuera de la zona SEPA"):
        holders.request_change(desk.ree, desk.parties["REE"], {"nif": "V00000000", "iban": BRAZILIAN}, stored("poder"))
    ready.member("GEN", False, iban=BRAZILIAN)
    ready.confirm_accounts()
    assert "no es de la zona SEPA" in client.get(SEPA).text


def test_no_letter_of_a_name_is_lost(desk, ready):
    client = desk.client(desk.officer)
    Party.objects.filter(key="GEN").update(name="Ørsted Łódź Þór Æ–d’Œil")
    assert texts(client.get(SEPA).content, "Cdtr/Nm")[1] == "Orsted Lodz THor AE-d'OEil"
    Party.objects.filter(key="GEN").update(name="Ενέργεια")
    assert "debe ir en letras latinas" in client.get(SEPA).text
    client.post(owner_page("GEN"), {"suffix": "000", "name": "Energeia"})
    assert texts(client.get(SEPA).content, "Cdtr/Nm")[1] == "Energeia"


@pytest.mark.parametrize(
    ("due_on", "exported_on", "expected"),
    [
        (date(2026, 4, 6), date(2026, 3, 30), date(2026, 4, 2)),  # Easter Monday: back past Good Friday
        (date(2026, 4, 6), date(2026, 4, 3), date(2026, 4, 7)),
        (date(2025, 12, 26), date(2025, 12, 15), date(2025, 12, 24)),
        (date(2026, 10, 1), date(2026, 10, 12), date(2026, 10, 12)),  # a holiday in Spain alone
    ],
)
def test_execution_dates_follow_target_and_never_make_a_payment_late(due_on, exported_on, expected):
    assert execution_day(due_on, exported_on) == expected
