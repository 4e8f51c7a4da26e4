"""The forms that the other tests reach only through their services."""

import io
from decimal import Decimal as D

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook

from baremo.settlements.models import Default, Reducer, Settlement, Transfer, Year
from baremo.settlements.synthetic import account_number
from tests.settlements.office import Office, balances
from tests.support import body, pdf_text

BASE = "/liquidaciones/2020"


@pytest.fixture
def officer(desk):
    return desk.client(desk.officer)


def test_a_year_is_opened_and_changed(officer):
    data = {"number": 2020, "regime": "cobertura", "estimated_income": "1.000.000,50", "deposit_iban": "ES00"}
    assert "El IBAN no es válido" in officer.post("/liquidaciones/abrir/", data).text
    officer.post("/liquidaciones/abrir/", data | {"deposit_iban": account_number(1).lower()})
    assert 'value="1000000,50"' in officer.get(f"{BASE}/datos/").text
    officer.post(f"{BASE}/datos/", {"regime": "1997", "estimated_income": "5", "deposit_iban": account_number(1)})
    assert Year.objects.values_list("regime_key", "estimated_income_cents").get() == ("1997", 500)


def test_terms_are_set_by_form(desk, officer):
    office = Office(desk, costs={})
    member = office.year.members.get(party__key="VSE")
    reducer, figures = f"{BASE}/sujetos/{member.pk}/reductor/", {"rural": "7", "distributed": "20", "source": "R"}
    assert "Indique antes" in officer.post(reducer, figures).text
    small = {"declara": "si", "regimen_cuotas": "pequeña_distribuidora", "energia_adquirida_mwh": "22000"}
    officer.post(f"{BASE}/datos/sujetos/{member.pk}/", small)
    assert "superior al 10 %" in officer.post(reducer, figures | {"rural": "0", "distributed": "0"}).text
    assert "r = 0,750" in officer.post(reducer, figures, follow=True).text
    assert Reducer.objects.count() == 1
    indexing = {"item": "transporte", "cpi": "2,1", "party": desk.parties["REE"].pk, "previous": "1000"}
    assert "1.011,00 €" in officer.post(f"{BASE}/costes/provisionales/", indexing, follow=True).text


def test_a_party_fills_in_the_template_and_sends_it(desk):
    Office(desk)
    client = desk.client(desk.ufd)
    book, filled = load_workbook(io.BytesIO(client.get(f"{BASE}/plantillas/declaraciones.xlsx").content)), io.BytesIO()
    book.active.append([None, 3, "facturacion_peajes", 1234.56])
    book.save(filled)
    file = SimpleUploadedFile("marzo.xlsx", filled.getvalue())
    client.post(f"{BASE}/declaraciones/enviar/", {"party": desk.parties["UFD"].pk, "file": file})
    assert "1.234,56" in client.get(f"{BASE}/declaraciones/UFD/3/").text
    assert client.get(f"{BASE}/plantillas/costes.xlsx").status_code == 404


def test_a_settlement_is_discarded_and_a_default_shared_by_form(desk, officer, today):
    today(2020, 3, 30)
    office = Office(desk)
    office.declare("UFD", 1, 600)
    draft = office.calculate(1)
    desk.client(desk.approver).post(f"{draft.get_absolute_url()}descartar/", {"reason": "Falta VSE"})
    assert Settlement.objects.get().discarded_because == "Falta VSE"
    transfer = office.settle(1).transfers.first()
    today(2020, 5, 4)
    officer = desk.client(desk.officer)
    assert "2 transferencias vencidas" in officer.get("/").text
    page = officer.post(f"{transfer.get_absolute_url()}impago/", {"unpaid": "30"}, follow=True).text
    assert (Default.objects.get().shares, "Quién lo soporta" in page) == ({"REE": 20, "VSE": 10}, True)
    compensation = {"party": desk.parties["VSE"].pk, "amount": "-1,5", "source": "R"}
    desk.client(desk.approver).post(officer.post(f"{BASE}/cuotas/compensar/", compensation).url, {"give": ""})
    assert Transfer.objects.get(kind=Transfer.Kind.COMPENSATION).amount == D("1.50")


def test_a_closing_explains_itself_to_the_regulator_and_to_each_party(desk, officer):
    office = Office(desk)
    office.charge("moratoria_nuclear", 10)
    office.member("REE", regimen_cuotas="productor")
    office.declare("REE", 1, 0, ventas_productor=500)
    office.declare("UFD", 1, 7000)
    closing = office.close()
    # 6,300 against 7,200. Of the 900 missing, 200 fit in the 2 % limit, and half of each is UFD's.
    assert balances(closing, "uncovered")["UFD"] == 450
    report = pdf_text(body(officer.get(f"{closing.get_absolute_url()}informe.pdf")))
    assert "900,00 € − 200,00 € + máx(0,00 € − 500,00 €; 0)" in report
    page = desk.client(desk.ufd).get(f"{closing.get_absolute_url()}sujetos/UFD/").text
    assert ("200,00 € · 3.600,00 € / 7.200,00 €" in page, "450,00 € − 100,00 €" in page) == (True, True)
    assert "La cuota de sus ventas, 50,00 €" in officer.get(f"{closing.get_absolute_url()}sujetos/REE/").text
