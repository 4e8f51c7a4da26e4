import time

import pytest
import requests
from allauth.socialaccount.models import SocialAccount

from baremo.core import checklist
from baremo.core.models import AuditEntry, User
from tests.accounts.factor import code, enrol
from tests.accounts.provider import invitation_link, running_provider

pytestmark = pytest.mark.slow
START, SITE = "/acceso-unico/", "http://testserver"


@pytest.fixture
def provider(desk, settings):
    with running_provider(settings, SITE) as issuer:
        yield issuer


def authorised(client, start=START, **answer):
    """Where the provider sends the browser back to."""
    at_provider = client.post(start)["Location"]
    return requests.post(at_provider, answer, allow_redirects=False, timeout=30).headers["Location"]


def sign_on(desk, subject, start=START):
    client = desk.client()
    client.page = client.get(authorised(client, start, sub=subject))
    return client


def who(client):
    page = client.get("/")
    return page.context["user"].username if page.status_code == 200 else None


def act_on(desk, action, user):
    return desk.client(desk.admin).post("/admin/core/user/", {"action": action, "_selected_action": [user.pk]})


def invite(desk, user, mailoutbox):
    User.objects.filter(pk=user.pk).update(email=f"{user.username}@example.org")
    act_on(desk, "send_invitations", user)
    return invitation_link(mailoutbox[-1])


def test_only_an_invitation_links_a_subject_and_no_claim_counts(desk, provider, mailoutbox):
    link, people = invite(desk, desk.ree, mailoutbox), User.objects.count()
    claims = {"email": "ree@example.org", "email_verified": True, "role": "administrador", "name": "Otro nombre"}
    for subject in ("uno", "dos"):
        requests.put(f"{provider}/users/{subject}", json=claims, timeout=30).raise_for_status()
    assert "no está vinculada" in sign_on(desk, "uno").page.text

    assert (who(sign_on(desk, "uno", link)), who(sign_on(desk, "uno")), who(sign_on(desk, "dos"))) == (
        "ree",
        "ree",
        None,
    )
    desk.ree.refresh_from_db()
    assert (desk.ree.role, str(desk.ree), User.objects.count()) == ("", "ree", people)
    assert list(SocialAccount.objects.values_list("provider", "uid", "extra_data")) == [(provider, "uno", {})]
    assert AuditEntry.objects.get(action="user.sign_on_linked").data["sub"] == "uno"
    assert "ya se ha usado" in desk.client().post(link).text
    assert "ya abre otra cuenta" in sign_on(desk, "uno", invite(desk, desk.ufd, mailoutbox)).page.text

    signed_in = sign_on(desk, "uno")
    act_on(desk, "unlink_sign_on", desk.ree)
    assert (who(signed_in), who(sign_on(desk, "uno"))) == (None, None)

    desk.ufd.administered_parties.add(party := desk.parties["UFD"])
    desk.client(desk.ufd).post(f"/representantes/{party.pk}/", {"name": "Sintética", "email": "s@example.org"})
    assert (mailoutbox[-1].to, "acceso-unico" in mailoutbox[-1].body) == (["s@example.org"], False)


def test_the_second_factor_and_deactivation_still_hold(desk, provider, mailoutbox, monkeypatch):
    client, later = sign_on(desk, "uno", invite(desk, desk.officer, mailoutbox)), time.time() + 16 * 60
    with monkeypatch.context() as patch:
        patch.setattr(time, "time", lambda: later)
        confirming = client.get("/accounts/2fa/totp/activate/")["Location"]
    assert confirming.startswith(START)  # it has no password to be asked for
    assert "Código QR" in client.get(authorised(client, confirming, sub="uno"), follow=True).text

    enrol(desk.officer)
    client = sign_on(desk, "uno")
    assert (client.page["Location"], who(client)) == ("/accounts/2fa/authenticate/", None)
    client.post("/accounts/2fa/authenticate/", {"code": code()})
    assert who(client) == "instructor"
    act_on(desk, "deactivate", desk.officer)
    assert sign_on(desk, "uno").page["Location"] == "/accounts/inactive/"


def test_each_way_of_failing_has_a_clear_page(desk, settings, mailoutbox):
    with running_provider(settings, SITE, "client_secret_post"):
        client, settings.OIDC_POSTS_SECRET = desk.client(), True
        assert "no está vinculada" in sign_on(desk, "uno").page.text
        with pytest.MonkeyPatch.context() as patch:  # as if its sign-in page were on another host
            patch.setattr("baremo.core.accounts.sign_on.origins", list)
            assert "BAREMO_OIDC_ORIGINS" in client.post(START).text
        assert "se ha cancelado" in client.get(authorised(client, action="deny")).text
        assert "ha caducado" in desk.client().get(authorised(client, sub="uno")).text  # in another browser
        secret, settings.OIDC_CLIENT_SECRET = settings.OIDC_CLIENT_SECRET, "equivocado"
        assert "no responde como debe" in sign_on(desk, "uno").page.text
        settings.OIDC_CLIENT_SECRET, back = secret, authorised(client, sub="uno")
    for page in (client.get(back), client.post(START)):
        assert (page.status_code, "no responde como debe" in page.text) == (503, True)


def test_it_is_off_until_it_is_wholly_configured(desk, settings):
    def offered():
        page = desk.client().get("/accounts/login/")
        return START in page.text, "idp.example.org" in page["Content-Security-Policy"]

    def complaint():
        return "".join(step.text for step in checklist.current().errors if step.title == "Acceso único")

    assert (offered(), complaint()) == ((False, False), "")
    settings.OIDC_ISSUER, settings.OIDC_CLIENT_ID = "http://idp.example.org/realm", "baremo"
    assert (offered(), "CLIENT_SECRET" in complaint()) == ((False, False), True)
    settings.OIDC_CLIENT_SECRET = "sintético"
    assert (offered(), "https://" in complaint()) == ((False, False), True)
    settings.OIDC_ISSUER = "https://idp.example.org/realm"
    assert (offered(), complaint()) == ((True, True), "")
