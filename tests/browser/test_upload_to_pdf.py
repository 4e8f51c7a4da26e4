from tests.browser.steps import calculate, download, follow, load_case_files, open_case, press, sees, send_file
from tests.support import EXTRACT, pdf_text


def test_from_the_upload_to_the_downloaded_pdf(sign_in, tmp_path):
    officer, company = sign_in("instructor"), sign_in("ree")
    open_case(officer)
    sees(officer, "Ninguna empresa ha enviado aún su inventario")

    company.reload()
    follow(company, "RAP/DE/005/19: enviar el inventario de 2020")
    assert download(company, "Excel").startswith(b"PK")
    (tmp_path / "mal.csv").write_text((EXTRACT / "inventario.csv").read_text().replace(",19.804,", ",-19.804,"))
    send_file(company, tmp_path / "mal.csv")
    sees(company, "No puede ser negativo")
    follow(company, "Enviar otro fichero")
    send_file(company, EXTRACT / "inventario.csv")
    sees(company, "Aceptado como versión 1")
    assert "con 173 filas" in pdf_text(download(company, "Descargar el justificante"))

    load_case_files(officer, empresas="Datos de las empresas", indisponibilidad="Índices de indisponibilidad")
    calculate(officer, "Calcular la retribución")
    results = officer.url
    follow(officer, "Instalaciones")
    officer.get_by_label("Código o nombre").fill("catadau")
    press(officer, "Filtrar")
    follow(officer, "015-06870-LI")
    sees(officer, "36 €/MVA y km · 511 · 19,804")

    officer.goto(results)
    press(officer, "Generar borrador")
    officer.get_by_role("progressbar").wait_for()
    officer.reload()
    text = pdf_text(download(officer, "Borrador de resolución (versión completa)"))
    # Tabla 11's pool of UFD, 97,235,000 / 40 · (1 + 3 · 0.060033), and the published adjustment.
    for expected in ("RAP/DE/005/19", "2.868.673,16", "-7.440.000,00", "015-06870-LI", "Anexo III", "BORRADOR"):
        assert expected in text
