from baremo.core.models import AuditEntry, Party, User


def test_the_admin_uses_the_one_login_and_admits_only_administrators(desk):
    assert desk.client().get("/admin/", follow=True).request["PATH_INFO"] == "/accounts/login/"
    assert desk.client(desk.officer).get("/admin/", follow=True).status_code == 403
    assert desk.client(desk.admin).get("/admin/").status_code == 200


def test_a_party_needs_a_valid_nif_and_its_creation_is_audited(desk):
    client, party = desk.client(desk.admin), {"key": "SINT", "name": "Empresa sintética", "kind": "empresa"}
    assert "El NIF no es válido" in client.post("/admin/core/party/add/", party | {"nif": "B00000001"}).text
    client.post("/admin/core/party/add/", party | {"nif": "B00000000"})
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
