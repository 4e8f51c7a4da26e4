import pytest

from tests.browser.steps import confirm, follow, press, sees
from tests.settlements.office import Kind, Office


@pytest.fixture
def closing(desk):
    office = Office(desk, 2021)
    office.declare("VSE", 1, "8200.50")
    office.settle(14)
    return office.calculate(15, Kind.DEFINITIVE)


def test_a_surplus_goes_from_its_closing_to_next_year_s_income(closing, sign_in):
    officer, approver = sign_in("instructor"), sign_in("revisor")
    follow(approver, "Liquidación definitiva de 2021: revisar y aprobar", "Revisar y aprobar")
    sees(approver, "Pasa a la cuenta de superávit")
    confirm(approver, "Aprobar y notificar")
    follow(approver, "cuenta de superávit")
    sees(approver, "Aún no se ha liberado nada")

    follow(officer, "Liquidaciones", "Abrir un ejercicio")
    officer.get_by_label("Ejercicio", exact=True).fill("2022")
    officer.get_by_label("Ingresos estimados").fill("10000")
    press(officer, "Abrir el ejercicio")
    sees(officer, "peajes y cargos por separado")
    follow(officer, "Liquidaciones", "Cuenta de superávit")
    sees(officer, "1.000,50 € de 2021. Ingreso de 2022, desde el periodo 1")
    follow(officer, "Preparar esta liberación")
    officer.get_by_label("Importe").fill("1.000,51")
    press(officer, "Pedir el visto bueno")
    sees(officer, "solo quedan 1.000,50 €")
    officer.get_by_label("Importe").fill("600,25")
    press(officer, "Pedir el visto bueno")

    approver.reload()
    follow(approver, "Liberación de 600,25 € del superávit de 2021")
    press(approver, "Dar el visto bueno")
    follow(approver, "Ver el resultado")
    sees(approver, "400,25 € de 2021")

    follow(officer, "Liquidaciones", "2022", "Calcular una liquidación")
    press(officer, "Calcular")
    sees(officer, "Superávit de 2021, liberado por Ley 24/2013, artículo 19.4")
    row = officer.get_by_role("row", name="Cargos").inner_text()
    assert row.split() == ["Cargos", "0,00", "0,00", "600,25", "0,00", "600,25"]
