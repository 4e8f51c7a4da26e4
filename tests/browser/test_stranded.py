"""A year of stranded costs, from its figures to what a company reads."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import confirm, download, follow, press, sees, send_file
from tests.settlements.stranded.office import STOCK, Office


@pytest.fixture
def generators(desk):
    Office(desk)


def test_a_year_is_filled_closed_and_read(generators, sign_in, tmp_path):
    officer = sign_in("instructor")
    officer.goto("/ctc/")
    follow(officer, "Ejercicio abierto: 1998", "Consignar las cifras")
    officer.get_by_label("Tipo de interés").fill("0")
    officer.get_by_label("Pesetas").check()
    officer.get_by_label("Retribución fija").fill("50.911.000.000")
    officer.get_by_label("Procedencia").fill("Cifras sintéticas")
    press(officer, "Guardar")
    follow(officer, "Reparto del stock de carbón")
    (path := tmp_path / "stock.csv").write_text(STOCK)
    send_file(officer, path)
    sees(officer, "Aceptado como versión 1")
    follow(officer, "CTC de 1998", "Proponer el cierre")
    press(officer, "Proponer el cierre")
    sees(officer, "Cierre propuesto")

    approver = sign_in("revisor")
    follow(approver, "CTC: cerrar el ejercicio 1998", "Cerrar el ejercicio")
    confirm(approver, "Cerrar el ejercicio")
    sees(approver, "Ejercicio 1998 cerrado")

    iberdrola = sign_in("ufd")
    iberdrola.goto("/ctc/")
    follow(iberdrola, "Ver en pesetas", "Iberdrola, S.A.")
    sees(iberdrola, "2.710,000")  # 27.10 % of the 10,000 million left after the stock
    expect(iberdrola.locator("main")).not_to_contain_text("Endesa")
    assert b";2168,000;" in download(iberdrola, "Exportar a CSV")  # four fifths of it is general
