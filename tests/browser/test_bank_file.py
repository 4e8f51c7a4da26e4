"""From an approved settlement to the bank, and back from a payment recorded by mistake."""

import pytest

from tests.browser.steps import follow, press, sees
from tests.settlements.owing import owing_office, to


@pytest.fixture
def office(desk, live_server, today):
    office = owing_office(desk, today)
    office.member("GEN", False)
    office.give_accounts()
    today(2020, 4, 24)
    return office


def test_a_company_takes_its_file_and_a_late_date_typed_by_mistake_is_reversed(office, sign_in):
    company = sign_in("ufd")
    company.goto("/liquidaciones/2020/pagos/")
    follow(company, "Ficheros para el banco", "Preparar el fichero")
    press(company, "Generar el fichero")
    with company.expect_download() as download:
        company.get_by_role("link", name="Descargar").click()
    assert "<CtrlSum>109500.00</CtrlSum>" in download.value.path().read_text()

    office.pay([to("REE"), to("GEN")])
    officer = sign_in("instructor")
    officer.goto(to("REE").get_absolute_url())
    follow(officer, "Anular el pago")
    officer.get_by_label("Motivo").fill("Se pagó en plazo")
    press(officer, "Pedir el visto bueno")
    approver = sign_in("revisor")
    approver.goto(officer.url)
    sees(approver, "(intereses de demora), de 90,00 €")
    press(approver, "Dar el visto bueno")
    officer.goto(to("REE").get_absolute_url())
    sees(officer, "Pago anulado")
