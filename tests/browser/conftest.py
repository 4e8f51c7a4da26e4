import pytest
from django.db import connections
from playwright.sync_api import expect, sync_playwright

from baremo.demo.loading import set_password
from baremo.remuneration.transmission.documents.resolution import resolution_pdf
from tests.support import name_signatories, program

PASSWORD = "clave-de-prueba"


@pytest.fixture
def chromium(monkeypatch):
    path = program("chromium", "chromium-browser")
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright's event loop shares this thread
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])
        yield browser
        browser.close()
        connections.close_all()  # those opened under its event loop are out of reach afterwards


@pytest.fixture
def sign_in(desk, live_server, settings, chromium):
    """Opens a browser session for a user, or for a visitor. Jobs run in the server, as they do on a laptop."""
    settings.JOB_RUNNER = "embedded"
    set_password(PASSWORD)
    name_signatories()
    expect.set_options(timeout=60_000)
    complaints = []

    def open_session(username=None):
        page = chromium.new_context(base_url=live_server.url).new_page()
        page.set_default_timeout(60_000)
        page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        if username:
            page.goto("/")
            page.get_by_label("Usuario o correo").fill(username)
            page.get_by_label("Contraseña").fill(PASSWORD)
            page.get_by_role("button", name="Entrar").click()
        return page

    yield open_session
    assert complaints == []  # a Content-Security-Policy violation shows here


@pytest.fixture
def lay_out_only(monkeypatch):
    """Of a transmission case's ten editions, which take seconds each, only those that the test reads: (stage, slug)."""

    def choose(*wanted):
        def render(result, edition, *rest):
            return (
                resolution_pdf(result, edition, *rest) if (edition.stage, edition.audience.slug) in wanted else b"%PDF"
            )

        monkeypatch.setattr("baremo.remuneration.transmission.procedure.resolution_pdf", render)

    return choose
