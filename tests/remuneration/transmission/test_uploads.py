import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from baremo.cases.models import State
from baremo.core.errors import UserError
from baremo.core.models import Upload, UploadRow
from baremo.remuneration.transmission.selectors import inputs, results
from baremo.remuneration.transmission.services import corrections, uploads
from tests.desk import INVENTORIES
from tests.support import body, pdf_text

HEADER = "codigo,tipologia,fecha_aps,unidades\n"


def post(desk, user, content, party="REE", **more):
    content = content.encode() if isinstance(content, str) else content
    form = {"party": desk.parties[party].pk, "year": 2020, "file": SimpleUploadedFile("mi inventario.csv", content)}
    return desk.client(user).post("/transporte/inventarios/enviar/", form | more, follow=True)


def test_each_accepted_upload_is_a_version_with_a_receipt_and_its_attachments(desk):
    post(desk, desk.ree, INVENTORIES["REE"])
    page = post(desk, desk.ree, INVENTORIES["REE"], auditoria=SimpleUploadedFile("auditoria.pdf", b"abc")).text
    upload, client = Upload.objects.first(), desk.client(desk.ree)
    assert "Aceptado como versión 2" in page
    assert (
        dict(upload.report["summary"]).items()
        >= {"Instalaciones": "4", "Altas de 2018": "1", "Bajas de 2018": "1"}.items()
    )
    assert body(client.get(f"/envios/{upload.pk}/fichero/")).decode() == INVENTORIES["REE"]
    receipt = pdf_text(client.get(f"/envios/{upload.pk}/justificante/").content)
    assert all(expected in receipt for expected in (upload.receipt, upload.file.sha256, "auditoria.pdf"))


def test_a_file_with_errors_reports_them_all_and_changes_nothing(desk):
    good = desk.send_inventory("REE", INVENTORIES["REE"])
    page = post(
        desk, desk.ree, f"{HEADER}A,TI-90P,1990,1\nB,TI-090P,2018,1\nC,TI-090P,1990,-1\nD,TI-090P,1990,1\n"
    ).text
    rejected = Upload.objects.first()
    assert [(e["row"], e["column"]) for e in rejected.report["errors"]] == [
        (2, "tipologia"),
        (3, "vi_real"),
        (4, "unidades"),
    ]
    assert "¿Quiso decir TI-090P" in page
    assert (rejected.version, UploadRow.objects.count(), inputs.latest_inventories(2020)) == (None, 4, {"REE": good.pk})


def test_the_screen_shows_200_errors_and_the_download_all(desk):
    upload = desk.send_inventory("REE", HEADER + "".join(f"A{n},TI-090P,1990,x\n" for n in range(250)))
    client = desk.client(desk.ree)
    assert client.get(upload.get_absolute_url()).text.count("No es un número") == 200
    assert body(client.get(f"/envios/{upload.pk}/informe/")).decode().count("No es un número") == 250


def test_an_ambiguous_decimal_mark_is_a_question(desk):
    assert "puede leerse de dos maneras" in post(desk, desk.ree, "codigo;TI;Año;Longitud\nA;TI-001P;1990;19.804").text
    desk.client(desk.ree).post(Upload.objects.get().get_absolute_url(), {"mark": "punto"})
    assert UploadRow.objects.get().cells["unidades"] == "19.804"


def test_a_company_uploads_only_its_own_installations(desk):
    post(desk, desk.ufd, INVENTORIES["REE"], party="REE")
    assert not Upload.objects.exists()
    assert (
        "solo puede tener instalaciones de su empresa"
        in post(desk, desk.ufd, f"empresa,{HEADER}REE,A,TI-090P,1990,1", "UFD").text
    )


def test_the_template_can_be_filled_in_and_sent(desk):
    book = openpyxl.load_workbook(
        io.BytesIO(desk.client(desk.ree).get("/transporte/plantillas/inventario/2020.xlsx").content)
    )
    book["inventario"].append([None, "A", None, "TI-090P", None, 1990, None, 2])
    filled = io.BytesIO()
    book.save(filled)
    assert "Aceptado como versión 1" in post(desk, desk.ree, filled.getvalue()).text
    assert book["Tipologías"].max_row == 3 + 186


def test_company_data_typed_in_becomes_a_version(desk):
    case, client = desk.open(), desk.client(desk.officer)
    seen, url = inputs.file_in_force(case, "empresas"), f"/transporte/expedientes/{case.pk}/datos/empresas/"
    row = {"empresa": "VSE", "vi_pre1998": "4.000.000,00", "theta": "0,125", "seen": seen}
    assert "Falta la vida residual" in client.post(f"{url}nueva/", row).text
    assert "decimal o de miles" in client.post(f"{url}nueva/", row | {"vi_pre1998": "4.000"}).text
    assert inputs.file_in_force(case, "empresas") == seen
    client.post(f"{url}nueva/", row | {"vida_residual_2020": "1"})
    vse = results.summary_of(desk.calculate(case), ["VSE"]).companies[0]
    assert (vse.company.name, str(vse.company.theta), str(vse.total)) == (
        "Vall de Sóller Energía, S.L.U.",
        "0.125",
        "106003.30",
    )
    with pytest.raises(UserError, match="han cambiado"):
        uploads.enter_row(desk.colleague, case, "empresas", seen, 2, None)


@pytest.mark.parametrize(
    ("kind", "content", "expected"),
    [
        ("empresas", "empresa\nOTRA", "No es una empresa titular"),
        ("indisponibilidad", "empresa,familia,anio,indisponibilidad\nREE,linea_aerea_380,2018,1", "No es una familia"),
        ("singularidades", "referencia,fecha,importe,codigos\nR,2022-11-29,5,R-1 Z", "no está en el inventario"),
        ("correcciones", "codigo,campo,valor,motivo\nR-1,unidades,2,m\nZ,unidades,1,m", "no está en el inventario"),
        ("correcciones", "codigo,campo,valor,motivo\nR-1,unidades,2,", "obligatorio"),
        ("sicore", "codigo,tipologia\nR-1,TI-999", "no está en el catálogo"),
    ],
)
def test_an_officers_bad_file_is_rejected_whole(desk, kind, content, expected):
    case = desk.open()
    before = inputs.current_versions(case)
    assert expected in desk.send(case, kind, content).report["errors"][0]["message"]
    assert inputs.current_versions(case) == before


def test_after_the_hearing_opens_a_new_inventory_waits_to_be_admitted(desk, no_pdfs):
    case = desk.case_in(State.HEARING)
    newer = desk.send_inventory("UFD", f"{HEADER}U-1,TI-097P,1990,5")
    assert desk.calculate(case).sha256 == case.proposal.sha256
    corrections.admit_inventory(desk.officer, case, newer)
    assert results.summary_of(desk.calculate(case), ["UFD"]).total == 5 * 24_568


def test_an_accepted_inventory_shows_what_was_understood_and_warns_of_thousands(desk, client):
    header = "codigo,tipologia,fecha_aps,unidades,vi_real,vi_reconocido\n"
    first = desk.send_inventory("UFD", f"{header}U-1,TI-097P,2018,1,1250000,\nU-2,TI-097P,2012,1,,900000")
    second = desk.send_inventory(
        "UFD", f"{header}U-1,TI-097P,2018,1,1250,\nU-2,TI-097P,2012,1,,900\nU-3,TI-097P,1990,1,,"
    )

    def outliers(upload):
        return [(found["row"], found["column"]) for found in upload.report["warnings"] if "veces" in found["message"]]

    assert (outliers(first), outliers(second)) == ([], [(2, "vi_real"), (3, "vi_reconocido")])
    client.force_login(second.uploaded_by)
    page = client.get(second.get_absolute_url()).text
    assert f"-1.248.750,00 € sobre la versión {first.version} (1.250.000,00 €)" in page
    assert f"+1 sobre la versión {first.version} (2)" in page
