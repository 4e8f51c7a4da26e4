from decimal import Decimal as D

import pytest

from baremo.settlements.rules.records import Regime
from baremo.settlements.services import years
from tests.browser.steps import confirm, download, follow, press, sees, send_file
from tests.support import pdf_text


@pytest.fixture
def year(desk):
    return years.open_year(desk.officer, 2020, Regime.COVERAGE, D(10_000))


def test_from_the_declaration_to_the_notice(year, sign_in, tmp_path):
    officer, company, approver = sign_in("instructor"), sign_in("ufd"), sign_in("revisor")
    follow(company, "Declarar la facturación de enero de 2020")
    company.get_by_label("Facturación de peajes").fill("928,37")
    company.get_by_label("Precio medio ponderado").fill("35,5")
    company.get_by_label("Energía distribuida").fill("10")
    company.get_by_label("Pérdidas estándar").fill("9,4")
    press(company, "Revisar y presentar")
    sees(company, "388,37")
    press(company, "Presentar")
    sees(company, "Declaración registrada como versión 1")

    follow(officer, "Liquidaciones", "2020", "Costes", "Importar")
    (tmp_path / "costes.csv").write_text("sujeto;partida;importe_anual\nREE;transporte;2400\nUFD;distribución;4800\n")
    send_file(officer, tmp_path / "costes.csv")
    sees(officer, "Aceptado como versión 1")
    follow(officer, "Costes liquidables de 2020", "Resumen", "Calcular una liquidación")
    press(officer, "Calcular")
    sees(officer, "0,900000")  # 928.37 − 388.37, against 600
    sees(officer, "Falta la declaración del periodo 1 de Vall de Sóller")

    approver.reload()
    follow(approver, "Liquidación provisional 1/2020: revisar y aprobar")
    follow(approver, "Revisar y aprobar")
    press(approver, "Aprobar y notificar")
    sees(approver, "avisos sin marcar")
    confirm(approver, "Aprobar y notificar")
    sees(approver, "Liquidación aprobada y notificada")

    follow(company, "Inicio", "Liquidación provisional 1/2020: acusar recibo")
    sees(company, "Le corresponde pagar 180,00 €, hasta el")
    sees(company, "540,00 € · 400,00 € / 600,00 €")
    press(company, "Acusar recibo")
    sees(company, "acusó recibo por UFD Grupo Naturgy")
    text = pdf_text(download(company, "Notificación en PDF"))
    for expected in ("LIQ-2020-01", "Le corresponde pagar 180,00 €", "Último día de pago", "Audiencia Nacional"):
        assert expected in text
    assert "UFD Grupo Naturgy Red Eléctrica de España, S.A. 180,00" in text
