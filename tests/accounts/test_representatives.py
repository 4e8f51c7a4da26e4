import pytest
from allauth.account.models import EmailAddress
from django.utils import timezone

from baremo.core.accounts import representatives
from baremo.core.models import AuditEntry, Party, User

pytestmark = pytest.mark.slow


@pytest.fixture
def page(desk):
    desk.ree.administered_parties.add(desk.parties["REE"])
    return f"/representantes/{desk.parties['REE'].pk}/"


def test_a_companys_administrator_invites_and_removes_a_representative(desk, page, mailoutbox):
    Party.objects.filter(key="REE").update(email="avisos@example.org")
    client, person = desk.client(desk.ree), {"name": "Sintética", "email": "REE@example.org", "administers": "on"}
    assert ">Representantes</a>" in client.get("/").text
    client.post(page, person)
    assert "ya representa" in client.post(page, person).text
    invited = User.objects.get(email="ree@example.org")
    assert (invited.username, invited.role, invited.administers_a_party) == ("ree2", "", False)
    assert [mail.to for mail in mailoutbox] == [["ree@example.org"], ["avisos@example.org"]]

    theirs = desk.client(invited)
    assert (theirs.get("/envios/").status_code, theirs.get(page).status_code) == (200, 404)
    assert [client.post(f"{page}{invited.pk}/baja/").status_code for _ in range(2)] == [302, 302]
    assert theirs.get("/envios/").status_code == 403
    assert "a sí mismo" in client.post(f"{page}{desk.ree.pk}/baja/").text
    acts = AuditEntry.objects.filter(action__startswith="representative.", actor=desk.ree).order_by("pk")
    assert [entry.action for entry in acts] == ["representative.added", "representative.removed"]


def test_an_existing_account_joins_only_if_its_address_is_known_to_be_its_own(desk, page, monkeypatch, mailoutbox):
    for user in (desk.citizen, desk.officer, desk.ufd):
        User.objects.filter(pk=user.pk).update(email=f"{user.username}@example.org")

    def invite(name):
        return desk.client(desk.ree).post(page, {"name": "Sintética", "email": f"{name}@example.org"}, follow=True).text

    assert "no lo ha confirmado" in invite("particular")
    assert "no puede representar" in invite("instructor")
    EmailAddress.objects.create(user=desk.citizen, email="particular@example.org", verified=True)
    invite("particular"), invite("ufd")
    monkeypatch.setattr(representatives, "INVITATIONS_A_DAY", 1)
    assert "Siga mañana" in invite("otra")
    assert set(desk.parties["REE"].users.all()) == {desk.ree, desk.citizen, desk.ufd}
    assert not User.objects.filter(email="otra@example.org").exists()

    User.objects.filter(pk=desk.ufd.pk).update(last_login=timezone.now())
    desk.client(desk.ree).post(f"{page}{desk.ufd.pk}/baja/")
    assert "deja de representar" in [mail.body for mail in mailoutbox if mail.to == ["ufd@example.org"]][-1]
    assert desk.ufd.parties.get().key == "UFD"
