"""Through a real provider. The fixture fails on anything that the Content-Security-Policy blocks."""

from tests.accounts.factor import code
from tests.accounts.provider import invitation_link, running_provider
from tests.browser.steps import press, sees


def identify(page, issuer):
    press(page, "Acceder con la cuenta corporativa")
    page.wait_for_url(f"{issuer}/**")
    page.get_by_placeholder("sub").fill("sujeto-sintetico")
    press(page, "Authorize")


def test_an_invited_officer_signs_in_through_the_provider(desk, sign_in, live_server, settings, mailoutbox):
    with running_provider(settings, live_server.url) as issuer:
        person = {"username": "invitada", "usable_password": "false", "role": "instructor", "email": "a@example.org"}
        desk.admin.refresh_from_db()  # with its new password
        desk.client(desk.admin).post("/admin/core/user/add/", person)
        settings.STAFF_NEED_SECOND_FACTOR = True
        page = sign_in()
        # The provider's page asks the internet for its stylesheet, and browsers ask for an icon.
        page.route(
            lambda url: not url.startswith((live_server.url, f"{issuer}/oauth2/")),
            lambda route: route.fulfill(body="", content_type="text/css"),
        )
        page.goto(invitation_link(mailoutbox[0]))
        identify(page, issuer)
        sees(page, "Active el segundo factor")
        page.get_by_label("Código", exact=True).fill(code(page.locator("main code").inner_text()))
        press(page, "Activar")
        spare = page.locator(".codes code").first.inner_text()

        press(page, "Salir")
        page.goto("/expedientes/")
        identify(page, issuer)
        page.get_by_label("Código", exact=True).fill(spare)
        press(page, "Entrar")
        page.wait_for_url("**/expedientes/")
        page.goto("/")
        sees(page, "invitada · Instructor")
        sees(page, "Su acceso anterior fue el")
