import re
import time

import pytest
from django.core.cache import cache
from django.core.management import call_command

from baremo.core import schedule
from baremo.core.accounts import sessions
from baremo.core.models import AuditEntry, CacheEntry, User
from tests.accounts.factor import code, enrol
from tests.support import baremo

PASSWORD, LOGIN, CODE = "una-clave-larga-9", "/accounts/login/", "/accounts/2fa/authenticate/"
ENROL = "/accounts/2fa/totp/activate/"


@pytest.fixture(autouse=True)
def real_instance(desk, settings):
    settings.STAFF_NEED_SECOND_FACTOR = True
    for user in (desk.officer, desk.admin, desk.ree):
        user.email = f"{user.username}@example.org"
        user.set_password(PASSWORD)
        user.save()


def sign_in(desk, user, second=None, password=PASSWORD):
    client = desk.client()
    client.page = client.post(LOGIN, {"login": user.username, "password": password})
    if second:
        client.page = client.post(CODE, {"code": second})
    return client


def is_in(client):
    return client.get("/expedientes/").status_code == 200


def acts(user):
    return list(
        AuditEntry.objects.filter(subject=f"core.user:{user.pk}").order_by("pk").values_list("action", flat=True)
    )


def test_our_authenticator_gives_the_codes_of_the_rfc():
    assert (code(at=59), code(at=1111111109)) == ("287082", "081804")


def test_staff_enrol_before_anything_else_and_a_company_need_not(desk):
    client, elsewhere = sign_in(desk, desk.officer), sign_in(desk, desk.officer)
    assert client.get("/expedientes/")["Location"] == ENROL
    page = client.get(ENROL).text
    assert "no es correcto" in client.post(ENROL, {"code": "x"}).text
    page = client.post(ENROL, {"code": code(re.search(r"<code>(\w+)", page)[1])}, follow=True).text
    assert len(set(re.findall(r"<code>(\d{8})<", page))) == 10
    assert (is_in(client), is_in(elsewhere)) == (True, False)
    assert acts(desk.officer) == ["user.signed_in", "user.signed_in", "user.factor_added"]
    assert is_in(sign_in(desk, desk.ree))


def test_whoever_comes_back_later_to_enrol_is_asked_for_the_password(desk, monkeypatch):
    client, later = sign_in(desk, desk.officer), time.time() + 16 * 60
    monkeypatch.setattr(time, "time", lambda: later)
    asked = client.get(ENROL)["Location"]
    assert asked.startswith("/accounts/reauthenticate/")
    assert "Código QR" in client.post(asked, {"password": PASSWORD}, follow=True).text


def test_a_setting_makes_companies_enrol_and_not_the_public(desk, settings):
    settings.PARTIES_NEED_SECOND_FACTOR = True
    company = sign_in(desk, desk.ree)
    assert (company.get("/expedientes/")["Location"], company.get("/accesibilidad/").status_code) == (ENROL, 200)
    company.post(ENROL, {"code": code(re.search(r"<code>(\w+)", company.get(ENROL).text)[1])})
    assert (is_in(company), desk.client(desk.citizen).get("/").status_code) == (True, 200)


def test_people_see_their_previous_sign_in(desk, today):
    today(2100, 3, 1, 9, 30)
    assert "Este es su primer acceso" in sign_in(desk, desk.ree).get("/").text
    today(2100, 3, 2)
    sign_in(desk, desk.ree, password="equivocada")
    assert "anterior fue el 01/03/2100 a las 09:30" in sign_in(desk, desk.ree).get("/").text


def test_staff_who_remove_their_factor_must_enrol_again(desk):
    enrol(desk.officer)
    client = sign_in(desk, desk.officer, code())
    client.post("/accounts/reauthenticate/", {"password": PASSWORD})
    client.post("/accounts/2fa/totp/deactivate/")
    assert client.get("/expedientes/")["Location"] == ENROL


def test_the_password_alone_is_not_enough_and_each_code_works_once(desk):
    spare, now = enrol(desk.officer)[0], code()
    assert not is_in(sign_in(desk, desk.officer))
    assert not is_in(sign_in(desk, desk.officer, code(at=time.time() - 90)))
    assert [is_in(sign_in(desk, desk.officer, second)) for second in (now, now, spare, spare)] == [True, False] * 2
    assert acts(desk.officer).count("user.code_used") == 1


def test_an_administrator_resets_a_lost_factor_and_its_sessions_end(desk):
    enrol(desk.officer), enrol(desk.admin)
    thief, admin = sign_in(desk, desk.officer, code()), sign_in(desk, desk.admin, code())
    chosen = {"action": "reset_second_factors", "_selected_action": [desk.officer.pk, desk.admin.pk, desk.ree.pk]}
    page = admin.post("/admin/core/user/", chosen, follow=True).text
    assert "instructor ya no tiene segundo factor" in page
    assert "su propio segundo factor" in page
    assert "ree no tiene segundo factor" in page
    assert thief.get("/expedientes/")["Location"].startswith(LOGIN)
    assert sign_in(desk, desk.officer).get("/expedientes/")["Location"] == ENROL
    assert AuditEntry.objects.get(action="user.factor_reset").actor == desk.admin

    call_command("reset_second_factor", "Admin")
    assert not is_in(admin)
    with pytest.raises(SystemExit, match="2"):
        call_command("reset_second_factor", "nadie")


def test_five_wrong_passwords_close_one_account_for_five_minutes(desk, settings, monkeypatch):
    settings.ALLOWED_HOSTS = ["testserver"]
    for attempt in range(5):
        elsewhere = {"REMOTE_ADDR": f"192.0.2.{attempt}", "HTTP_HOST": f"testserver:{attempt + 1}"}
        assert "no son correctos" in desk.client().post(LOGIN, {"login": "REE", "password": "x"}, **elsewhere).text
    assert "Demasiados intentos" in sign_in(desk, desk.ree).page.text
    assert sign_in(desk, desk.officer).page.status_code == 302
    CacheEntry.objects.all().delete()  # the count is nowhere but in the database, which all processes share
    assert is_in(sign_in(desk, desk.ree))

    for _ in range(5):
        sign_in(desk, desk.ree, password="x")
    later = time.time() + 301
    monkeypatch.setattr(time, "time", lambda: later)
    assert is_in(sign_in(desk, desk.ree))


def test_guessing_codes_is_limited_too(desk):
    enrol(desk.officer)
    for _ in range(5):
        sign_in(desk, desk.officer, "1234567")
    assert "Demasiados intentos" in sign_in(desk, desk.officer, code()).page.text


def test_asking_for_many_links_is_refused_in_spanish(desk):
    pages = [desk.client().post("/accounts/password/reset/", {"email": "ree@example.org"}) for _ in range(6)]
    assert [page.status_code for page in pages] == [302] * 5 + [429]
    assert "Demasiadas peticiones" in pages[-1].text


@pytest.mark.parametrize(("gaps", "stays"), [([119], True), ([121], False), ([99] * 6, True), ([99] * 6 + [7], False)])
def test_a_session_ends_after_two_idle_hours_or_ten_in_all(desk, monkeypatch, gaps, stays):
    client, now = sign_in(desk, desk.ree), time.time()
    monkeypatch.setattr(sessions.time, "time", lambda: now)
    for minutes in gaps:
        now += minutes * 60
        page = client.get("/expedientes/", follow=True).text
    assert ("Su sesión ha caducado" not in page, is_in(client)) == (stays, stays)


def test_a_progress_bar_whose_session_has_ended_reloads_its_page(desk):
    assert desk.client().get("/expedientes/", headers={"HX-Request": "true"})["HX-Refresh"] == "true"


def test_expired_sessions_and_counts_are_swept(desk, today):
    client = sign_in(desk, desk.ree)
    cache.set("prueba", 1, 60)
    key, stored = client.session.session_key, client.session
    schedule.tick()
    assert (stored.exists(key), CacheEntry.objects.exists()) == (True, True)
    today(2100, 1, 1)
    schedule.tick()
    assert (stored.exists(key), CacheEntry.objects.exists()) == (False, False)


def test_a_reset_link_works_once_ends_other_sessions_and_leaves_the_factor_standing(desk, mailoutbox):
    enrol(desk.officer)
    elsewhere, client, new = sign_in(desk, desk.officer, code()), desk.client(), "otra-clave-larga-7"
    pages = [
        client.post("/accounts/password/reset/", {"email": f"{name}@example.org"}, follow=True).text
        for name in ("nadie", "instructor")
    ]
    assert pages[0] == pages[1]
    (mail,) = mailoutbox
    link = mail.body.split()[-1]
    client.post(client.get(link)["Location"], {"password1": new, "password2": new})
    assert "ya no sirve" in desk.client().get(link, follow=True).text
    assert (is_in(client), is_in(elsewhere)) == (False, False)
    assert sign_in(desk, desk.officer, password=new).page["Location"] == CODE


def test_an_address_that_an_administrator_replaces_gets_no_more_links(desk, mailoutbox, settings):
    settings.STAFF_NEED_SECOND_FACTOR = False
    desk.client(desk.ree).get("/accounts/email/")
    admin, url = desk.client(desk.admin), f"/admin/core/user/{desk.ree.pk}/change/"
    person = {"username": "ree", "is_active": "on"}
    assert "Ya hay un usuario con ese correo" in admin.post(url, person | {"email": "Admin@example.org"}).text
    admin.post(url, person | {"email": "nueva@example.org"})
    for name in ("ree", "nueva"):
        desk.client().post("/accounts/password/reset/", {"email": f"{name}@example.org"})
    assert [mail.to for mail in mailoutbox] == [["nueva@example.org"]]


def test_a_mail_server_that_is_down_stops_nobody_from_registering(desk, monkeypatch, caplog):
    def refuse(*arguments):
        raise ConnectionRefusedError

    monkeypatch.setattr("django.core.mail.backends.locmem.EmailBackend.send_messages", refuse)
    person = {"first_name": "Sintética", "username": "nueva", "email": "nueva@example.org"}
    desk.client().post("/accounts/signup/", person | {"password1": PASSWORD, "password2": PASSWORD})
    assert (User.objects.get(username="nueva").first_name, "Could not send" in caplog.text) == ("Sintética", True)


@pytest.mark.slow
def test_production_settings_pass_the_deployment_check():
    checked = baremo("check", "--deploy", "--fail-level=WARNING", BAREMO_HTTPS="1")
    assert (checked.returncode, checked.stderr) == (0, "")
