from baremo.core.models import AuditEntry, IssuingBody, Party, User


def test_the_admin_uses_the_one_login_and_admits_only_administrators(desk):
    assert desk.client().get("/admin/", follow=True).request["PATH_INFO"] == "/accounts/login/"
    assert desk.client(desk.officer).get("/admin/", follow=True).status_code == 403
    assert desk.client(desk.admin).get("/admin/").status_code == 200


def test_a_party_needs_a_valid_nif_and_its_creation_is_audited(desk):
    client, party = desk.client(desk.admin), {"key": "SINT", "name": "Empresa sintética", "kind": "empresa"}
    assert "El NIF no es válido" in client.post("/admin/core/party/add/", party | {"nif": "B00000001"}).text
    client.post("/admin/core/party/add/", party | {"nif": "b-00.000.000"})
    assert Party.objects.get(key="SINT").nif == "B00000000"
    assert AuditEntry.objects.get(action="admin.added").actor == desk.admin


def test_staff_cannot_represent_a_party_and_one_administrator_must_remain(desk):
    client = desk.client(desk.admin)
    both = {"username": "instructor", "role": "instructor", "parties": desk.parties["REE"].pk, "is_active": "on"}
    assert "no puede representar" in client.post(f"/admin/core/user/{desk.officer.pk}/change/", both).text
    demoted = {"username": "admin", "role": "instructor", "is_active": "on"}
    assert "al menos un administrador" in client.post(f"/admin/core/user/{desk.admin.pk}/change/", demoted).text


def test_createsuperuser_makes_an_administrator(desk):
    assert User.objects.create_superuser("primera", password="x").is_administrator


def test_an_invited_user_chooses_a_password_and_is_later_deactivated(desk, mailoutbox):
    admin, guest = desk.client(desk.admin), desk.client()
    person = {"username": "invitada", "usable_password": "false", "role": "instructor"}
    assert "Hace falta para enviar" in admin.post("/admin/core/user/add/", person).text
    admin.post("/admin/core/user/add/", person | {"email": "invitada@example.org"})
    (invitation,) = mailoutbox
    form = guest.get(invitation.body.split()[-1])["Location"]
    guest.post(form, {"password1": "una-clave-larga-9", "password2": "una-clave-larga-9"})
    guest.post("/accounts/login/", {"login": "invitada", "password": "una-clave-larga-9"})
    assert guest.get("/expedientes/").status_code == 200

    chosen = [User.objects.get(username="invitada").pk, desk.admin.pk]
    admin.post("/admin/core/user/", {"action": "deactivate", "_selected_action": chosen})
    assert (guest.get("/expedientes/").status_code, admin.get("/admin/").status_code) == (302, 200)


def test_signatures_are_required_only_with_signatories_who_can_sign(desk):
    client, page = desk.client(desk.admin), "/admin/core/issuingbody/1/change/"
    client.get("/admin/core/issuingbody/")
    body = {"name": "Organismo sintético", "chamber": "Sala", "city": "Madrid", "requires_signatures": "on"}
    assert "al menos un firmante" in client.post(page, body).text
    body["signatories"] = desk.officer.pk
    assert "Falta el NIF" in client.post(page, body).text
    officer = {"username": "instructor", "role": "instructor", "nif": "12.345.678-z", "is_active": "on"}
    client.post(f"/admin/core/user/{desk.officer.pk}/change/", officer)
    assert "Son 9 caracteres" in client.post(page, body | {"dir3": "E0012"}).text
    client.post(page, body | {"dir3": "ea0000001", "sia": "123456"})
    stored = IssuingBody.load()
    assert (stored.dir3, stored.sia, stored.signatories.get().nif) == ("EA0000001", "123456", "12345678Z")
