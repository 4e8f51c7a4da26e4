from datetime import date

from baremo.cases.services import transitions
from tests.browser.steps import confirm, download, follow, press, sees, send_file
from tests.remuneration.losses.builders import WORKED, marginalpdbc, write
from tests.remuneration.losses.office import Office
from tests.support import pdf_text

WINTER_DAY, SHORT_DAY = date(2014, 1, 15), date(2014, 3, 30)
WORKED_PRICES = [-10 if hour == 3 else 60 if 13 <= hour <= 22 else 40 for hour in range(1, 25)]


def test_from_the_metering_to_a_distributors_hour(desk, sign_in, tmp_path):
    office, officer, operator = Office(desk), sign_in("instructor"), sign_in("ree")
    officer.goto("/perdidas/2014/")
    follow(officer, "Abrir el expediente de 2015")
    press(officer, "Abrir expediente")
    sees(officer, "antes del 1 de noviembre")
    expediente = officer.url

    operator.reload()
    follow(operator, "Enviar las medidas horarias de 2014")
    operator.get_by_label("Mes", exact=True).select_option("Enero")
    send_file(operator, write(tmp_path / "enero.csv", office.metering.replace("2020-", "2014-")))
    sees(operator, "Aceptado como versión 1")

    def send(label, *paths):
        officer.goto("/perdidas/2014/")
        follow(officer, label)
        officer.locator("input[type=file]").set_input_files(paths)
        press(officer, "Enviar y comprobar")

    sound = write(tmp_path / "marginalpdbc_20140115.1", marginalpdbc(WINTER_DAY, WORKED_PRICES))
    send("Precios del mercado diario", sound, write(tmp_path / "marzo.1", marginalpdbc(SHORT_DAY, [1] * 24)))
    sees(officer, "marzo.1: El 30/03/2014 tiene 23 horas. De más: hora 24.")
    for label, path in {
        "Coeficientes de pérdidas": write(tmp_path / "k.csv", WORKED["coefficients"]),
        "Datos del sistema": write(tmp_path / "sistema.csv", WORKED["system"].replace("2020-", "2014-")),
        "Datos de las distribuidoras": write(tmp_path / "distribuidoras.csv", office.distributors),
        "Precios del mercado diario": sound,
    }.items():
        send(label, path)
        sees(officer, "Aceptado como versión 1")
    follow(officer, "Precios del mercado diario de 2014")
    sees(officer, "1 día completo")

    officer.goto(expediente)
    press(officer, "Calcular el incentivo")
    sees(officer, "-8.442,22")
    officer.goto(expediente)
    for step in (transitions.TRANSITIONS["proponer"].label, transitions.OPEN_HEARING.label):
        follow(officer, step)
        confirm(officer, step)
    sees(officer, "Propuesta en audiencia (versión completa)")

    distributor = sign_in("ufd")
    distributor.goto(expediente)
    text = pdf_text(download(distributor, "Propuesta en audiencia (versión para UFD)"))
    assert ("199,80" in text, "8.642,02" in text) == (True, False)
    follow(distributor, "Cálculo 1", "UFD Grupo Naturgy")
    sees(distributor, "Pérdidas reales y objetivo, por hora del día")
    follow(distributor, "Enero", "15/01/2014", "3")
    sees(distributor, "0,2 · (-10) €/MWh / 1.000 · (88.900 − 100.000)")
