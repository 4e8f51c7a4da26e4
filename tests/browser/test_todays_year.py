"""2027, from an instance with nothing but its people to the published resolution."""

from django.utils import timezone

from baremo.cases.editions import PUBLIC, Stage
from tests.browser.steps import confirm, download, follow, press, sees, take_step
from tests.support import pdf_text

CASE = "RAP/DE/001/26"
FILES = {
    "inventario.csv": "empresa,codigo,clase,tipologia,fecha_aps,unidades,vi_reconocido,vi_real,vi_singularidad\n"
    "REE,R-1,,TI-090P,2005,100,40000000,,\nREE,R-2,singular,,2025,,,100000000,100000000\n",
    "empresas.csv": "empresa,theta,disponibilidad,ens_mwh,demanda_mwh\nREE,0,98.5,250,250000000\n",
    "gasto.csv": "codigo,anio,importe\nR-2,2022,10000000\nR-2,2023,20000000\nR-2,2024,30000000\n",
}


def calculate(officer, button):
    press(officer, button)
    sees(officer, "Retribución total de 2027")


def confirm_row(admin, label, formula=None):
    admin.goto("/parametros/borrador/")
    follow(admin, label)
    if formula:
        admin.get_by_label("Fórmula").fill(formula.replace("TIM", "TMI"))
        press(admin, "Guardar")
        sees(admin, "no existe la variable «TMI»")
        admin.get_by_label("Fórmula").fill(formula)
        with admin.context.expect_page() as trial:
            press(admin, "Probarla y ver su curva")
        sees(trial.value, "Resultado según D")
    admin.get_by_label("Referencia legal").fill("Referencia sintética")
    admin.get_by_label("Confirmado").select_option("sí")
    press(admin, "Guardar")


def test_refused_at_the_hearing_confirmed_and_published(desk, sign_in, lay_out_only):
    lay_out_only((Stage.RESOLUTION, PUBLIC.slug))
    officer = sign_in("instructor")
    follow(officer, "Abrir un expediente")
    officer.get_by_label("Ejercicio").fill("2027")
    officer.get_by_label("Referencia").fill(CASE)
    press(officer, "Abrir expediente")
    sees(officer, "Un cálculo de 2027 que use alguno de estos será una proyección")
    page = officer.url
    follow(officer, "Cargar varios ficheros")
    officer.get_by_label("Ficheros").set_input_files(
        [{"name": name, "mimeType": "text/csv", "buffer": text.encode()} for name, text in FILES.items()]
    )
    press(officer, "Cargar y comprobar")
    follow(officer, "Vuelva al expediente")
    calculate(officer, "Calcular la retribución")
    officer.goto(page)
    take_step(officer, "Formular la propuesta")
    sees(officer, "Es una proyección: usa parámetros sin confirmar")
    assert not officer.get_by_role("link", name="Abrir la audiencia").count()

    admin = sign_in("admin")
    admin.goto("/parametros/borrador/")
    admin.get_by_label("Nombre del borrador").fill("Valores de 2026 (sintético)")
    press(admin, "Crear el borrador")
    confirm_row(admin, "Incentivo de calidad", "SI(TIM < 1; (D - 98) * 2% * rom; 0)")
    confirm_row(admin, "Tasa de retribución financiera (TRF)")
    confirm_row(admin, "Valor de inversión de una singular o un despacho")
    confirm_row(admin, "Retribución de la obra en curso de una singular")
    follow(admin, "revisar y publicar")
    press(admin, "Calcular el efecto")
    sees(admin, "Debe publicarlo otra persona")
    approver = sign_in("revisor")
    approver.goto("/parametros/borrador/")
    press(approver, "Publicar")

    officer.goto(page)
    calculate(officer, "Calcular de nuevo")
    officer.goto(page)
    take_step(officer, "Abrir la audiencia")
    sees(officer, "Cerrar la audiencia")
    desk.declare_none_for_the_silent(desk.parties["REE"].cases.get())
    officer.reload()
    take_step(officer, "Cerrar la audiencia")
    take_step(officer, "Elevar para aprobación")
    approver.goto(page)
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
    # 1 % of 100 bays' 4,378,900, and 2,630,000 · 1.0558².
    for expected in ("43.789,00", "2.931.696,87", "SI(TIM < 1; (D − 98) · 2% · rom; 0)", "Circular 7/2025"):
        assert expected in text
    for absent in ("royección", "Sin confirmar", "R-2"):
        assert absent not in text
