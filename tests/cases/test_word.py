"""The draft's way to Word and back."""

import io
import zipfile

import pytest
from docx.oxml import OxmlElement

from baremo.cases.models import State
from baremo.cases.rich.outline import composition_of
from baremo.cases.rich.word_reading import read_word
from baremo.cases.services import texts, word
from baremo.core.errors import UserError
from tests.desk import stored
from tests.support import edited_in_word, run_with, saved_by_libreoffice

EVERYTHING = (
    '<p>Cobra <strong><span data-field="total"></span></strong>, <em>según</em> el '
    '<span data-ref="resuelve-ajuste"></span><span data-footnote="">Nota con <span data-field="trf"></span> y '
    '<span data-confidential="">un secreto</span>.</span>. <span data-confidential="REE">El contrato con la '
    'aseguradora cuesta <span data-field="item:R-1:rom"></span> al año</span>.</p>'
    "<blockquote><p>Una cita.</p></blockquote><ul><li><p>Uno</p></li><li><p>10<sup>6</sup></p></li></ul>"
    "<ol><li><p>Primero</p></li></ol>"
    "<table><tr><th><p>Año</p></th><th><p>Plazo</p></th></tr><tr><td><p>2024</p></td><td><p>Único</p></td></tr></table>"
)


@pytest.fixture
def case(desk):
    case = desk.case_in(State.PROPOSAL)
    texts.write_text(desk.officer, case, "tras-objeto", EVERYTHING)
    return case


@pytest.fixture
def draft(desk, case):
    return word.download(desk.officer, case, composition_of(case)).path.read_bytes()


def compared(case, content):
    return word.compare(case, composition_of(case), stored(content, "borrador.docx"))


def replacing(old, new):
    def edit(document):
        run = run_with(document, old)
        run.text = run.text.replace(old, new)

    return edit


def test_everything_survives_the_trip(case, draft):
    assert read_word(draft).texts["tras-objeto"] == EVERYTHING
    assert "word/footnotes.xml" in zipfile.ZipFile(io.BytesIO(draft)).namelist()
    assert compared(case, draft) == word.Return([], [], [])


@pytest.mark.slow
def test_saving_it_with_libreoffice_changes_nothing(case, draft, tmp_path):
    saved = saved_by_libreoffice(draft, tmp_path)
    assert read_word(saved).texts["tras-objeto"] == EVERYTHING
    assert compared(case, saved) == word.Return([], [], [])


@pytest.mark.slow
def test_only_what_is_accepted_is_taken(desk, case, draft):
    def edit(document):
        replacing("Una cita.", "Otra cita.")(document)
        replacing("surtirá efectos", "tendrá efecto")(document)
        document.add_comment(run_with(document, "Otra cita"), "¿De quién?", author="Asesoría")
        marker = next(p for p in document.paragraphs if p.text.startswith("⟦resuelve-nuevo⟧"))
        marker._p.getnext().add_r().text = "Un apartado más."

    found = compared(case, edited_in_word(draft, edit))
    assert [change.key for change in found.changes] == ["resuelve-eficacia", "resuelve-nuevo", "tras-objeto"]
    chosen = [found.changes[1].choice, found.changes[2].choice, "comentario:0"]
    word.take(desk.officer, case, composition_of(case), found, chosen)
    composition = composition_of(case)
    assert composition.places["tras-objeto"].html == EVERYTHING.replace("Una cita", "Otra cita")
    assert not composition.places["resuelve-eficacia"].is_written
    assert "apartado sexto" in composition.targets.values()
    assert list(case.comments.values_list("key", "text")) == [("tras-objeto", "Asesoría: ¿De quién?")]
    again = compared(case, edited_in_word(draft, edit))
    assert ([change.key for change in again.changes], again.comments) == (["resuelve-eficacia"], [])


@pytest.mark.slow
def test_a_lost_mark_is_a_loud_warning(case, draft):
    def unmark(document):
        run_with(document, "El contrato con")._r.style = None

    [change] = compared(case, edited_in_word(draft, unmark)).changes
    assert "CONFIDENCIALIDAD: «El contrato con la aseguradora cuesta»" in change.warnings[0]


@pytest.mark.slow
def test_generated_figures_and_tables_are_reported_and_not_taken(case, draft):
    def edit(document):
        replacing("6,0033", "7")(document)
        document.tables[0].cell(1, 1).text = "1,00"

    found = compared(case, edited_in_word(draft, edit))
    assert found.changes == []
    assert ("| 1,00 |" in found.not_taken[0], "por «7" in found.not_taken[1]) == (True, True)


@pytest.mark.slow
def test_a_text_changed_here_meanwhile_is_not_ticked(desk, case, draft):
    texts.write_text(desk.colleague, case, "tras-objeto", "<p>Nuevo.</p>", seen=case.texts.get().pk)
    assert compared(case, draft).changes == []
    [change] = compared(case, edited_in_word(draft, replacing("Una cita.", "Otra."))).changes
    assert "También ha cambiado en Baremo" in change.warnings[0]


@pytest.mark.slow
def test_files_that_change_nothing(desk, case, draft):
    def track(document):
        document.paragraphs[3]._p.append(OxmlElement("w:ins"))
        document.paragraphs[3]._p[-1].append(OxmlElement("w:r"))

    def hide(document):
        run_with(document, "Una cita").font.hidden = True

    other = desk.case_in(State.PROPOSAL, 2021)
    for content, message in (
        (edited_in_word(draft, track), "cambios controlados"),
        (word.download(desk.officer, other, composition_of(other)).path.read_bytes(), f"otro expediente, {other}"),
        (draft[: len(draft) // 2], "está dañado"),
        (b"%PDF", "No es un documento de Word"),
        (edited_in_word(draft, replacing("⟦fin⟧", "")), "Falta o sobra una marca"),
        (edited_in_word(draft, replacing("⟦fin⟧", "⟦fin⟧ Y otra cosa.")), "Se ha escrito sobre una marca"),
        (edited_in_word(draft, hide), "texto oculto"),
        (edited_in_word(draft, replacing("⟦copia", "")), "No es un borrador descargado"),
    ):
        with pytest.raises(UserError, match=message):
            compared(case, content)
