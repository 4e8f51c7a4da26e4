"""From an empty instance to one that could resolve a case."""

import re
import smtplib
import ssl
from datetime import timedelta
from unittest.mock import Mock

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from baremo.core import checklist, mail
from baremo.core.accounts import invitations
from baremo.core.identifiers import checked_nif
from baremo.core.models import AuditEntry, IssuingBody, Party, User
from baremo.core.parameters.drafts import start_draft
from baremo.core.parameters.store import install_official
from baremo.core.party_file import read_parties

pytestmark = pytest.mark.slow
PASSWORD = {"password1": "una-clave-larga-9", "password2": "una-clave-larga-9"}
PARTIES = """Clave;Razón social;CIF;Correo electrónico;Titular de transporte
SINT;Sintética, S.A.;A-00.000.000;avisos@example.org;Sí
OTRA;Otra sintética;;;
"""


def states():
    return {step.title: step.state for step in checklist.current()}


def accept(message):
    guest = Client()
    guest.post(guest.get(message.body.split()[-1])["Location"], PASSWORD)


def preview(client, text):
    sent = {"import_file": SimpleUploadedFile("sujetos.csv", text.encode("cp1252")), "format": "0", "resource": "0"}
    return client.post("/admin/core/party/import/", sent)


def confirm(client, page):
    return client.post("/admin/core/party/process_import/", page.context["confirm_form"].initial, follow=True)


def test_the_checklist_leads_from_an_empty_instance_to_its_end(transactional_db, mailoutbox, today, settings):
    install_official()
    admin = Client()
    admin.force_login(User.objects.create_superuser("primera", "a@example.org", "x"))
    today(2026, 6, 1)
    home, front = admin.get("/").text, admin.get("/admin/").text
    assert ("Nada pendiente" in home, "complete lo que falta" in home) == (False, True)
    assert front.index("Puesta en marcha") < front.index("model-party") < front.index("Primas al carbón")
    needed = {"Órgano emisor", "Correo", "Personal", "Sujetos", "Invitaciones", "Parámetros"}
    assert needed <= {step.title for step in checklist.current().missing}

    IssuingBody(president="Presidencia sintética", secretary="Secretaría sintética").save()
    for page in ("accesibilidad", "privacidad"):
        admin.post(f"/{page}/redactar/", {"text": "Texto sintético."})
    admin.post("/puesta-en-marcha/correo/", {"address": "a@example.org"})
    assert mailoutbox.pop().subject == "Mensaje de prueba de Baremo"
    for role in ("instructor", "revisor"):
        person = {"username": role, "usable_password": "false", "role": role, "email": f"{role}@example.org"}
        admin.post("/admin/core/user/add/", person)
    assert states()["Personal"] == "missing"
    confirm(admin, preview(admin, PARTIES))
    chosen = {"action": "invite_contacts", "_selected_action": list(Party.objects.values_list("pk", flat=True))}
    assert "OTRA no tiene correo" in admin.post("/admin/core/party/", chosen, follow=True).text
    for message in mailoutbox:
        accept(message)
    assert User.objects.get(email="avisos@example.org").administered_parties.get().nif == "A00000000"
    assert [step.title for step in checklist.current().missing] == ["Parámetros"]
    assert "Cree un borrador" in admin.get("/").text
    start_draft(User.objects.get(username="primera"), "Sintético")
    assert "cuando otra persona lo publique" in admin.get("/").text

    today(2022, 6, 1)  # whose values are all confirmed
    admin.force_login(User.objects.get(username="primera"))
    assert "ya se puede resolver un expediente" in admin.get("/").text
    assert (states()["Sello electrónico"], states()["Autoridades de confianza"]) == ("warning", "warning")
    settings.SEAL_FILE = str(settings.DATA_DIR / "no-existe.p12")
    home = admin.get("/").text
    assert ("Sello electrónico" in home, "ya se puede resolver" in home, "Sujetos</a>" in home) == (True, False, False)
    body = IssuingBody.load()
    body.requires_signatures = True
    body.save()
    body.signatories.add(User.objects.get(username="revisor"))
    home = admin.get("/").text
    assert ("no puede firmar: revisor" in home, "Nada pendiente" in home) == (True, False)
    assert "Ninguna resolución podrá notificarse" in home


def test_a_test_message_counts_only_once_a_server_has_taken_it(desk, settings, monkeypatch):
    admin, sent = desk.client(desk.admin), {"address": "a@example.org"}

    def refuse(*arguments):
        raise ConnectionRefusedError

    monkeypatch.setattr("django.core.mail.backends.locmem.EmailBackend.send_messages", refuse)
    assert "no responde" in admin.post("/puesta-en-marcha/correo/", sent, follow=True).text
    assert states()["Correo"] == "error"
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    assert admin.post("/puesta-en-marcha/correo/", sent).context["form"].non_field_errors()
    assert states()["Correo"] == "missing"


def test_the_checklist_stays_open_while_someone_whom_a_case_needs_is_absent(desk):
    User.objects.update(last_login=timezone.now())
    User.objects.filter(role="letrado").update(is_active=False)
    assert (states()["Personal"], states()["Sujetos"]) == ("ok", "ok")
    Party.objects.update(is_transmission_owner=False, is_distributor=False, is_holder=False, kind="empresa")
    body = IssuingBody(requires_legal_opinion=True, requires_signatures=True)
    body.save()
    counsel = User.objects.create_user("sintetica", role="letrado", nif="12345678Z")
    body.signatories.add(counsel)
    assert {states()[title] for title in ("Personal", "Firmantes", "Sujetos")} == {"missing"}
    User.objects.update(last_login=timezone.now())
    assert (states()["Personal"], states()["Firmantes"]) == ("ok", "ok")
    body.signatories.add(User.objects.create_user("repetida", role="revisor", nif=counsel.nif))
    assert states()["Firmantes"] == "error"


def test_a_failed_test_message_names_its_cause_and_is_forgotten_after_a_good_one(desk, monkeypatch):
    causes = {
        "la contraseña de EMAIL_URL": smtplib.SMTPAuthenticationError(535, b"no"),
        "El certificado": ssl.SSLCertVerificationError(),
        "el cifrado": smtplib.SMTPNotSupportedError(),
        "no es un servidor de correo": smtplib.SMTPConnectError(-1, b"HTTP"),
    }
    admin, sent = desk.client(desk.admin), {"address": "a@example.org"}
    for cause, error in causes.items():
        with monkeypatch.context() as broken:
            broken.setattr("django.core.mail.backends.locmem.EmailBackend.open", Mock(side_effect=error))
            assert cause in admin.post("/puesta-en-marcha/correo/", sent, follow=True).text
    assert mail.troubled().count() == 1
    admin.post("/puesta-en-marcha/correo/", sent)
    assert (states()["Correo"], mail.troubled().count()) == ("ok", 0)


def test_correcting_a_mistyped_address_sends_the_invitation_again(desk, mailoutbox):
    admin, party = desk.client(desk.admin), desk.parties["REE"]
    person = {"username": "errata", "parties": party.pk, "is_active": "on", "email": "mal@example.org"}
    admin.post("/admin/core/user/add/", person | {"usable_password": "false"})
    page = f"/admin/core/user/{User.objects.get(username='errata').pk}/change/"
    for _ in range(2):
        admin.post(page, person | {"email": "bien@example.org"})
    wrong, right = mailoutbox
    assert (right.to, party.name in right.body, IssuingBody().name in right.body) == (["bien@example.org"], True, True)
    assert "ya no sirve" in Client().get(wrong.body.split()[-1], follow=True).text
    accept(right)
    assert admin.post(page, person | {"email": "otro@example.org"}).status_code == 302
    assert len(mailoutbox) == 2


def test_an_invitation_is_pending_then_expired_then_sent_again_and_accepted(desk, mailoutbox, monkeypatch):
    admin = desk.client(desk.admin)
    admin.post(f"/representantes/{desk.parties['REE'].pk}/", {"name": "Sintética", "email": "s@example.org"})
    person = User.objects.get(email="s@example.org")

    def standing():
        (found,) = invitations.of(User.objects.filter(pk=person.pk))
        return found.state.label, found.times_sent

    assert standing() == ("Pendiente", 1)
    with monkeypatch.context() as later:
        moment = timezone.now() + timedelta(days=3, minutes=1)
        later.setattr(timezone, "now", lambda: moment)
        assert standing() == ("Caducada", 1)
    admin.post(f"/invitaciones/{person.pk}/reenviar/")
    assert standing() == ("Pendiente", 2)
    accept(mailoutbox[-1])
    assert standing() == ("Aceptada", 2)
    assert "ya ha aceptado" in admin.post(f"/invitaciones/{person.pk}/reenviar/").text


def test_a_file_of_parties_changes_only_what_it_says_and_is_confirmed_once(desk):
    admin, name = desk.client(desk.admin), desk.parties["REE"].name
    page = preview(admin, f"clave;nombre;telefono;distribuidora\nree;{name};900000000;\nNUEVA;Nueva sintética;;x\n")
    assert not Party.objects.filter(key="NUEVA").exists()
    assert "Filas nuevas: 1. Modificadas: 1." in confirm(admin, page).text
    assert "ya se había confirmado" in confirm(admin, page).text
    changed, added = Party.objects.get(key="REE"), Party.objects.get(key="NUEVA")
    assert (changed.phone, changed.is_transmission_owner, changed.is_distributor) == ("900000000", True, False)
    assert (added.kind, added.is_transmission_owner, added.is_distributor) == ("empresa", False, True)
    assert AuditEntry.objects.filter(action="admin.imported").count() == 1

    assert "clave, nombre, tipo" in preview(admin, "nombre;nif\nSin clave;\n").text
    exported = admin.get("/admin/core/party/export/")
    assert 'filename="sujetos-' in exported["Content-Disposition"]
    rows = read_parties(exported.content, []).checked().rows
    assert {row.values["clave"] for row in rows if row.values["distribuidora"]} >= {"NUEVA"}
    Party.objects.filter(key="NUEVA").update(nif="B00000000")
    assert re.search(r">NUEVA<", admin.get("/admin/core/party/?q=b-00.000.000").text)


def test_a_file_of_parties_names_every_wrong_cell():
    text = (
        "clave,nombre,nif,correo\nA,Una,B00000001,\nB,Dos,,sin-arroba\nC D,Tres,,\nE,Cuatro,B.00000000,\n"
        "F,Cinco,A00000000,\nG,Seis,a-00000000,\nf,Siete,,\n"
    )
    problems = read_parties(text.encode(), [Party(pk=1, key="YA", nif="B00000000")]).sorted_problems()
    expected = [(2, "nif"), (3, "correo"), (4, "clave"), (5, "nif"), (7, "nif"), (8, "clave")]
    assert [(problem.row, problem.column) for problem in problems] == expected


def test_a_nif_may_be_typed_with_dots():
    typed = {"12.345.678-z": "12345678Z", "1.234.567 L": "01234567L", "ES B-00.000.000": "B00000000"}
    assert {text: checked_nif(text) for text in typed} == typed
