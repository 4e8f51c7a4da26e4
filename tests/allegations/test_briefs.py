"""Briefs that come as files, summaries and common answers, and the public's comments."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.template.loader import render_to_string
from django.utils.html import strip_tags

from baremo.allegations.documents import hearing_context
from baremo.allegations.integrity import filing_faults
from baremo.allegations.models import Allegation, Point
from baremo.allegations.services import assessing, drafting, filing
from baremo.cases.editions import PUBLIC, Audience, Edition, Stage
from baremo.cases.models import State
from baremo.cases.selectors import public_documents
from baremo.cases.services import transitions
from baremo.core.errors import UserError
from tests.desk import stored


@pytest.fixture
def case(desk, today, no_pdfs, monkeypatch):
    monkeypatch.setattr(drafting, "has_confirmed_email", lambda user: True)
    today(2023, 6, 12)
    return desk.case_in(State.HEARING)


def printed(case, audience=PUBLIC):
    context = hearing_context(Edition.of(case, case.proposal, Stage.RESOLUTION, audience))
    parts = (render_to_string(f"allegations/{name}.html", context) for name in ("recitals", "assessment_section"))
    return " ".join(strip_tags(" ".join(parts)).split())


def test_a_brief_that_is_only_a_pdf_is_an_allegation(desk, case):
    draft = drafting.start_draft(desk.ree, case, desk.parties["REE"])
    company, officer, address = desk.client(desk.ree), desk.client(desk.officer), draft.get_absolute_url()
    sent = {name: SimpleUploadedFile(f"{name}.pdf", name.encode()) for name in ("brief", "public_version")}
    company.post(f"{address}escrito/", sent)
    assert company.get(f"{address}presentar/").context["title"] == "Presentar el escrito"
    company.post(f"{address}presentar/")
    assert [document.file.name for document in public_documents().filter(kind="escrito")] == ["public_version.pdf"]
    assert "Han presentado alegaciones: Red Eléctrica" in printed(case)
    desk.advance(case, State.ASSESSMENT)
    with pytest.raises(UserError, match="1 escrito sin dividir"):
        transitions.move(desk.officer, case, "elevar")

    officer.post(f"{address}puntos/nuevo/", {"title": "Posiciones de Robledal", "text": "Pide una más."})
    point = draft.points.get()
    officer.post(f"/transporte/puntos/{point.pk}/elegir/", {"codes": ["R-1"], "column": "unidades", "value": "4"})
    assert (point.claims.count(), list(filing_faults())) == (1, [])
    for reader, page in ((company, address), (desk.client(), f"/publico/{case.pk}/")):
        assert "Posiciones de Robledal" not in reader.get(page).text
    assert company.post(f"/puntos/{point.pk}/", {"title": "Otra", "text": "cosa"}).status_code == 404
    drafting.remove(desk.officer, draft, point.claims.get())
    assessing.answer_point(desk.officer, point, "desestimada", "No consta.")
    with pytest.raises(UserError, match="debe seguir constando"):
        drafting.remove(desk.officer, draft, point)
    assert "1. Posiciones de Robledal Lo que se alega. Pide una más. Se desestima. No consta." in printed(case)


def test_like_points_get_one_answer_under_their_summary(desk, case):
    first, second = (desk.allege(case, user, text="Texto largo.", title="Plazos") for user in (desk.ree, desk.ufd))
    reserved = desk.allege(case, desk.ree, is_confidential=True)
    reasons = "No cabe. [INICIO CONFIDENCIAL]Nota interna[FIN CONFIDENCIAL]"
    with pytest.raises(UserError, match="no admite una respuesta común"):
        assessing.answer_point(desk.officer, first, "desestimada", reasons, alike=[reserved])
    answer = {"outcome": "desestimada", "summary": "Piden plazos.", "reasons": reasons, "alike": [second.pk]}
    desk.client(desk.officer).post(f"/puntos/{first.pk}/contestar/", answer)
    text = printed(case, Audience(party=desk.parties["UFD"]))
    assert (text.count("Piden plazos."), text.count("No cabe."), "Texto largo" in text) == (1, 1, False)
    assert "Recibe la respuesta común que figura en el punto 1 de Red Eléctrica" in text
    assert "Nota interna" not in text + printed(case, Audience(party=desk.parties["REE"]))


def test_the_document_says_who_was_never_notified(desk, case):
    assert "No consta, sin embargo, que la notificación llegara a: Consejo de Consumidores" in printed(case)


def test_comments_close_with_their_term(desk, case, today):
    draft = desk.draft(case, desk.citizen).allegation
    today(2023, 7, 11, 0, 1)
    with pytest.raises(UserError, match="acabó el 10/07/2023"):
        filing.file_allegation(desk.citizen, draft)
    assert "Alegar o comentar" not in desk.client(desk.citizen).get(f"/publico/{case.pk}/").text


def test_a_late_comment_holds_nothing_up(desk, case, today):
    today(2023, 8, 14)
    late = drafting.start_paper(
        desk.officer, case, None, "Un vecino", case.hearing_ends_on.replace(day=31), stored("x")
    )
    drafting.save_point(desk.officer, Point(allegation=late), "Tarde", "Muy tarde.", False)
    filing.file_allegation(desk.officer, late)
    desk.advance(case, State.RESOLVED)
    assert ("No se valora 1 comentario" in printed(case), "Muy tarde" in printed(case)) == (True, False)


def test_comments_have_limits(desk, case):
    with pytest.raises(UserError, match=r"admite 10\.000 caracteres"):
        desk.draft(case, desk.citizen, text="x" * 300_000)
    for _ in range(5):
        draft = desk.draft(case, desk.citizen).allegation
    with pytest.raises(UserError, match="hasta 5 puntos"):
        desk.draft(case, desk.citizen)
    filing.file_allegation(desk.citizen, draft)
    desk.allege(case, desk.citizen)
    desk.allege(case, desk.citizen)
    with pytest.raises(UserError, match="3 comentarios"):
        desk.draft(case, desk.citizen)
    assert Point.objects.count() == 7


def test_no_point_can_swamp_the_document(desk, case):
    desk.allege(case, desk.ree, text="x\n\n" * 100_000)
    assert len(printed(case)) < 4000


def test_a_comment_is_set_aside_with_its_files(desk, case):
    draft = desk.draft(case, desk.citizen, text="Compre aquí.").allegation
    drafting.add_evidence(desk.citizen, draft, [stored("oferta")], is_confidential=False)
    filing.file_allegation(desk.citizen, draft)
    with pytest.raises(UserError, match="Solo se aparta"):
        assessing.set_aside(desk.officer, Allegation(case=case, party=desk.parties["REE"]), "Molesta")
    assessing.set_aside(desk.officer, draft, "Es publicidad.")
    assert "Compre" not in printed(case) + desk.client().get(f"/publico/{case.pk}/").text
    assert not public_documents().filter(kind="escrito").exists()
    assert "Es publicidad." in desk.client(desk.citizen).get(draft.get_absolute_url()).text
    assessing.take_back(desk.officer, draft)
    assert "Compre" in printed(case)
    assessing.set_aside(desk.officer, draft, "Sí lo era.")
    desk.advance(case, State.RESOLVED)


def test_a_private_person_who_takes_a_company_s_name(desk, case):
    desk.citizen.first_name = "»; Red Eléctrica de España, S.A."
    desk.allege(case, desk.citizen)
    shown = "Particular «; Red Eléctrica de España, S.A.»"
    assert f"Han presentado alegaciones: {shown}" in printed(case)
    assert shown in desk.client().get(f"/publico/{case.pk}/").text
