"""What a hurried user does in a hearing, in the browser."""

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from baremo.cases.editions import PUBLIC, Stage
from baremo.cases.models import State
from baremo.cases.services import transitions
from baremo.core.models import Attachment, AuditEntry, Upload
from tests.browser.conftest import PASSWORD
from tests.browser.steps import calculate, confirm, download, follow, press, sees
from tests.desk import INVENTORIES
from tests.support import pdf_text

SECRET = "el contrato de mantenimiento con la contrata se renovó por 731.408 euros"
LONG_TEXT = "Una alegación que cuesta una tarde escribir. " * 60


def chosen(name, content=b"%PDF"):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


@pytest.fixture
def case(desk, lay_out_only):
    lay_out_only((Stage.RESOLUTION, PUBLIC.slug))
    return desk.case_in(State.HEARING)


def test_a_brief_with_a_secret_from_its_filing_to_the_public_edition(desk, case, sign_in, settings):
    company, officer, approver = sign_in("ree"), sign_in("instructor"), sign_in("revisor")
    company.goto(case.get_absolute_url())
    follow(company, "Alegar")
    press(company, "Empezar el borrador")
    follow(company, "Subir el escrito en PDF")
    company.get_by_label("Escrito", exact=True).set_input_files(chosen("escrito.pdf"))
    press(company, "Subir")
    follow(company, "Añadir un punto")
    company.get_by_label("Título").fill("Mantenimiento")
    company.get_by_label("Alegación").fill(f"Es caro: [INICIO CONFIDENCIAL]{SECRET}[FIN CONFIDENCIAL]")
    press(company, "Guardar el punto")
    follow(company, "Presentar el escrito")
    sees(company, "Es caro: [CONFIDENCIAL]")
    press(company, "Presentar el escrito")
    sees(company, "Descargar el justificante")

    officer.goto(case.get_absolute_url())
    follow(officer, "Valorar las alegaciones", "Red Eléctrica de España, S.A.", "Contestar")
    officer.get_by_label("Resumen de lo alegado").fill("Pide más O&M.")
    officer.get_by_label("Se estima", exact=True).check()
    officer.get_by_label("Motivación").fill(f"Es cierto que {SECRET}.")
    press(officer, "Guardar la respuesta")
    sees(officer, "La versión pública revelaría")
    follow(officer, "Márquelo o libérelo")
    officer.get_by_role("link", name="Respuesta al punto").click()
    officer.get_by_label("Motivación").fill(f"Es cierto que [INICIO CONFIDENCIAL]{SECRET}[FIN CONFIDENCIAL].")
    press(officer, "Guardar la respuesta")
    calculate(officer)
    follow(officer, "Avisos")
    officer.get_by_label("Marcar todos").check()
    press(officer, "Tramitar los marcados")
    officer.get_by_label("Se descarta").check()
    officer.get_by_label("Motivo").fill("Revisados")
    press(officer, "Tramitar")
    sees(officer, "Pendientes (0)")
    settings.JOB_RUNNER = "inline"
    desk.declare_none_for_the_silent(case)
    transitions.move(desk.officer, case, "cerrar-audiencia")
    transitions.move(desk.officer, case, "elevar")

    approver.goto(case.get_absolute_url())
    follow(approver, "Aprobar la resolución")
    for doubt in ("no ha enviado inventario", "pero no cambia ninguna cifra", "Diferencia con la propuesta"):
        sees(approver, doubt)
    press(approver, "Aprobar la resolución")
    sees(approver, "sin marcar")
    confirm(approver, "Aprobar la resolución")
    sees(approver, "Aprobado por")
    text = pdf_text(download(approver, "Resolución (versión pública)"))
    assert ("Pide más O&M." in text, "Es cierto que [CONFIDENCIAL]" in text, "731.408" in text) == (True, True, False)
    assert AuditEntry.objects.get(action="check.acknowledged").actor == desk.approver


@pytest.mark.parametrize("ends_while_typing", [False, True])
def test_a_long_text_outlives_its_session(desk, case, sign_in, ends_while_typing):
    company = sign_in("ree")
    company.goto(case.get_absolute_url())
    follow(company, "Alegar")
    press(company, "Empezar el borrador")
    follow(company, "Añadir un punto")
    expect(company.get_by_label("Título")).to_be_visible()
    if ends_while_typing:
        Session.objects.all().delete()
    company.get_by_label("Título").fill("Un punto")
    company.get_by_label("Alegación").fill(LONG_TEXT)
    sees(company, "No se ha podido guardar" if ends_while_typing else "Texto a salvo")
    Session.objects.all().delete()
    press(company, "Guardar el punto")
    company.get_by_label("Usuario o correo").fill("ree")
    company.get_by_label("Contraseña").fill(PASSWORD)
    press(company, "Entrar")
    sees(company, "Se ha recuperado lo que escribió")
    expect(company.get_by_label("Alegación")).to_have_value(LONG_TEXT)
    press(company, "Guardar el punto")
    sees(company, "1. Un punto")
    follow(company, "Añadir un punto")
    expect(company.get_by_label("Alegación")).to_have_value("")


def test_the_page_warns_before_the_session_ends(sign_in):
    page = sign_in("ree")
    follow(page, "Expedientes")
    page.clock.install()
    page.goto("/")
    warning = page.locator("[data-ending]")
    expect(warning).to_be_hidden()
    page.clock.fast_forward("01:57:00")
    expect(warning).to_be_visible()
    warning.get_by_role("button").click()
    expect(warning).to_be_hidden()


def test_attachments_survive_a_rejected_upload(sign_in):
    company = sign_in("ree")
    follow(company, "Inventarios", "Enviar un inventario")
    company.get_by_label("Ejercicio").select_option("2020")
    company.get_by_label("Fichero", exact=True).set_input_files(chosen("mal.csv", b"codigo,fecha_aps\nA,ayer\n"))
    company.get_by_label("Informes de auditoría").set_input_files(chosen("auditoria.pdf"))
    press(company, "Enviar y comprobar")
    follow(company, "Enviar otro fichero")
    sees(company, "auditoria.pdf")
    company.get_by_label("Fichero", exact=True).set_input_files(chosen("bien.csv", INVENTORIES["REE"].encode()))
    press(company, "Enviar y comprobar")
    sees(company, "Aceptado como versión 1")
    assert Attachment.objects.get(upload__state=Upload.State.ACCEPTED).file.name == "auditoria.pdf"
