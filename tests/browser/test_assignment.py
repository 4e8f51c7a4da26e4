import pytest

from baremo.deficit.services import payments
from tests.browser.steps import follow, press, sees
from tests.deficit.register import FUND_NIF, IBAN, Register
from tests.support import pdf_text


@pytest.fixture
def register(desk, today):
    today(2016, 4, 11)
    register = Register(desk)
    payments.order_month(desk.officer, 2016, 4)
    return register


def test_an_assignment_from_the_portal_to_the_changed_payment(register, sign_in, tmp_path):
    (tmp_path / "cesion.pdf").write_bytes(b"%PDF synthetic")
    holder = sign_in("ree")
    follow(holder, "Déficit", "Posición de Red Eléctrica de España, S.A.", "Comunicar una cesión")
    holder.get_by_label("Denominación social del cesionario").fill("Fondo Sintético")
    holder.get_by_label("NIF del cesionario").fill(FUND_NIF)
    holder.get_by_label("Porcentaje cedido").fill("30")
    holder.get_by_label("Documento de cesión").set_input_files(tmp_path / "cesion.pdf")
    press(holder, "Comunicar la cesión")
    sees(holder, "Pendiente del cesionario")

    fund = sign_in("fondo")
    follow(fund, "Cesión E-2016-000001: confirmarla", "Confirmar la cesión")
    typed = {
        "Domicilio": "Calle 1",
        "Apoderado": "A",
        "Persona de contacto": "B",
        "Correo": "f@example.org",
        "IBAN": IBAN,
    }
    for label, text in typed.items():
        fund.get_by_label(label).fill(text)
    press(fund, "Confirmar la cesión")
    sees(fund, "Pendiente de inscripción")

    officer = sign_in("instructor")
    follow(officer, "Cesión E-2016-000001: inscribirla o pedir su subsanación", "Inscribir")
    press(officer, "Inscribir la cesión")
    sees(officer, "Inscrita")
    approver = sign_in("revisor")
    follow(approver, "Cambio de datos E-2016-000002: aprobarlo o denegarlo", "Aprobar")
    press(approver, "Aprobar el cambio")
    sees(approver, "Aprobado")

    follow(holder, "Déficit", "Pagos", "Regularización por cesión, abril de 2016")
    sees(holder, "100.000,00 · (60,00000 % · 10 + 30,00000 % · 20) / 30 = 40.000")
    sees(holder, "-20.000,00 €")
    follow(fund, "Déficit", "Posición de Fondo Sintético")
    sees(fund, "20.000,00")
    with fund.expect_download() as started:
        press(fund, "Descargar en PDF")
    assert "30,00000 %" in pdf_text(started.value.path().read_bytes())
