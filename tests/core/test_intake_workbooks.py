import io
import subprocess
from datetime import date, datetime
from decimal import Decimal as D

import openpyxl
import pytest
import xlsxwriter

from tests.core.sample_table import problems, read, values
from tests.support import program


def workbook(rows, formats=None, change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, number_format in (formats or {}).items():
        book.active[cell].number_format = number_format
    change(book)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def everyday_workbook(length=19.804):
    rows = [
        ["Inventario"],
        [],
        [None, "Código", "Longitud", "Cuota", "Theta", "Fecha", "Activa", "Nombre"],
        [None, 15, length, 0.25, 0.13, date(2018, 9, 17), True, "Agüimes  2"],
        [None, "B", 0.1 + 0.2, 25, 0.13, 2018, "no"],
        [None, "Total", 20.104],
    ]
    return workbook(
        rows, {"D4": "0%", "E4": "0.00%", "D5": '0" %"'}, lambda book: book.create_sheet("Notas", 0).append(["Léame"])
    )


EVERYDAY = [
    {"codigo": "15", "longitud": D("19.804"), "cuota": 25, "theta": D("0.13"), "fecha": date(2018, 9, 17)}
    | {"activa": True, "nombre": "Agüimes 2"},
    {"codigo": "B", "longitud": D("0.3"), "cuota": 25, "theta": D("0.13"), "fecha": 2018, "activa": False},
]


def test_an_everyday_workbook():
    assert values(everyday_workbook()) == EVERYDAY
    assert [row.number for row in read(everyday_workbook()).rows] == [4, 5]


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
@pytest.mark.slow
def test_workbooks_saved_by_libreoffice(tmp_path, extension):
    office = program("soffice", "libreoffice")
    (tmp_path / "good.xlsx").write_bytes(everyday_workbook("=19+0.804"))
    (tmp_path / "bad.xlsx").write_bytes(
        workbook(
            [["codigo", "longitud", "cuota"], ["A", "=1/0", 50], ["B"]],
            change=lambda book: book.active.merge_cells("C2:C3"),
        )
    )
    profile = f"-env:UserInstallation=file://{tmp_path}/profile"
    command = [office, profile, "--headless", "--convert-to", extension, "--outdir", "out", "good.xlsx", "bad.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    assert values((tmp_path / f"out/good.{extension}").read_bytes()) == EVERYDAY
    merged, error = problems((tmp_path / f"out/bad.{extension}").read_bytes())
    assert merged.startswith("fila 2, columna cuota, valor «50»: La celda está combinada")
    assert error.startswith("fila 2, columna longitud, valor «#DIV/0!»")


@pytest.mark.parametrize(
    ("column", "cell", "number_format", "expected"),
    [
        ("longitud", "=1+1", "General", "fórmula sin resultado"),
        ("longitud", "#N/A", "General", "error de la hoja"),
        ("longitud", date(2018, 5, 1), "d-mmm", "formato de fecha"),
        ("fecha", 2018, "dd/mm/yyyy", "Parece el año 2018"),
    ],
)
def test_a_cell_that_would_be_misread_is_refused(column, cell, number_format, expected):
    assert expected in problems(workbook([["codigo", column], ["A", cell]], {"B2": number_format}))[0]


def test_the_placeholder_zero_of_an_uncalculated_formula_is_not_a_value():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["codigo", "longitud"])
        sheet.write_row(1, 0, ["A", "=1+1"])
    assert "fórmula sin resultado" in problems(buffer.getvalue())[0]


def test_the_last_moment_of_a_day_is_that_day():
    content = workbook([["codigo", "fecha"], ["A", datetime.fromisoformat("2018-12-31 23:59:59.997")]])
    assert values(content)[0]["fecha"] == date(2018, 12, 31)


def test_the_1904_calendar():
    def on_a_mac(book):
        book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904

    assert values(workbook([["codigo", "fecha"], ["A", date(2018, 9, 17)]], change=on_a_mac))[0]["fecha"] == date(
        2018, 9, 17
    )


def test_a_sheet_is_as_large_as_its_data():
    assert values(workbook([["codigo"], ["A"]], {"XFD1048576": "0.00"})) == [{"codigo": "A"}]
    stray = workbook([["codigo"], ["A"]], change=lambda book: book.active.cell(1_048_576, 16_384, "x"))
    assert "columna 200" in problems(stray)[0]


def test_two_sheets_that_could_both_be_the_table_are_not_chosen_between():
    def second(name):
        def add(book):
            sheet = book.create_sheet(name)
            sheet.append(["codigo"])
            sheet.append(["B"])

        return workbook([["codigo"], ["A"]], change=add)

    assert "Las hojas «Sheet» y «Otra»" in problems(second("Otra"))[0]
    assert values(second("Muestra")) == [{"codigo": "B"}]


def test_the_unpacked_size_is_limited(settings):
    settings.INTAKE_MAX_UNPACKED_BYTES = 1000
    assert "Descomprimido" in problems(everyday_workbook())[0]
