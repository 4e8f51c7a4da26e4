from playwright.sync_api import expect

from tests.support import EXTRACT


def follow(page, *names):
    for name in names:
        page.get_by_role("link", name=name, exact=True).first.click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def sees(page, text):
    expect(page.locator("main")).to_contain_text(text)


def download(page, name):
    with page.expect_download() as started:
        follow(page, name)
    return started.value.path().read_bytes()


def send_file(page, path):
    page.get_by_label("Fichero", exact=True).set_input_files(path)
    press(page, "Enviar y comprobar")


def open_case(officer):
    follow(officer, "Abrir un expediente")
    officer.get_by_label("Ejercicio").fill("2020")
    officer.get_by_label("Referencia").fill("RAP/DE/005/19")
    press(officer, "Abrir expediente")


def load_case_files(officer, **files):
    for name, label in files.items():
        follow(officer, label)
        send_file(officer, EXTRACT / f"{name}.csv")
        sees(officer, "Aceptado como versión 1")
        follow(officer, "RAP/DE/005/19")


def calculate(officer, button="Calcular de nuevo"):
    press(officer, button)
    sees(officer, "Retribución total de 2020")


def confirm(page, label):
    """On a check page, with every doubt acknowledged."""
    button = page.get_by_role("button", name=label, exact=True)
    expect(button).to_be_enabled(timeout=20_000)
    for box in page.locator("[name=acknowledged]").all():
        box.check()
    button.click()


def take_step(page, label):
    follow(page, label)
    confirm(page, label)
