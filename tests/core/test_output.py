import io
from datetime import date
from decimal import Decimal as D

import openpyxl
import pytest
from pypdf import PdfReader

from baremo.core.errors import UserError
from baremo.core.intake import Column, Date, Number, Schema, Text, read_table
from baremo.core.output.delimited import table_csv
from baremo.core.output.long_tables import AnnexPages
from baremo.core.output.parts import Annex, Stamp
from baremo.core.output.pdf import asset_fetcher, render_pdf
from baremo.core.output.placing import Placer
from baremo.core.output.tables import Caption, Heading, Table, amount
from baremo.core.output.workbook import tables_workbook
from tests.support import pdf_text

TABLE = Table("Prueba", [Heading("Nombre"), amount("Importe")], [("=1+1", D("-1234.5"))])


def test_text_stays_text_in_exports():
    assert table_csv(TABLE).decode("utf-8-sig") == "Nombre;Importe\r\n'=1+1;-1234,50\r\n"
    assert table_csv(Table("", [Heading("@empresa")], [])).decode("utf-8-sig") == "'@empresa\r\n"
    text, figure = list(openpyxl.load_workbook(io.BytesIO(tables_workbook({"Hoja": TABLE}))).active.rows)[-1]
    assert (text.value, text.data_type, figure.value) == ("=1+1", "s", -1234.5)


def test_a_workbook_reads_back_with_its_awkward_text_dates_and_figures():
    texts = ["a < b & c", "_x0041_", "campana\x07", "ñ €"]
    rows = [(text, date(2018, 12, 31), D("1E+3")) for text in texts] + [("antigua", date(1899, 1, 2), True)]
    content = tables_workbook({"Hoja": Table("Prueba", [Heading("texto"), Heading("dia"), amount("cifra")], rows)})
    schema = Schema("hoja", (Column("texto", Text(), ""), Column("dia", Date(), ""), Column("cifra", Number(), "")))
    assert [tuple(row.values.values()) for row in read_table(content, schema).checked().rows] == [
        *((text.rstrip("\x07"), date(2018, 12, 31), 1000) for text in texts),
        ("antigua", date(1899, 1, 2), 1),
    ]
    assert openpyxl.load_workbook(io.BytesIO(content), read_only=True).active.calculate_dimension() == "A1:C8"


def test_a_table_too_long_for_a_sheet_is_refused():
    with pytest.raises(UserError, match="no admite"):
        tables_workbook({"Hoja": Table("Larga", TABLE.headings, [()] * 2**20)})


def test_the_renderer_fetches_only_our_assets(tmp_path):
    (tmp_path / "other.css").write_text("p {}")
    assert b"@page" in asset_fetcher().fetch("asset:document.css").read()
    with pytest.raises(ValueError, match="not an asset"):
        asset_fetcher().fetch((tmp_path / "other.css").as_uri())


def test_a_long_table_loses_no_row_or_word_and_repeats_its_header():
    rows = [(f"fila{number} " + "palabra " * (number % 40), D(number)) for number in range(200)]
    drawn = AnnexPages([Annex("Anexo", "", [Table("Larga", TABLE.headings, rows)])])
    pages = [
        page.extract_text() for page in PdfReader(io.BytesIO(drawn.draw(Stamp("", ""), 3, lambda done: None))).pages
    ]
    assert len(pages) > 3
    assert all("Importe" in page for page in pages)
    assert f"Página {3 + len(pages)} de {3 + len(pages)}" in pages[-1]
    words = " ".join(pages).split()
    assert [word for word in words if word.startswith("fila")] == [f"fila{number}" for number in range(200)]
    assert words.count("palabra") == 3900


def test_a_long_table_draws_brackets_and_more_letters_than_one_font_subset_holds():
    letters = [chr(code) for code in range(0xC0, 0x17F) if chr(code).isalpha() and chr(code) not in "ĲĳĸŊŋŦŧĬĭ"]
    rows = [(f"({letter}\\a)", D(1)) for letter in letters]
    drawn = AnnexPages([Annex("Anexo", "", [Table("Letras", TABLE.headings, rows)])])
    text = pdf_text(drawn.draw(Stamp("", ""), 0, lambda done: None))
    assert [name for name, _ in rows if name not in text] == []


def test_tables_are_numbered_and_long_ones_go_to_the_appendix():
    place = Placer()
    placed = [place(Table("T", [], [()] * rows)) for rows in (100, 101)]
    assert [(found.table.title, found.in_appendix) for found in placed] == [("Tabla 1. T", False), ("Tabla 2. T", True)]
    assert place.appendix == [placed[1].table]


def test_a_long_caption_stays_on_the_page():
    table = Table("Tabla", [Heading("Código"), Heading("Valor")], [Caption(["motivo " * 200 + "final"]), ("A", "1")])
    assert "final" in pdf_text(
        render_pdf("core/document.html", {}, Stamp("Organismo", "1"), [Annex("Anexo", "", [table])])
    )
