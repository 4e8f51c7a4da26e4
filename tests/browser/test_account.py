"""An invited officer's first day. The fixture fails on anything that the Content-Security-Policy blocks."""

import time

import pytest

from tests.accounts.factor import code
from tests.browser.steps import download, follow, press, sees

PASSWORD = "una-clave-larga-9"


@pytest.fixture
def invitation(desk, mailoutbox, settings):
    person = {"username": "invitada", "usable_password": "false", "role": "instructor", "email": "a@example.org"}
    desk.client(desk.admin).post("/admin/core/user/add/", person)
    settings.STAFF_NEED_SECOND_FACTOR = True
    return mailoutbox[0].body.split()[-1].removeprefix("http://testserver")


def fill(page, button, **fields):
    for label, value in fields.items():
        page.get_by_label(label.replace("_", " "), exact=True).fill(value)
    press(page, button)


def test_from_the_invitation_to_a_second_factor_and_a_new_address(invitation, sign_in, mailoutbox):
    page = sign_in()
    page.goto(invitation)
    fill(page, "Guardar la contraseña", Contraseña_nueva=PASSWORD, Repítala=PASSWORD)
    follow(page, "Acceder con ella")
    fill(page, "Entrar", Usuario_o_correo="a@example.org", Contraseña=PASSWORD)
    sees(page, "necesita un segundo factor")
    assert page.locator(".qr path").bounding_box()["width"] > 150
    secret = page.locator("main code").inner_text()
    fill(page, "Activar", Código=code(secret))
    spare = download(page, "Descargar").decode().split()
    assert spare == page.locator(".codes code").all_inner_texts()

    for second in (spare[0], code(secret, time.time() + 30)):
        press(page, "Salir")
        fill(page, "Entrar", Usuario_o_correo="invitada", Contraseña=PASSWORD)
        fill(page, "Entrar", Código=second)
    follow(page, "invitada", "Segundo factor")
    sees(page, "sin usar: 9")

    follow(page, "Correo")
    fill(page, "Cambiar el correo", Dirección_nueva="b@example.org")
    follow(page, "Usar un código en su lugar")
    fill(page, "Continuar", Código=spare[1])
    sees(page, "Abra el enlace enviado a b@example.org")
    page.goto(mailoutbox[-1].body.split()[-1])
    press(page, "Confirmar")
    sees(page, "b@example.org queda confirmada")
