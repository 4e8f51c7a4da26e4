"""Other spellings and layouts of the files that could be misread in silence."""

import io
import zipfile
from datetime import date
from decimal import Decimal as D

import pytest

from baremo.core.intake import Column, Number, Schema, Unit, read_table
from baremo.remuneration.losses.intake import schemas
from baremo.remuneration.transmission.intake.inventory import INVENTORY
from tests.core.sample_table import SCHEMA, problems, read, values
from tests.core.test_intake_workbooks import workbook

TABLE = [["codigo", "importe"], ["A", 5], ["B", 7]]
READ = [{"codigo": "A", "importe": 5}, {"codigo": "B", "importe": 7}]
SCALES = [
    "en miles €",
    "Miles de Euros",
    "MILES DE EUR",
    "miles_eur",
    "millones de euros",
    "Mill. €",
    "mill.EUR",
    "k€",
    "K €",
    "kEUR",
    "M€",
    "MM€",
    "MEUR",
    "€k",
    "€ M",
    "€'000",
    "000 €",
    "(000)",
    "(miles)",
    "[millones]",
    "Importes en miles",
    "cifras en millones.",
    "Inversión - miles",
    "x1000",
    "€ x 1.000",
    "10^3 €",
    "en 1.000 €",
    "EUR thousands",
    "in thousands of euros",
    "milers d'euros",
    "Inventario 2020 M€",
    "divididos por mil",
    "en pesetas",
    "Unidad: miles",
    "en millares de euros",
    "euros (miles)",
    "en miles de millones de euros",
]
HARMLESS = [
    "Miles de horas",
    "Subestación Los Millones",
    "Importes en euros, no en miles",
    "Sin separador de miles",
    "Inventario 2000",
    "Disponibilidad en miles de horas",
    "Incluye una ayuda de 3 M€",
    "Obras de más de 100.000 €",
    "Cable 3x1000 mm2",
    "Total: 5.000 €",
    "Línea Europa-Milán",
    "Importes en € con céntimos",
    "Longitudes en km",
    "Redes de M. Europa",
    "Dos mil veinte",
    "Energía en MWh",
]


def text(rows):
    return "\n".join(";".join(map(str, row)) for row in rows)


def placed(words):
    yield text([[words], *TABLE])
    yield text([*TABLE, [], [f"Nota: {words}"]])


@pytest.mark.parametrize("words", SCALES)
def test_a_scale_is_refused_however_it_is_written(words):
    for content in placed(words):
        assert "no van en euros" in " ".join(problems(content))


@pytest.mark.parametrize("words", HARMLESS)
def test_words_that_are_no_scale(words):
    for content in (*placed(words), text([[*TABLE[0], words], ["A", 5, 1], ["B", 7, 1]])):
        assert values(content) == READ
    assert values(text([["codigo", "nombre"], ["A", words]]))[0]["nombre"] == words


def test_a_scale_is_refused_wherever_it_is():
    for content in (
        workbook(TABLE, change=lambda book: setattr(book.active, "title", "Datos k€")),
        workbook(TABLE, change=lambda book: book.create_sheet("Notas").append(["Importes en miles de euros"])),
        workbook([TABLE[0], ["A", 5, None, "en miles de €"]]),
        workbook(TABLE, {"B2": '#,##0 "k€"'}),
        text([*TABLE, ["Total (miles de €)", 12]]),
        text([[*TABLE[0], "Moneda"], ["A", 5, "EUR"], ["B", 7, "kEUR"]]),
        text([[*TABLE[0], "Cifras en miles de €"], ["A", 5, ""]]),
        text([["codigo", "Importe en miles de €"], ["A", 5]]),
        text([TABLE[0], ["", "miles de €"], ["A", 5]]),
        '<datos unidad="miles"><fila codigo="A" importe="5"/></datos>',
    ):
        assert any(words in " ".join(problems(content)) for words in ("miles", "k€", "kEUR")), content


def test_a_scale_of_something_else_is_not_ours():
    def summary(book):
        book.create_sheet("Resumen").append(["Total en miles de euros", 3])

    assert values(workbook(TABLE, {"B2": '#,##0, "k€"'}, summary)) == READ
    assert values(text([[*TABLE[0], "Presupuesto (miles de €)"], ["A", 5, 1], ["B", 7, 1]])) == READ


METERED = "distribuidora;fecha;hora;tipo;{}\nN;15/01/2024;1;frontera;5"
PRICED = "fecha;hora;{}\n15/01/2024;1;5"
LINE = "empresa;codigo;fecha_aps;{}\nREE;A;2018;5"


@pytest.mark.parametrize(
    ("schema", "table", "heading", "wrong", "right"),
    [
        (schemas.METERING, METERED, "Energía", ["MWh", "GWh", "mw·h", "Wh", "miles de kWh", "MW"], ["kWh", "KWH"]),
        (
            schemas.PRICES,
            PRICED,
            "Precio",
            ["€/kWh", "cent/kWh", "c€/kWh", "EUR por kWh", "cts/MWh"],
            ["€/MWh", "euros"],
        ),
        (INVENTORY, LINE, "Longitud", ["metros", "m", "millas"], ["km"]),
        (schemas.COEFFICIENTS, "tarifa;{}\n2.0TD;0,14", "Valor", ["tanto por uno", "p.u."], ["%"]),
    ],
)
def test_another_unit_in_a_title_a_heading_or_a_column(schema, table, heading, wrong, right):
    for unit in wrong + right:
        for content in (
            f"Datos en {unit}\n{table.format(heading)}",
            table.format(f"{heading} ({unit})"),
            f"{table.format(f'{heading};Unidad')};{unit}",
        ):
            assert bool(read_table(content.encode(), schema).problems) == (unit in wrong), content


def repacked(content, edit=lambda part: part, rename=lambda name: name):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            target.writestr(rename(name), edit(source.read(name)))
    return buffer.getvalue()


def sheet_of(rows):
    start = '<row r="1">' + "".join(f'<c t="str"><v>{name}</v></c>' for name in ("codigo", "longitud", "importe"))
    whole = f"<worksheet><sheetData>{start}</row>{rows}</sheetData></worksheet>".encode()
    return repacked(workbook([]), lambda part: whole if b"<sheetData" in part else part)


def test_xlsx_cell_forms():
    reading = read(
        sheet_of(
            '<row r="7"/><row><c r="A8" t="inlineStr"><is><r><t>A</t></r><r><t>1</t></r><rPh><t>x</t></rPh></is>'
            '<v>A1</v></c><c r="B8" s="0"/> <c><v>5</v><is><t>5</t></is></c></row>'
        )
    )
    assert reading.rows == [(8, {"codigo": "A1", "importe": 5})]


def test_unusual_packages():
    book = workbook(TABLE)
    moved = repacked(book, lambda part: part.replace(b"xl/", b"libro/"), lambda name: name.replace("xl/", "libro/"))
    for content in (moved, repacked(book, rename=str.upper), repacked(book, rename=lambda n: n.replace("/", "\\"))):
        assert values(content) == READ


def flat(rows, columns=""):
    return (
        f"<office:document><office:body><table:table>{columns}{ods_row(*map(ods_cell, TABLE[0]))}{rows}"
        "</table:table></office:body></office:document>"
    )


def ods_row(*cells, attributes=""):
    return f"<table:table-row {attributes}>{''.join(cells)}</table:table-row>"


def ods_cell(words, extra="", attributes=""):
    return f"<table:table-cell {attributes}>{extra}<text:p>{words}</text:p></table:table-cell>"


def test_text_that_is_not_the_cells():
    for extra in ("draw:frame", "draw:rect", "office:annotation"):
        aside = f"<{extra}><table:table>{ods_row(ods_cell('9'))}</table:table><text:p>9</text:p></{extra}>"
        assert values(flat(ods_row(ods_cell("A", aside), ods_cell(5, aside)))) == READ[:1]
    covered = '<c t="str"><v>A</v></c><c><v>2</v></c><c><v>9</v></c>'
    merged = b'</sheetData><mergeCells><mergeCell ref="B2:C2"/></mergeCells>'
    content = repacked(sheet_of(f"<row>{covered}</row>"), lambda part: part.replace(b"</sheetData>", merged))
    assert values(content) == [{"codigo": "A", "longitud": 2}]


def test_what_is_hidden_counts_and_is_named():
    def hide(book):
        book.active.row_dimensions[2].hidden = book.active.column_dimensions["B"].hidden = True

    rows = ods_row(ods_cell("A"), ods_cell(5), attributes='table:visibility="filter"') + ods_row(*map(ods_cell, "B7"))
    columns = '<table:table-column/><table:table-column table:visibility="collapse"/>'
    for content in (workbook(TABLE, change=hide), flat(rows, columns)):
        assert values(content) == READ
        assert "1 fila oculta: 2" in read(content).notices[0]
        assert "«importe» está oculta" in read(content).notices[1]


def with_sheet(rows, other, state="visible"):
    def add(book):
        sheet = book.create_sheet("Otra", 0)
        sheet.sheet_state = state
        for row in other:
            sheet.append(row)
        book.active = 1

    return workbook(rows, change=add)


def test_the_sheet_that_is_read():
    assert values(with_sheet(TABLE, [["codigo"], ["Z"]], "hidden")) == READ
    assert "Falta la columna codigo" in problems(with_sheet([["clave", "importe"], ["A", 5]], TABLE, "veryHidden"))[0]
    assert "está oculta" in problems(with_sheet([], TABLE, "hidden"))[0]
    assert "Las hojas" in problems(with_sheet([["codigo", "a", "b"], ["Z", 1, 2]], TABLE))[0]


def test_only_what_is_read_meets_a_limit():
    assert values(with_sheet(TABLE, [list(range(300))])) == READ
    assert values(workbook([[*row, *[" "] * 300] for row in TABLE])) == READ
    assert "límite" in problems(workbook([*TABLE, ["C", *range(300)]]))[0]
    assert problems(with_sheet(TABLE, [["codigo", *range(300)], ["Z"]]))


def test_codes_as_they_are_displayed():
    for number_format, code in (("00000", "00123"), ("000\\-000", "000-123"), ('"SE-"0000', "SE-0123"), ("0", "123")):
        assert values(workbook([TABLE[0], [123, 5]], {"A2": number_format, "B2": "000"})) == [
            READ[0] | {"codigo": code}
        ]
    for written in ('="007"', '"=""007"""', "'007"):
        assert values(f'codigo;importe\n{written};="5"') == [{"codigo": "007", "importe": 5}]
    padded = ods_cell("007", attributes='office:value-type="float" office:value="7"')
    rounded = ods_cell("05", attributes='office:value-type="float" office:value="5.4"')
    assert values(flat(ods_row(padded, rounded))) == [{"codigo": "007", "importe": D("5.4")}]


@pytest.mark.parametrize(
    "header",
    [
        "Empresa;Código;Fecha;;Ayudas\n;;APS;Baja;UE",
        "Identificación;;Fechas;Fecha de baja;Ayudas\nempresa;codigo;APS;;europeas",
        "Empresa;Código;Fecha APS;Fecha baja;Ayudas UE\n;;;;(€)",
    ],
)
def test_a_header_of_two_rows(header):
    (row,) = read_table(f"{header}\nREE;A;2015;2018;5".encode(), INVENTORY).checked().rows
    assert row.values == {"empresa": "REE", "codigo": "A", "fecha_aps": 2015, "fecha_baja": 2018, "ayudas_ue": 5}


def test_accounting_spellings():
    for written in ("1.500,75-", "1.500,75 -", "(1.500,75)", "(1.500,75 €)", "1.500,75- €", "1.500,75 €-"):
        assert values(f"codigo;importe\nA;{written}")[0]["importe"] == D("-1500.75")
    for written in ("(1)", "-5-", "5-6"):
        assert "No es un número" in problems(f"codigo;importe\nA;{written}")[0]
    for nothing in ("00.00.0000", "00000000", "0000-00-00", "31.12.9999", "-"):
        assert values(f"codigo;importe;fecha\nA; - €;{nothing}") == [{"codigo": "A"}]
    owed = Schema("x", (SCHEMA.columns[0], Column("importe", Number(Unit.EUROS), "Importe", required=True)))
    assert read_table(b"codigo;importe\nA;-", owed).checked().rows[0].values["importe"] == 0
    assert read_table(b"fecha;hora;precio\n15/01/2024;1;-", schemas.PRICES).problems


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("<!-- x -->\n<HTML><body>", "página web"),
        ("<table border=1><tr><td>codigo", "página web"),
        ('<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"/>', "XML 2003"),
        ('[{"codigo": "A"}]', "JSON"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "contraseña"),
    ],
)
def test_a_format_that_is_not_read_is_named(content, named):
    assert named in problems(content)[0]


def test_a_written_table_holds_no_formula_and_reads_back():
    rows = [
        {"codigo": f"A{n}", "nombre": name, "importe": D(-5)}
        for n, name in enumerate(("=1+1", "@x", "-a", "'=b", "'c"))
    ]
    rows[0]["fecha"] = date(2018, 1, 2)
    content = SCHEMA.write(map(SCHEMA.dump, rows))
    assert b"A0,'=1+1,-5," in content
    assert values(content) == rows
