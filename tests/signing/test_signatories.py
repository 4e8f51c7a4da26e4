"""Officials sign what was approved, and only then is it notified."""

from datetime import timedelta
from uuid import uuid4

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from baremo.cases import reviews
from baremo.cases.inbox import tasks_for
from baremo.cases.models import Document, State
from baremo.cases.selectors import calculations_for, complete_edition, documents_for, timeline_for
from baremo.cases.services import opening, signatures, transitions
from baremo.core.errors import UserError
from baremo.core.models import IssuingBody, Role, User
from tests.desk import INVENTORIES, stored
from tests.signing import judges, pki
from tests.support import body

PRESIDENT, SECRETARY = "12345678Z", "87654321X"


@pytest.fixture
def board(desk, no_pdfs, monkeypatch):
    monkeypatch.setattr("baremo.remuneration.transmission.procedure.resolution_pdf", lambda *_: pki.blank_pdf())
    people = [User.objects.create_user(nif.lower(), role=Role.APPROVER, nif=nif) for nif in (PRESIDENT, SECRETARY)]
    (issuer := IssuingBody(requires_signatures=True)).save()
    issuer.signatories.set(people)
    return people


def notified(case):
    return case.notifications.filter(documents__kind=Document.Kind.RESOLUTION).distinct().count()


def upload(client, case, content, once=""):
    sent = {"signed": SimpleUploadedFile("x_signed.pdf", content), "once": once}
    return client.post(f"/expedientes/{case.pk}/firma/", sent, follow=True).text


def download(client, case):
    return body(client.get(f"/expedientes/{case.pk}/firma/documento/"))


@pytest.mark.slow
def test_it_is_notified_when_the_last_signatory_has_signed(desk, board, seal, tmp_path):
    pki.trust(desk.admin)
    case, (first, second) = desk.case_in(State.RESOLVED), map(desk.client, board)
    assert case.get_state_display() == "Pendiente de firma"
    assert [task.title for task in tasks_for(board[0])] == [f"{case}: firmar lo aprobado"]
    frozen = download(first, case)
    signed, click = pki.signed_by(pki.person(PRESIDENT), frozen), uuid4()
    assert "Su firma es válida" in upload(first, case, signed, click)
    assert "ya se había enviado" in upload(first, case, signed, click)
    assert "Su firma ya consta" in upload(first, case, pki.signed_by(pki.person(PRESIDENT), frozen))
    assert "Después de que usted lo descargara" in upload(second, case, pki.signed_by(pki.person(SECRETARY), frozen))

    assert notified(case) == 0
    assert not documents_for(desk.ree).filter(kind=Document.Kind.RESOLUTION).exists()
    assert list(calculations_for(desk.ree)) == [case.proposal]
    with pytest.raises(UserError, match="Falta la firma electrónica de 87654321x"):
        transitions.publish(desk.officer, case, case.approved_on, "BOE-A-2023-1")
    with pytest.raises(UserError, match="Falta la firma de 87654321x"):
        signatures.notify_without_waiting(desk.officer, case)

    whole = judges.signed_with_itext(pki.person(SECRETARY), download(second, case), tmp_path)
    assert "Su firma es válida" in upload(second, case, whole)
    assert notified(case) == case.parties.count() == 3
    assert documents_for(desk.ree).filter(kind=Document.Kind.RESOLUTION).exists()
    filed = case.documents.get(title__endswith="firmada")
    assert filed.file.path.read_bytes() == whole
    assert filed not in documents_for(desk.ree)
    people = [("Persona sintética", True, False), ("Persona sintética", True, True)]
    assert judges.pdfsig(filed.file.path) == [("Sello", True, False), *people]
    page = desk.client().post("/publico/verificar/", {"copia": SimpleUploadedFile("c.pdf", whole)}).text
    assert "es una copia fiel de" in page
    assert page.count("Firmado por") == 2
    desk.advance(case, State.PUBLISHED)
    call_command("verify")


@pytest.mark.slow
def test_a_wrong_signature_is_refused_with_its_cause(desk, board):
    own, revoked = pki.person(PRESIDENT), pki.person(PRESIDENT, "A99999989")
    pki.trust(desk.admin, [revoked])
    case, client = desk.case_in(State.RESOLVED), desk.client(board[0])
    frozen = download(client, case)
    refusals = {
        "aún no lleva su firma": frozen,
        "No es un PDF": b"<xml/>",
        "No es el documento aprobado": pki.signed_by(own, frozen.replace(b"%PDF-1.7", b"%PDF-1.6")),
        "algo más que una firma": pki.signed_by(own, frozen, pki.repaint),
        "ha cambiado: se le ha añadido": pki.changed_afterwards(pki.signed_by(own, frozen)),
        "Lleva 2 firmas nuevas": pki.signed_by(pki.person(SECRETARY), pki.signed_by(own, frozen)),
        f"({SECRETARY}), y su NIF en Baremo es {PRESIDENT}": pki.signed_by(pki.person(SECRETARY), frozen),
        "caducó el 11/01/2019": pki.signed_by(pki.person(PRESIDENT, life=timedelta(days=10)), frozen),
        "bloquea el documento": pki.signed_by(own, frozen, locks=True),
        "está revocado": pki.signed_by(revoked, frozen),
        "ninguna de las autoridades": pki.signed_by(pki.person(PRESIDENT, authority="Otra"), frozen),
    }
    for cause, content in refusals.items():
        assert cause in upload(client, case, content)
    assert "no está entre los firmantes" in upload(desk.client(desk.approver), case, pki.signed_by(own, frozen))
    assert not case.signatures.exists()

    # Two who were examined over the same file cannot both be kept: the second would drop the first's signature.
    signed = [stored(pki.signed_by(pki.person(user.nif), frozen)) for user in board]
    examined = [signatures.examine(user, case, file) for user, file in zip(board, signed, strict=True)]
    signatures.accept(board[0], case, examined[0])
    with pytest.raises(UserError, match="Después de que usted lo descargara"):
        signatures.accept(board[1], case, examined[1])

    IssuingBody.load().signatories.remove(board[1])
    for _ in range(2):
        desk.client(desk.officer).post(f"/expedientes/{case.pk}/firma/notificar/")
    assert notified(case) == 3


@pytest.mark.slow
def test_nothing_starts_from_what_is_unsigned_so_no_company_learns_of_it(desk, board):
    case = desk.case_in(State.ASSESSMENT)
    desk.correct(case, ("R-1", "unidades", "7"))
    desk.advance(case, State.AWAITING_APPROVAL)
    assert any("Quizá no pueda firmarse" in doubt.text for doubt in reviews.before_approval(case).doubts)
    desk.advance(case, State.RESOLVED)

    def shown_to_the_company():
        sent = desk.send_inventory("REE", INVENTORIES["REE"].replace("Romero", f"R{case.signatures.count()}"), 2021)
        pages = (sent.get_absolute_url(), "/transporte/inventarios/2021/cambios/")
        return ["sigue aplicando" in desk.client(desk.ree).get(page).text for page in pages]

    def verification():
        footer = f"Código de verificación: {complete_edition(case).code} · Se comprueba en https://baremo.example/"
        return desk.client().get("/publico/verificar/", {"codigo": footer}).text

    later = desk.case_in(State.PROPOSAL, 2021)
    assert shown_to_the_company() == [False, False]
    assert "Está pendiente de firma" in verification()
    desk.calculate(later)
    with pytest.raises(UserError, match=f"parte de {case}, que está pendiente de firma"):
        transitions.start_hearing(desk.officer, later, 20)
    with pytest.raises(UserError, match="pendiente de firma"):
        opening.open_rectification(desk.officer, case, "error", "Una errata")

    pki.trust(desk.admin)
    for user in board:
        client = desk.client(user)
        upload(client, case, pki.signed_by(pki.person(user.nif), download(client, case), locks=user == board[-1]))
    assert timeline_for(desk.ree, case).filter(summary__endswith="pasa a «resuelto»").exists()
    assert shown_to_the_company() == [True, True]
    assert "El código es auténtico" in (page := verification())
    assert "pendiente de firma" not in page
    assert desk.calculate(later).inputs["previous"] == case.approved_id
    assert transitions.start_hearing(desk.officer, later, 20)
