from playwright.sync_api import expect

from baremo.cases.editions import COMPLETE, PUBLIC, Stage
from baremo.cases.models import State
from baremo.cases.rich.markup import secrets_in, visible_text
from tests.browser.steps import download, follow, press, sees, take_step
from tests.support import edited_in_word, pdf_text, run_with, saved_by_libreoffice


def test_a_sixth_clause_is_written_taken_through_word_and_issued(desk, sign_in, settings, lay_out_only, tmp_path):
    lay_out_only(*((Stage.PROPOSAL, slug) for slug in (COMPLETE.slug, PUBLIC.slug, "REE", "UFD")))
    settings.JOB_RUNNER = "inline"
    case = desk.case_in(State.PROPOSAL)
    officer = sign_in("instructor")
    officer.goto(case.get_absolute_url())
    follow(officer, "Redacción", "Añadir un apartado")
    officer.get_by_label("Título del apartado").fill("Plazos")
    officer.get_by_role("textbox", name="Texto del documento").click()
    write = officer.keyboard.type
    write("Fraccionar el pago")
    press(officer, "Nota al pie")
    write("Lo pidió la empresa.")
    press(officer, "Nota al pie")
    write(" de ")
    officer.get_by_label("Código de la instalación").fill("R-1")
    officer.get_by_label("Cifra de la instalación").select_option("rom")
    press(officer, "Insertar su cifra")
    expect(officer.locator(".editor")).to_contain_text("142.017,00")
    expect(officer.get_by_role("textbox", name="Texto del documento")).to_be_focused()
    write(" en ")
    officer.get_by_label("Insertar una cifra").select_option("ejercicio")
    expect(officer.get_by_role("textbox", name="Texto del documento")).to_be_focused()
    write(", por ")
    press(officer, "Confidencial")
    write("su tesorería apurada")
    press(officer, "Confidencial")
    write(".\n")
    press(officer, "Tabla")
    write("Cuota")
    press(officer, "Guardar")
    sees(officer, "Apartado sexto. Plazos")

    def edit(document):
        run = run_with(document, "Fraccionar")
        run.text = "Aplazar el pago"
        document.add_comment(run, "Mejor así", author="Asesoría")

    with officer.expect_download() as started:
        press(officer, "Descargar en Word")
    edited = saved_by_libreoffice(edited_in_word(started.value.path().read_bytes(), edit), tmp_path)
    follow(officer, "Subir el documento de Word")
    officer.get_by_label("Documento de Word").set_input_files({"name": "b.docx", "mimeType": "x/y", "buffer": edited})
    press(officer, "Ver qué ha cambiado")
    expect(officer.locator("ins")).to_have_text("Aplazar")
    press(officer, "Aceptar lo marcado")
    sees(officer, "Asesoría: Mejor así")

    follow(officer, "Resumen")
    take_step(officer, "Abrir la audiencia")
    sees(officer, "falta la respuesta de")
    follow(officer, "Documentos")
    for edition, amount, reason in (
        ("completa", "142.017,00 €", "su tesorería apurada"),
        ("para REE", "142.017,00 €", "[CONFIDENCIAL]"),
        ("para UFD", "[CONFIDENCIAL]", "[CONFIDENCIAL]"),
        ("pública", "[CONFIDENCIAL]", "[CONFIDENCIAL]"),
    ):
        text = pdf_text(download(officer, f"Propuesta de resolución (versión {edition})"))
        clause = text.partition("Sexto. Plazos ")[2][:130]
        assert f"Aplazar el pago1 de {amount} en 2020, por {reason}." in clause
        assert "Cuota" in text
        assert "1. Lo pidió la empresa." in text
        assert "Mejor así" not in text


PASTE = """(html) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/html", html);
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


def test_what_is_pasted_or_tabulated_under_the_mark_stays_confidential(desk, sign_in, settings):
    settings.JOB_RUNNER = "inline"
    case = desk.case_in(State.PROPOSAL)
    officer = sign_in("instructor")
    officer.goto(f"{case.get_absolute_url()}textos/tras-objeto/")
    text, write = officer.get_by_role("textbox", name="Texto del documento"), officer.keyboard.type
    text.click()
    write("Público. ")
    press(officer, "Confidencial")
    officer.evaluate(PASTE, '<p style="margin:0">Vende <b>Kappa</b><span style="display:none">oculto</span></p>')
    write(" pronto")
    officer.get_by_label("Quién lee lo confidencial").select_option("REE")
    expect(text).to_be_focused()
    write(".")
    press(officer, "Tabla")
    write("Precio")
    officer.keyboard.press("Tab")
    write("9")
    press(officer, "Guardar")
    sees(officer, "Guardado")
    html = case.texts.get().html
    assert visible_text(html).split() == ["Público."]
    assert list(secrets_in(html)) == [("Vende Kappa pronto.", "REE"), ("Precio", "REE"), ("9", "REE")]
