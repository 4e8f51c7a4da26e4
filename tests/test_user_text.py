"""What people type stays text, wherever it ends up. `test_access.py` looks for unescaped names on every route."""

import csv
import io
from email import message_from_bytes

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pypdf import PdfReader

from baremo.allegations.models import Receipt
from baremo.cases.models import State
from baremo.core.models import Party, Upload
from baremo.core.output.delimited import table_csv
from baremo.core.output.tables import Heading, Table
from tests.support import body, pdf_text

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(1)"]
MARKUP = "<b>x</b>{{7}}"


def test_markup_in_a_filing_is_printed_as_typed_and_attaches_no_file_of_ours(desk, monkeypatch, tmp_path):
    monkeypatch.setattr("baremo.remuneration.transmission.procedure.resolution_pdf", lambda *_: b"%PDF")
    (private := tmp_path / "privado.txt").write_text("privado")
    case, text = desk.case_in(State.HEARING), f'<link rel="attachment" href="{private.as_uri()}"></style>{MARKUP}'
    Party.objects.filter(key="REE").update(name=f'"}}{MARKUP}')
    point = desk.allege(case, desk.ree, title=MARKUP, text=text)
    page = desk.client(desk.officer).get(point.allegation.get_absolute_url()).text
    assert ("<b>x" in page, page.count("&lt;b&gt;x&lt;/b&gt;{{7}}") >= 3) == (False, True)
    receipt = Receipt.objects.get(allegation=point.allegation).document.file.path.read_bytes()
    assert text.replace(" ", "") in pdf_text(receipt).replace(" ", "")
    assert not PdfReader(io.BytesIO(receipt)).attachments


@pytest.mark.slow
def test_formulas_and_markup_in_an_inventory_stay_text_in_its_exports_and_its_annex(desk):
    case, names = desk.open(), [*FORMULAS, MARKUP]
    rows = "".join(f"R-{number},{name},TI-090P,1990,1\n" for number, name in enumerate(names))
    assert desk.send_inventory("REE", f"codigo,denominacion,tipologia,fecha_aps,unidades\n{rows}").is_accepted
    calculation, client = desk.calculate(case), desk.client(desk.officer)
    listing = f"{calculation.get_absolute_url()}instalaciones/"
    assert "<b>x" not in client.get(listing).text
    cells = {
        cell
        for row in csv.reader(io.StringIO(client.get(f"{listing}?exportar=csv").text), delimiter=";")
        for cell in row
    }
    assert {f"'{formula}" for formula in FORMULAS} <= cells

    def texts(workbook):
        sheets = openpyxl.load_workbook(io.BytesIO(workbook))
        return {cell.value for sheet in sheets for row in sheet.rows for cell in row if cell.data_type == "s"}

    assert set(names) <= texts(client.get(f"{listing}?exportar=xlsx").content)
    client.post(f"/calculos/{calculation.pk}/borrador/")
    made = {document.file.name.rpartition(".")[2]: document.file.path.read_bytes() for document in case.documents.all()}
    assert set(names) <= texts(made["xlsx"])
    assert MARKUP in pdf_text(made["pdf"])


def test_a_csv_heading_is_guarded_like_a_cell():
    assert table_csv(Table("", [Heading("=1+1")], [])).decode("utf-8-sig") == "'=1+1\r\n"


@pytest.mark.parametrize(
    ("sent", "kept"),
    [
        ("../../pagina.html", "pagina.html"),
        ("dibujo.svg", "dibujo.svg"),
        ("a<b>:|?.html", "a_b____.html"),
        ("acta\u202efdp.exe", "actafdp.exe"),
    ],
)
def test_an_attachment_is_only_ever_a_download_under_a_harmless_name(desk, sent, kept):
    desk.open()
    upload, client = Upload.objects.get(party__key="REE"), desk.client(desk.ree)
    client.post(f"/envios/{upload.pk}/adjuntos/", {"otro": SimpleUploadedFile(sent, b"<script>", "text/html")})
    response = client.get(f"/envios/{upload.pk}/adjuntos/{upload.attachments.get().pk}/")
    assert body(response) == b"<script>"
    assert response["Content-Disposition"] == f'attachment; filename="{kept}"'
    assert (response["Content-Type"], response["X-Content-Type-Options"]) == ("application/octet-stream", "nosniff")


def test_nothing_typed_reaches_a_mail_header_but_a_valid_address(desk, mailoutbox):
    extra, password = "\r\nBcc: otra@example.org", {"password1": "una-clave-larga-9", "password2": "una-clave-larga-9"}
    person = {"first_name": f"Nombre{extra}", "username": "nueva", **password}
    assert desk.client().post("/accounts/signup/", person | {"email": f"a@example.org{extra}"}).status_code == 200
    desk.client().post("/accounts/signup/", person | {"email": "a@example.org"})
    (mail,) = mailoutbox
    written = mail.message().as_bytes()
    assert (message_from_bytes(written)["To"], b"Nombre" in written, b"otra@" in written) == (
        "a@example.org",
        False,
        False,
    )
