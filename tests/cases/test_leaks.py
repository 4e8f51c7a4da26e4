from decimal import Decimal

import pytest

from baremo.allegations.models import Point
from baremo.allegations.services import drafting, filing
from baremo.allegations.services.assessing import answer_point, set_aside
from baremo.cases.editions import PUBLIC
from baremo.cases.leaks import open_leaks
from baremo.cases.matching import figures_in
from baremo.cases.models import State
from baremo.cases.selectors import documents_for
from baremo.cases.services import leaks, messages, notifications, opening, transitions
from baremo.core.output import pdf
from tests.desk import finished, stored
from tests.support import doubts_in

SECRET = "la póliza contratada con la aseguradora cubre la rotura del cable por 3.482.117,50 euros"
MARKED = f"Pedimos más O&M. [INICIO CONFIDENCIAL]{SECRET}[FIN CONFIDENCIAL]"


@pytest.fixture(autouse=True)
def no_layout(monkeypatch):
    """The documents are composed, and their words searched, but not laid out."""

    def render(template, context, stamp, annexes, progress, compose):
        source = compose(pdf.render_to_string(template, {**context, "stamp": stamp}))
        return pdf._transcribed(source.encode(), source)

    monkeypatch.setattr("baremo.cases.rich.composing.render_pdf", render)
    monkeypatch.setattr("baremo.allegations.services.filing.receipt_pdf", lambda *_: b"%PDF")


@pytest.fixture
def case(desk):
    return desk.case_in(State.HEARING)


def brief(name, text):
    return stored(pdf._write(f"<p>{text}</p>")[0], name)


def excerpts(case):
    return [leak.excerpt for leak in open_leaks(case)]


@pytest.mark.parametrize(
    ("text", "figures"),
    [
        ("3.482.117,50 €, 3482117.5", {"3482117.5"}),
        ("3 482 117", {"3482117"}),
        ("3,5 millones; 3,5 M€; 3.500 k€", {"3500000"}),
        ("un 7,5 % y 0,137", {"7.5", "0.137"}),
        ("en 2018, el 25 %, 48 posiciones, art. 9.4, Ley 3/2013, 015-01428-TF, 31/12/2018", set()),
        ("2.018 euros", {"2018"}),
    ],
)
def test_which_figures_are_distinctive(text, figures):
    assert {figure for figure, _ in figures_in(text)} == set(map(Decimal, figures))


@pytest.mark.parametrize(
    ("reasons", "found"),
    [
        ("«La POLIZA contratada, con la aseguradora, cubre».", ["La POLIZA contratada, con la aseguradora, cubre"]),
        ("Un seguro de 3,48 M€, y no de 3,4 millones.", ["3,48 M€"]),
        ("El seguro de 3482117,5 no se reconoce.", ["3482117,5"]),
        (f"Dice que [INICIO CONFIDENCIAL]{SECRET}[FIN CONFIDENCIAL].", []),
        ("Pedimos más O&M, dice, y la póliza contratada no lo justifica.", []),
        ("Sus otros ingresos, de 2.468 euros, ya se descuentan.", ["2.468"]),
        ("La posición costó 400.000 €.", ["400.000"]),
    ],
)  # fmt: skip
def test_what_an_answer_gives_away(desk, case, reasons, found):
    answer_point(desk.officer, desk.allege(case, desk.ree, text=MARKED), "desestimada", reasons)
    assert excerpts(case) == found


def test_a_quotation_is_warned_of_and_refused_until_it_is_released(desk, case):
    point, officer = desk.allege(case, desk.ree, text=MARKED), desk.client(desk.officer)
    answer = {"outcome": "desestimada", "reasons": f"Alega que {SECRET}, pero no procede."}
    assert "La versión pública revelaría" in officer.post(f"/puntos/{point.pk}/contestar/", answer, follow=True).text
    desk.advance(case, State.AWAITING_APPROVAL)
    job = transitions.start_approval(desk.approver, case)
    job.refresh_from_db()
    assert f"No se ha emitido nada. La versión pública revelaría «{SECRET}»" in job.error
    assert not case.documents.filter(kind="resolucion").exists()
    address = f"{case.get_absolute_url()}confidencialidad/"
    [leak] = officer.get(address).context["leaks"]
    officer.post(address, {"chosen": [leak.key], "reason": "La empresa lo ha publicado en sus cuentas."})
    finished(transitions.start_approval(desk.approver, case))
    assert case.releases.get().released_by == desk.officer


def test_marking_another_company_s_secret_does_not_hide_it_from_the_one_answered(desk, case):
    desk.allege(case, desk.ree, text=MARKED)
    answer_point(desk.officer, desk.allege(case, desk.ufd), "desestimada", f"Como REE: {MARKED}")
    assert [(leak.excerpt, leak.audience) for leak in open_leaks(case)] == [(SECRET, "versión para UFD")]


def test_a_secret_that_only_the_final_text_shows(desk, case):
    point = desk.allege(
        case, desk.ree, ("R-3", "vi_real", "412345.67"), text="[INICIO CONFIDENCIAL]412.345,67[FIN CONFIDENCIAL]"
    )
    desk.client(desk.officer).post(
        f"/transporte/puntos/{point.pk}/pretensiones/",
        {"claims": [point.claims.get().pk], "action": "rechazar", "reasons": "Sin auditar"},
    )
    answer_point(desk.officer, point, "desestimada", "Sin auditar")
    opening.choose_public_tables(desk.officer, case, ["pretensiones"])
    desk.advance(case, State.AWAITING_APPROVAL)
    assert excerpts(case) == []
    transitions.start_approval(desk.approver, case)
    case.refresh_from_db()
    assert (case.state, excerpts(case)) == (State.AWAITING_APPROVAL, ["412.345,67"])
    leaks.release(desk.approver, case, ["412.345,67"], "No es un coste real")
    finished(transitions.start_approval(desk.approver, case))


def test_a_passage_s_own_marks_bind_the_proposal(desk):
    case = desk.case_in(State.PROPOSAL)
    opening.write_passage(
        desk.officer, case, "objeto", "[INICIO CONFIDENCIAL]Operación Albatros[FIN CONFIDENCIAL]", None
    )
    opening.write_passage(desk.officer, case, "observaciones", "Nada se dice de la operación albatros.", None)
    job = transitions.start_hearing(desk.officer, case, 20)
    job.refresh_from_db()
    assert f"La {PUBLIC.label} revelaría «operación albatros»" in job.error


def test_what_a_pdf_s_public_version_leaves_out_is_secret(desk, case):
    shared = "se pide que la retribución cubra los gastos de los enlaces"
    draft = drafting.start_draft(desk.ree, case, desk.parties["REE"])
    drafting.add_brief(desk.ree, draft, [brief("a.pdf", f"{shared}, pues {SECRET}")], [brief("b.pdf", shared)], False)
    filing.file_allegation(desk.ree, draft)
    point = drafting.save_point(desk.officer, Point(allegation=draft, split_by=desk.officer), "Seguro", shared, False)
    assert excerpts(case) == []
    answer_point(desk.officer, point, "desestimada", f"No importa que {SECRET}.")
    assert excerpts(case) == [SECRET]


def test_a_company_previews_its_public_version(desk, case):
    point = desk.draft(case, desk.ree, text=f"{MARKED} En total, 3.482.117,50 €.")
    page = desk.client(desk.ree).get(f"{point.allegation.get_absolute_url()}presentar/")
    assert ("Pedimos más O&amp;M. [CONFIDENCIAL]" in page.text, "aseguradora" in page.text) == (True, False)
    assert doubts_in(page) == ["«3.482.117,50» es confidencial en un sitio de su escrito, y queda a la vista en otro."]


@pytest.mark.parametrize("route", ["reply", "message", "attachment"])
def test_a_secret_sent_outside_an_allegation(desk, case, route):
    party = desk.parties["REE"]
    if route == "reply":
        asked = notifications.request_from(desk.officer, case, party, "informacion", "Seguro", "Aclárelo", 10)
        notifications.open_notification(desk.ree, asked)
        notifications.reply_to(desk.ree, asked, MARKED, [], None)
    else:
        attached = [brief("poliza.pdf", SECRET)] if route == "attachment" else []
        messages.write(desk.ree, case, party, "Va adjunta." if attached else MARKED, attached)
    answer_point(desk.officer, desk.allege(case, desk.ree), "desestimada", f"Consta que {SECRET}.")
    assert excerpts(case) == [SECRET]


def test_a_rectification_keeps_the_original_s_secrets(desk, case):
    answer_point(desk.officer, desk.allege(case, desk.ree, text=MARKED), "desestimada", "No.")
    desk.advance(case, State.RESOLVED)
    assert excerpts(opening.open_rectification(desk.officer, case, "error", f"Se omitió que {SECRET}.")) == [SECRET]


def test_neither_the_standard_wording_nor_a_comment_set_aside_stops_the_approval(desk, case, monkeypatch):
    monkeypatch.setattr(drafting, "has_confirmed_email", lambda user: True)
    appeal = "ante la Sala de lo Contencioso-Administrativo de la Audiencia Nacional en el plazo de dos meses"
    answer_point(desk.officer, desk.allege(case, desk.ree, text=appeal, is_confidential=True), "desestimada", "No.")
    desk.advance(case, State.AWAITING_APPROVAL)
    comment = desk.allege(case, desk.citizen, text="[INICIO CONFIDENCIAL]Vall de Sóller[FIN CONFIDENCIAL]")
    set_aside(desk.officer, comment.allegation, "No viene al caso")
    finished(transitions.start_approval(desk.approver, case))


def test_swapped_versions_are_doubted_and_can_be_withdrawn(desk, case):
    shared = "se pide que la retribución cubra los gastos de los enlaces entre las islas y la península"
    draft = drafting.start_draft(desk.ree, case, desk.parties["REE"])
    drafting.add_brief(desk.ree, draft, [brief("a.pdf", shared)], [brief("b.pdf", f"{shared}, pues {SECRET}")], False)
    [doubt] = doubts_in(desk.client(desk.ree).get(f"{draft.get_absolute_url()}presentar/"))
    assert "¿Están al revés?" in doubt
    filing.file_allegation(desk.ree, draft)
    document = case.documents.get(file__name="b.pdf")
    assert document in documents_for(desk.ufd)
    leaks.withdraw(desk.officer, document, "Lo pide la empresa")
    assert [document in documents_for(user) for user in (desk.ree, desk.ufd, desk.citizen)] == [True, False, False]
