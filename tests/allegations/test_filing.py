import re
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from baremo.allegations.documents import receipt_pdf
from baremo.allegations.models import Allegation, Point
from baremo.allegations.services import assessing, drafting, filing
from baremo.cases.inbox import search
from baremo.cases.models import State
from baremo.cases.services import transitions
from baremo.cases.services.notifications import open_notification
from baremo.core.errors import UserError
from baremo.core.models import FrozenError, User
from tests.desk import stored
from tests.support import at_once, body, pdf_text


@pytest.fixture
def case(desk, today, no_pdfs):
    today(2023, 6, 12)
    return desk.case_in(State.HEARING)


@pytest.mark.parametrize(
    ("moment", "counted_on", "is_late"),
    [
        ((2023, 7, 8), date(2023, 7, 10), False),  # a Saturday
        ((2023, 7, 10, 23, 59), date(2023, 7, 10), False),
        ((2023, 7, 11, 0, 1), date(2023, 7, 11), True),  # still the 10th in UTC
    ],
)
def test_when_a_filing_counts(desk, case, today, moment, counted_on, is_late):
    open_notification(desk.ree, case.notifications.get(party__key="REE"))
    today(*moment)
    allegation = desk.allege(case, desk.ree).allegation
    assert (allegation.counted_on, allegation.is_late) == (counted_on, is_late)


def test_paper_counts_from_its_own_date(desk, case, today):
    today(2023, 7, 14)
    paper = drafting.start_paper(desk.officer, case, desk.parties["CCU"], "", date(2023, 7, 10), stored("papel"))
    filing.file_allegation(desk.officer, paper, declares_none=True)
    assert (paper.counted_on, paper.is_late, paper.declares_none) == (date(2023, 7, 10), False, True)
    with pytest.raises(UserError, match="La fecha de entrada"):
        drafting.start_paper(desk.officer, case, None, "Alguien", date(2023, 7, 15), stored("papel"))


def test_the_receipt_has_the_number_the_time_and_the_hashes(desk, case, monkeypatch):
    monkeypatch.setattr(filing, "receipt_pdf", receipt_pdf)
    point = desk.draft(case, desk.ree, ("R-1", "tipologia", "TI-093P"))
    drafting.add_evidence(desk.ree, point.allegation, [stored("abc", "acta.txt")], True)
    filing.file_allegation(desk.ree, point.allegation)
    text = pdf_text(body(desk.client(desk.ree).get(point.allegation.receipt.document.get_absolute_url())))
    sha256_of_abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    for expected in ("E-2023-000004", "12/06/2023 12:00:00", point.allegation.sha256, sha256_of_abc, "TI-093P"):
        assert expected in text


def test_a_double_submit_files_once_and_nothing_changes_afterwards(desk, case):
    point = desk.draft(case, desk.ree)
    outcomes = at_once(*[lambda: filing.file_allegation(desk.ree, Allegation.objects.get())] * 2)
    assert sorted(type(outcome).__name__ for outcome in outcomes) == ["Job", "UserError"]
    assert case.documents.filter(kind="escrito").count() == 1
    with pytest.raises(UserError, match="ya se presentó"):
        drafting.save_point(desk.ree, point, "Otro", "Otro", False)
    with pytest.raises(FrozenError):
        Point.objects.get().delete()


def test_a_draft_is_its_partys_alone(desk, case):
    allegation = desk.draft(case, desk.ree).allegation
    for other in (desk.officer, desk.ufd, desk.citizen):
        assert desk.client(other).get(allegation.get_absolute_url()).status_code == 404
        with pytest.raises(PermissionDenied):
            filing.file_allegation(other, allegation)
    assert "Un punto" not in desk.client().get(f"/publico/{case.pk}/").text


def test_an_empty_allegation_must_be_declared_so(desk, case):
    with pytest.raises(UserError, match="al menos un punto"):
        filing.file_allegation(desk.ufd, drafting.start_draft(desk.ufd, case, desk.parties["UFD"]))


def test_anyone_comments_once_their_address_is_confirmed(desk, case, mailoutbox):
    client, password = desk.client(), "una clave muy larga"
    account = {"first_name": "Cuenta sintética", "username": "nueva", "email": "nueva@example.org"}
    client.post("/accounts/signup/", account | {"password1": password, "password2": password})
    assert "debe confirmar" in client.post(f"/expedientes/{case.pk}/alegaciones/nueva/").text
    client.post(re.search(r"/accounts/confirm-email/\S+", mailoutbox[-1].body)[0])
    user = User.objects.get(username="nueva")
    desk.allege(case, user, text="Visible [INICIO CONFIDENCIAL]oculto[FIN CONFIDENCIAL]")
    page = desk.client().get(f"/publico/{case.pk}/").text
    assert "Cuenta sintética" in page
    assert "Visible [CONFIDENCIAL]" in page
    assert "oculto" not in page
    assert client.get(case.get_absolute_url()).status_code == 403


def test_only_public_attachments_reach_the_public(desk, case):
    allegation = desk.draft(case, desk.ree, title="Reservado", is_confidential=True).allegation
    drafting.add_evidence(desk.ree, allegation, [stored("a", "abierto.txt")], False)
    drafting.add_evidence(desk.ree, allegation, [stored("b", "cerrado.txt")], True)
    filing.file_allegation(desk.ree, allegation)
    page = desk.client().get(f"/publico/{case.pk}/").text
    assert ("abierto.txt" in page, "cerrado.txt" in page, "Reservado" in page) == (True, False, False)
    for client in (desk.client(), desk.client(desk.ufd)):
        statuses = [client.get(found.get_absolute_url()).status_code for found in case.documents.filter(kind="escrito")]
        assert statuses == [200, 404, 404]


def test_every_point_must_be_answered_even_one_that_arrives_at_the_last_moment(desk, case):
    desk.advance(case, State.AWAITING_APPROVAL)
    point = desk.allege(case, desk.ree)
    with pytest.raises(UserError, match="1 punto de alegaciones sin contestar"):
        transitions.start_approval(desk.approver, case)
    assert "devolverlo" in desk.client(desk.officer).get("/").text
    transitions.move(desk.approver, case, "devolver", "Hay una alegación nueva")
    assessing.answer_point(desk.officer, point, "desestimada", "Motivo interno todavía")
    with pytest.raises(UserError, match="instructor ha contestado"):
        assessing.answer_point(desk.colleague, point, "estimada", "Sin ver la respuesta anterior")
    url = point.allegation.get_absolute_url()
    assert "Motivo interno" not in desk.client(desk.ree).get(url).text
    desk.advance(case, State.RESOLVED)
    assert "Motivo interno" in desk.client(desk.ree).get(url).text
    with pytest.raises(UserError, match="no admite alegaciones"):
        desk.draft(case, desk.ufd)


def test_search_finds_the_text_of_what_was_filed_for_those_who_may_read_it(desk, no_pdfs):
    case = desk.case_in(State.HEARING)
    desk.allege(case, desk.ree, title="Tipologías", text="La subestación está mal clasificada.")
    desk.draft(case, desk.ufd, title="Borrador", text="Otra subestación.")

    def found_by(user):
        return [finding[0] for finding in search(user, "SUBESTACION").get("Otros resultados", [])]

    assert found_by(desk.officer) == found_by(desk.ree) == ["Tipologías"]
    assert found_by(desk.ufd) == found_by(desk.citizen) == []
