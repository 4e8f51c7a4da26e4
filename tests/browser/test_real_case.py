"""RAP/DE/005/19, from its opening to its publication, by its several users."""

import json
from collections import Counter

from django.utils import timezone

from baremo.allegations.models import Answer, Decision
from baremo.cases.editions import PUBLIC, Stage
from baremo.cases.models import Case
from baremo.demo.loading import CLAIMS_POINT, POINTS
from baremo.remuneration.transmission.documents.plain import as_json
from baremo.remuneration.transmission.selectors.results import result_of
from tests.browser.steps import (
    calculate,
    confirm,
    download,
    follow,
    load_case_files,
    open_case,
    press,
    sees,
    send_file,
    take_step,
)
from tests.support import EXTRACT, baremo, pdf_text

CASE = "RAP/DE/005/19"


def correct(officer, codes, field, value, reason):
    follow(officer, "Corregir o excluir")
    officer.get_by_label("Códigos").fill(codes)
    officer.get_by_label("Campo").select_option(label=field)
    officer.get_by_label("Nuevo valor").fill(value)
    officer.get_by_label("Motivo").fill(reason)
    press(officer, "Guardar la corrección")


def inquiry(officer, company):
    open_case(officer)
    follow(company, "Inventarios", "Enviar un inventario")
    send_file(company, EXTRACT / "inventario.csv")
    sees(company, "Aceptado como versión 1")
    load_case_files(
        officer,
        empresas="Datos de las empresas",
        indisponibilidad="Índices de indisponibilidad",
        sicore="Referencia SICORE",
    )
    calculate(officer, "Calcular la retribución")
    follow(officer, CASE, "Correcciones")
    correct(officer, "015-01428-TF, 015-01431-TF", "Tipología", "ti-141p", "Trifásicos según el acta")
    correct(officer, "015-C0083-TF", "Excluida", "sí", "Declarada por error")
    follow(officer, "Contrastar con SICORE")
    for line in (EXTRACT / "correcciones.csv").read_text().splitlines():
        if ",oficio," in line and "-SB," in line:
            officer.get_by_label(line.partition(",")[0]).check()
    officer.get_by_label("Motivo").fill("Contraste con SICORE")
    press(officer, "Corregir las marcadas")
    follow(officer, CASE)
    calculate(officer)
    follow(officer, CASE)
    take_step(officer, "Formular la propuesta")
    take_step(officer, "Abrir la audiencia")
    sees(officer, "falta la respuesta de")


def write_points(page, points):
    for title, text in points.items():
        follow(page, "Añadir un punto")
        page.get_by_label("Título").fill(title)
        page.get_by_label("Alegación").fill(text)
        press(page, "Guardar el punto")


def hearing(officer, company, other):
    follow(company, "Inicio", f"{CASE}: abrir una notificación")
    press(company, "Abrir la notificación")
    assert "015-06870-LI" in pdf_text(download(company, "Propuesta de resolución (versión para REE)"))
    follow(company, "Ir al expediente", "Alegar")
    press(company, "Empezar el borrador")
    write_points(company, POINTS["REE"])
    company.locator("section", has_text=CLAIMS_POINT).get_by_text("desde un fichero").click()
    company.get_by_label("Fichero", exact=True).set_input_files(EXTRACT / "alegacion-ree.csv")
    press(company, "Añadir")
    sees(company, "48 pretensiones, por valor de")
    take_step(company, "Presentar el escrito")
    assert "dentro del plazo" in pdf_text(download(company, "Descargar el justificante"))

    follow(other, "Inicio", f"{CASE}: alegar, o declarar que no tiene alegaciones", "Alegar")
    press(other, "Empezar el borrador")
    take_step(other, "Declarar que no hay alegaciones")
    sees(other, "Declara que no tiene alegaciones")

    for name, points in (
        ("Vall de Sóller Energía, S.L.U.", POINTS["VSE"]),
        ("Consejo de Consumidores y Usuarios", {}),
        ("Dirección General de Consumo", {}),
    ):
        follow(officer, "Alegaciones", "Registrar un escrito en papel")
        officer.get_by_label("Sujeto que lo presenta").select_option(label=name)
        officer.get_by_label("Escrito digitalizado").set_input_files(
            {"name": "papel.txt", "mimeType": "text/plain", "buffer": b"x"}
        )
        press(officer, "Continuar")
        write_points(officer, points)
        take_step(officer, "Presentar el escrito" if points else "Declarar que no hay alegaciones")
        sees(officer, "Descargar el justificante")
    follow(officer, CASE)
    take_step(officer, "Cerrar la audiencia")


def answer(officer, outcome, reasons):
    officer.get_by_label(outcome, exact=True).check()
    officer.get_by_label("Motivación").fill(reasons)
    press(officer, "Guardar la respuesta")


def assessment(officer):
    follow(officer, "Valorar las alegaciones", "Red Eléctrica de España, S.A.", "Resolver las pretensiones")
    officer.locator("tr", has_text="015-C0510-SB").get_by_text("Reagrupar").click()
    officer.get_by_label("Motivo").fill("Solo una posición es blindada")
    officer.get_by_label("Posiciones de 015-C0510-SB").fill("8")
    press(officer, "Reagrupar")
    sees(officer, "El total debe mantenerse")
    officer.get_by_label("Posiciones de 015-C0510-SB").fill("7")
    press(officer, "Reagrupar")
    officer.get_by_label("Marcar todas").check()
    officer.get_by_label("Motivo").fill("Según SICORE y las inspecciones")
    press(officer, "Resolver las marcadas")
    answer(officer, "Se estima en parte", "Se está a lo que consta en SICORE.")
    for _ in range(4):
        follow(officer, "Contestar")
        answer(officer, "Se desestima", "La Circular no lo ampara.")
    calculate(officer)
    follow(officer, "Comparar")
    sees(officer, "Alegaciones")
    follow(officer, CASE)
    take_step(officer, "Elevar para aprobación")


def test_the_real_case(sign_in, lay_out_only):
    lay_out_only((Stage.PROPOSAL, "REE"), (Stage.RESOLUTION, PUBLIC.slug))
    officer, company, approver = sign_in("instructor"), sign_in("ree"), sign_in("revisor")
    inquiry(officer, company)
    hearing(officer, company, sign_in("ufd"))
    assessment(officer)
    follow(approver, "Inicio", f"{CASE}: aprobar la resolución")
    take_step(approver, "Aprobar la resolución")
    sees(approver, "Aprobado por")
    officer.reload()
    follow(officer, "Registrar la publicación en el BOE")
    officer.get_by_label("Referencia del BOE").fill(f"BOE-A-{timezone.localdate().year}-1")
    confirm(officer, "Registrar la publicación en el BOE")

    visitor = sign_in()
    visitor.goto("/publico/")
    follow(visitor, CASE)
    text = pdf_text(download(visitor, "Resolución (versión pública)"))
    assert "se aceptan 32, se fija otro valor en 10 y se resuelven 6 reagrupando posiciones." in text
    assert "015-C0510-SB" not in text
    assert "VANDELLOS" not in text
    assert text.count("Reagrupación de posiciones en una subestación") == 4  # Tablas 3 to 8 name four
    assert "Incentivo que resultaba de los índices comunicados al principio" in text
    assert Counter(Decision.objects.values_list("outcome", flat=True)) == {
        "aceptada": 32,
        "fijada": 10,
        "reagrupada": 6,
    }
    assert Counter(Answer.objects.values_list("outcome", flat=True)) == {"desestimada": 4, "parcial": 1}
    command = baremo(
        *("calculate_remuneration", EXTRACT / "inventario.csv", "--year", 2020, "--json"),
        *("--companies", EXTRACT / "empresas.csv", "--availability", EXTRACT / "indisponibilidad.csv"),
        *("--corrections", EXTRACT / "correcciones.csv"),
    )
    assert as_json(result_of(Case.objects.get().approved, None)) == json.loads(command.stdout) | {"avisos": []}
