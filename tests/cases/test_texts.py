"""Writing the document, and its review."""

import io
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image
from pypdf import PdfReader

from baremo.cases.editions import COMPLETE, PUBLIC, Audience
from baremo.cases.inbox import tasks_for
from baremo.cases.leaks import open_leaks
from baremo.cases.models import State
from baremo.cases.rich import outline
from baremo.cases.rich.composing import Composition
from baremo.cases.rich.markup import parsed
from baremo.cases.services import opening, texts, transitions
from baremo.cases.services.opinions import give_opinion
from baremo.core.errors import UserError
from baremo.core.models import IssuingBody, Role, User
from tests.desk import finished
from tests.support import confirm, name_signatories, pdf_text

pytestmark = pytest.mark.usefixtures("no_pdfs")


@pytest.fixture
def case(desk):
    return desk.case_in(State.PROPOSAL)


def printed(case, audience=COMPLETE):
    case.refresh_from_db()
    html = Composition.of(*outline.draft_of(case, audience)).printed()
    return " ".join(
        parsed(html[html.index("<body>") + 6 :].replace("<h3", " <h3").replace("<p", " <p")).text_content().split()
    )


def doubts(case):
    return [doubt.text for doubt in outline.doubts(case, outline.composition_of(case))]


def save(desk, case, key, html, user=None, **more):
    client, address = desk.client(user or desk.officer), outline.url_of(case, key)
    seen = client.get(address).context["seen"] or ""
    return client.post(address, {"html": html, "seen": seen, **more}, follow=True)


def field(name):
    return f'<span data-field="{name}"></span>'


def test_clauses_are_added_reworded_and_reordered_and_number_themselves(desk, case):
    save(desk, case, "resuelve-nuevo", "<p>Se liquida a plazos.</p>", title="Plazos")
    assert "Sexto. Plazos Se liquida a plazos." in printed(case)
    key, client = case.texts.get().key, desk.client(desk.officer)
    for _ in range(3):
        client.post(f"{outline.url_of(case, key)}mover/", {"up": ""})
    save(desk, case, "antecedentes-2", "")
    save(desk, case, "antecedentes-1", "<p>Otra <em>cosa</em>.</p>")
    text = printed(case)
    assert "Tercero. Plazos" in text
    assert "antes de lo que dispone el apartado cuarto" in text
    assert "Primero. Otra cosa. Segundo. El ejercicio 2020 retribuye" in text
    desk.advance(case, State.HEARING)
    assert "Cuarto. El " in printed(case).partition("Fundamentos de derecho Primero")[0]  # the hearing's own recital


def test_text_goes_before_and_after_sections_and_tables(desk, case):
    places = outline.composition_of(case).places
    table = next(key for key in places if key.startswith("tras-tabla-parametros"))
    save(desk, case, "antes-metodo", "<p>AL EMPEZAR</p>")
    save(
        desk,
        case,
        "tras-metodo",
        f'<p>AL ACABAR, como dice la <span data-ref="{table.removeprefix("tras-")}"></span></p>',
    )
    save(desk, case, table, "<p>TRAS LA TABLA</p>")
    text = printed(case)
    marks = [
        "AL EMPEZAR La retribución de una",
        "Tabla 1. Parámetros",
        "TRAS LA TABLA",
        "AL ACABAR, como dice la tabla 1 4.",
    ]
    assert [text.index(mark) for mark in marks] == sorted(text.index(mark) for mark in marks)


def test_fields_follow_a_recalculation_and_keep_their_owner_s_secret(desk, case):
    save(desk, case, "tras-objeto", f"<p>Cobra {field('empresa:UFD:rom')}; la posición, {field('item:u-1:rom')}.</p>")
    desk.correct(case, ("U-1", "unidades", "2"))
    desk.correct(case, ("U-2", "excluida", "si"))
    desk.calculate(case)
    assert "Cobra 49.136,00 €; la posición, 49.136,00 €." in printed(case, Audience(party=desk.parties["UFD"]))
    for stranger in (PUBLIC, Audience(party=desk.parties["REE"])):
        assert "Cobra 49.136,00 €; la posición, [CONFIDENCIAL]." in printed(case, stranger)
    assert "que no está en el cálculo" in save(desk, case, "antes-objeto", field("item:Z-9:rom")).text


def test_a_field_that_has_gone_stops_the_document(desk, case):
    save(desk, case, "tras-objeto", field("item:U-2:rom"))
    desk.send_inventory("UFD", "codigo,tipologia,fecha_aps,unidades\nU-1,TI-097P,1990,1\n")
    desk.calculate(case)
    page = desk.client(desk.officer).get(f"{case.get_absolute_url()}tramite/abrir-audiencia/")
    assert "cita la cifra «item:U-2:rom»" in page.context["review"].blockers[0]


def test_a_typed_amount_is_marked_and_listed(desk, case):
    assert (
        '<mark title="Cifra tecleada">77.000 €</mark>' in save(desk, case, "tras-objeto", "<p>Unos 77.000 €.</p>").text
    )
    assert doubts(case) == ["Al acabar «Objeto»: hay cifras tecleadas, que no siguen al cálculo: 77.000 €."]


def test_a_shaded_passage_is_searched_for_elsewhere(desk, case):
    save(desk, case, "tras-objeto", '<p><span data-confidential="">Operación <em>Albatros</em></span></p>')
    save(desk, case, "antes-objeto", "<p>Nada de la operación <strong>albatros</strong>.</p>", uncovers="on")
    assert [leak.excerpt for leak in open_leaks(case)] == ["operación albatros"]


def test_versions_are_compared_and_restored_and_none_is_overwritten(desk, case):
    save(desk, case, "objeto", "<p>Primera redacción</p>")
    first = case.texts.get()
    save(desk, case, "objeto", "<p>Segunda redacción</p>", desk.colleague)
    client, address = desk.client(desk.officer), outline.url_of(case, "objeto")
    refused = client.post(address, {"html": "<p>Tercera</p>", "seen": first.pk})
    assert "instructor2 ha cambiado este texto" in refused.text
    assert "<del>Primera</del> <ins>Segunda</ins> redacción" in refused.text
    client.post(f"{address}volver/", {"version": first.pk, "seen": case.texts.last().pk})
    assert "Primera redacción" in printed(case)
    client.post(f"{address}volver/", {"seen": case.texts.last().pk})
    assert "Esta memoria explica" in printed(case)
    assert case.texts.count() == 4


def test_comments_never_reach_an_edition(desk, case):
    desk.client(desk.approver).post(f"{outline.url_of(case, 'objeto')}comentar/", {"comment": "Esto es flojo"})
    assert doubts(case) == ["Hay 1 comentario sin resolver."]
    assert "flojo" not in printed(case)
    texts.resolve(desk.officer, case.comments.get())
    assert doubts(case) == []


def test_a_year_starts_from_the_last_one_and_from_the_body_s_wording(desk, case):
    save(desk, case, "tras-objeto", f"<p>Es el año {field('ejercicio')}.</p>")
    assert "Texto de la casa." in save(desk, case, "recursos", "<p>Texto de la casa.</p>", desk.admin).text
    assert "quítele antes" in save(desk, case, "objeto", '<span data-confidential="">Kappa</span>', desk.admin).text
    assert "Texto de la casa" not in printed(case)
    desk.advance(case, State.RESOLVED)
    following = desk.case_in(State.PROPOSAL, 2021)
    assert "Es el año 2021." in printed(following)
    assert "Texto de la casa." in printed(following)
    assert doubts(following) == ["Hay textos por revisar: Al acabar «Objeto»."]
    page = desk.client(desk.officer).get(outline.url_of(following, "tras-objeto"))
    assert "era 2020, y ahora es 2021" in page.text
    save(desk, following, "tras-objeto", page.context["place"].html)
    assert doubts(following) == []


def test_a_rewording_is_reviewed_when_what_it_replaces_changes(desk, case):
    save(desk, case, "objeto", "<p>Mío.</p>")
    opening.write_passage(desk.officer, case, "objeto", "Otro texto de partida.", None)
    assert doubts(case) == ["Hay textos por revisar: Objeto de la memoria."]


def test_a_long_inventory_s_text_has_the_same_tables(desk, case, settings):
    desk.correct(case, ("R-2", "excluida", "si"), ("R-3", "vi_real", "9000000"))
    desk.calculate(case)
    whole = printed(case)
    settings.REQUEST_ROWS = 2
    assert len(outline.draft_of(case)[0].context["result"].lines) == 4  # all but R-1 and U-1
    assert printed(case) == whole


def test_the_second_person_and_the_legal_opinion(desk, case):
    IssuingBody(requires_clearance=True, requires_legal_opinion=True).save()
    counsel = User.objects.create_user("letrado", role=Role.COUNSEL)
    for user in (desk.officer, counsel):
        with pytest.raises(UserError, match="no le corresponde"):
            give_opinion(user, case, True, "Bien")
    give_opinion(desk.approver, case, True, "")
    save(desk, case, "objeto", "<p>Cambiado después.</p>")
    with pytest.raises(UserError, match="Falta el visto bueno"):
        transitions.start_hearing(desk.officer, case, 20)
    give_opinion(desk.colleague, case, True, "")
    desk.advance(case, State.ASSESSMENT)
    with pytest.raises(UserError, match="Falta el informe jurídico"):
        transitions.move(desk.officer, case, "elevar")
    assert [task.title for task in tasks_for(counsel)] == [f"{case}: emitir el informe jurídico"]
    with pytest.raises(PermissionDenied):
        texts.write_text(counsel, case, "objeto", "<p>Decido yo.</p>")
    desk.client(counsel).post(f"{case.get_absolute_url()}informar/", {"is_favourable": "no", "text": "Flojo."})
    transitions.move(desk.officer, case, "elevar")
    assert "se emitió el informe jurídico" in printed(case)
    with pytest.raises(PermissionDenied):
        transitions.start_approval(counsel, case)
    finished(transitions.start_approval(desk.approver, case))


def test_approval_records_the_session(desk, today):
    name_signatories()
    today(2023, 7, 20)
    case = desk.case_in(State.AWAITING_APPROVAL)
    today(2023, 7, 28)
    client, address = desk.client(desk.approver), f"{case.get_absolute_url()}tramite/aprobar/"
    assert "La sesión debe estar entre" in confirm(client, address, {"session_on": "2023-07-19"}).text
    confirm(client, address, {"session_on": "2023-07-27", "members": "Vocalía sintética"})
    assert "Presidencia sintética ConsejerosVocalía sintética" in printed(case)
    assert case.approved_on == date(2023, 7, 27)


@pytest.mark.slow
def test_the_preview_has_the_logo_and_the_footnotes(desk, case):
    Image.new("RGB", (40, 20), "navy").save(logo := io.BytesIO(), "JPEG")
    body = {"name": "Consejo de la Energía", "chamber": "Sala", "city": "Madrid"}
    admin = desk.client(desk.admin)
    address = admin.get(reverse("admin:core_issuingbody_changelist")).url
    admin.post(address, body | {"new_logo": SimpleUploadedFile("logo.jpg", logo.getvalue())})
    save(desk, case, "preambulo", '<p>Visto<span data-footnote="">Una nota.</span> todo.</p>')
    content = desk.client(desk.approver).get(f"{case.get_absolute_url()}vista-previa/?audience=publica").content
    assert len(PdfReader(io.BytesIO(content)).pages[0].images) == 1
    for expected in ("Visto1 todo.", "1. Una nota.", "el Consejo de la Energía establece"):
        assert expected in pdf_text(content)


def test_uncovering_a_passage_needs_a_second_confirmation(desk, case):
    save(desk, case, "tras-objeto", '<p>Consta que <span data-confidential="">vende su filial</span>.</p>')
    page = save(desk, case, "tras-objeto", "<p>Consta que vende su filial.</p>")
    assert ("«vende su filial» quedaría a la vista" in page.text, 'name="uncovers"' in page.text) == (True, True)
    assert "filial" not in printed(case, PUBLIC)
    save(desk, case, "tras-objeto", "<p>Consta que vende su filial.</p>", uncovers="on")
    assert "filial" in printed(case, PUBLIC)
    titled = save(desk, case, "resuelve-nuevo", "<p>a</p>", title="[INICIO CONFIDENCIAL]Kappa[FIN CONFIDENCIAL]")
    assert "no admite marcas" in titled.text
