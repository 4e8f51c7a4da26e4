import pytest

from tests.browser.steps import calculate, follow, press, sees


@pytest.fixture
def case(desk):
    case = desk.open()
    desk.calculate(case)
    return case


def test_a_unit_value_changes_by_import(case, sign_in, tmp_path):
    table = tmp_path / "valores.csv"
    table.write_text("periodo;codigo;unidad;valor;fuente\n2020-2025;TI-090P;posicion;48.339,00;Corrección sintética\n")

    admin = sign_in("admin")
    admin.goto("/parametros/borrador/")
    admin.get_by_label("Nombre del borrador").fill("Corrección sintética")
    press(admin, "Crear el borrador")
    follow(admin, "Valores unitarios de O&M", "Importar")
    admin.locator("[name=import_file]").set_input_files(table)
    press(admin, "Enviar")
    sees(admin, "47.339,00 € 48.339,00 €")
    press(admin, "Confirmar importación")
    follow(admin, "revisar y publicar")
    press(admin, "Calcular el efecto")
    sees(admin, "5.637,50")  # REE's five bays, 1,000 dearer each, with θ = 0.1 and the 2.5 % bonus
    sees(admin, "Debe publicarlo otra persona")

    approver = sign_in("revisor")
    approver.goto("/parametros/borrador/")
    press(approver, "Publicar")
    sees(approver, "Parámetros publicados")

    officer = sign_in("instructor")
    officer.goto(case.get_absolute_url())
    sees(officer, "esactualizado")
    calculate(officer)
    officer.goto(f"{case.latest_calculation().get_absolute_url()}instalaciones/")
    sees(officer, "145.017,00")  # R-1's three bays
