import csv
import io
from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baremo.core.intake import DecimalMark, Problem, read_table
from baremo.core.intake.fields import Conventions
from baremo.core.parameters.tables import Years
from baremo.core.parameters.values import Period
from tests.core.sample_table import SCHEMA, problems, read, values

ROW = [{"codigo": "A", "nombre": "Agüimes", "longitud": D("1.5")}]


@pytest.mark.parametrize(
    "content",
    [
        "codigo,nombre,longitud\nA,Agüimes,1.5".encode("utf-8-sig"),
        "codigo;nombre;longitud\r\nA;Agüimes;1,5\r\n".encode("cp1252"),
        "codigo\tnombre\tlongitud\rA\tAgüimes\t1,5\r".encode("utf-16"),
        "codigo|nombre|longitud\nA|Agüimes|1.5".encode("utf-16-be"),
        "sep=;\ncodigo;nombre;longitud\nA;Agu\u0308imes;1,5",
        "Inventario, 2020\n\n;CÓDIGO INSTALACIÓN ; Longitud (km);;Nombre;Otra\n;;;;;\n; A ;1,5;;Agüimes;x\n;TOTAL;1,5",
        '<?xml version="1.0"?><r><i><codigo>A</codigo><nombre>Agüimes</nombre><longitud>1.5</longitud></i></r>',
        '<r xmlns="urn:x"><cabecera anio="2020"/><i codigo="A" nombre="Agüimes" longitud="1,5"/></r>',
        b'<?xml version="1.0" encoding="ISO-8859-1"?><r><i codigo="A" longitud="1.5" nombre="Ag\xfcimes"/></r>',
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(content):
    assert values(content) == ROW


def test_what_was_left_out_is_noticed():
    notices = read("codigo;lonjitud\nA;1\nTotal;1").notices
    assert notices == [
        "Se ha ignorado la columna desconocida «lonjitud». ¿Es longitud? Entonces corrija su nombre.",
        "Se ha omitido la fila 3, que es una fila de totales.",
    ]


@pytest.mark.parametrize(
    ("column", "text", "expected"),
    [
        ("importe", "1234.5", D("1234.5")),
        ("importe", "1.234,50 €", D("1234.5")),
        ("importe", "€1,234.50", D("1234.5")),
        ("importe", "1\u00a0234,5", D("1234.5")),
        ("importe", "1.234.567", D(1234567)),
        ("importe", "1,2E+06", D(1200000)),
        ("importe", "−0,752", D("-0.752")),
        ("cuota", "13 %", D(13)),
        ("theta", "13%", D("0.13")),
        ("fecha", "2018-09-17T00:00:00Z", date(2018, 9, 17)),
        ("fecha", "01/02/2018 0:00", date(2018, 2, 1)),
        ("fecha", "1.2.2018", date(2018, 2, 1)),
        ("fecha", "17 de septiembre de 2018", date(2018, 9, 17)),
        ("fecha", "17-sept.-2018", date(2018, 9, 17)),
        ("fecha", "43360", date(2018, 9, 17)),
        ("fecha", "2018.0", 2018),
        ("activa", "SÍ", True),
        ("activa", "0", False),
        ("tipo", "ti 090p", "TI-090P"),
    ],
)
def test_values(column, text, expected):
    assert values(f"codigo;{column}\nA;{text}")[0][column] == expected


@pytest.mark.parametrize(
    ("column", "text", "advice"),
    [
        ("longitud", "NaN", "No es un número"),
        ("longitud", "1_000", "No es un número"),
        ("longitud", "10²", "No es un número"),
        ("longitud", "1.23.4", "No es un número"),
        ("longitud", "-1", "negativo"),
        ("longitud", "1e99", "No puede pasar"),
        ("longitud", "5%", "no se expresa en %"),
        ("cuota", "101", "No puede pasar de 100"),
        ("theta", "13", "se escribe 0,13"),
        ("fecha", "30/02/2018", "no existe"),
        ("fecha", "01/02/18", "cuatro cifras"),
        ("activa", "-1", "«sí» o «no»"),
        ("tipo", "TI-090", "¿Quiso decir TI-090P"),
    ],
)
def test_a_bad_cell_is_named_with_its_cause(column, text, advice):
    (problem,) = problems(f"codigo;{column}\nA;{text}")
    assert problem.startswith(f"fila 2, columna {column}, valor «{text}»: ")
    assert advice in problem


def test_one_cell_proves_the_decimal_mark_for_the_whole_file():
    assert values("codigo;longitud;importe\nA;19.804;0,5")[0]["longitud"] == 19804
    assert values("codigo;longitud;importe\nA;19.804;0.752")[0]["longitud"] == D("19.804")
    assert values("codigo,longitud\nA,19.804")[0]["longitud"] == D("19.804")


@pytest.mark.parametrize("content", ["codigo;longitud\nA;19.804", 'codigo,longitud\nA,"19,804"'])
def test_an_unproved_decimal_mark_is_asked_for(content):
    reading = read(content)
    assert (reading.needs_decimal_mark, len(reading.problems), reading.rows) == (True, 1, [])
    assert {values(content, mark)[0]["longitud"] for mark in DecimalMark} == {19804, D("19.804")}


def test_dates_are_day_first_unless_the_file_proves_otherwise():
    assert values("codigo;fecha\nA;1/2/2018\nB;1/31/2018")[0]["fecha"] == date(2018, 1, 2)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            "codigo;longitud\nA;1,5\nB;1.5",
            "fila 3, columna longitud, valor «1.5»: El fichero mezcla el punto y la coma",
        ),
        ("codigo;fecha\nA;31/1/2018\nB;1/31/2018", "El fichero mezcla fechas"),
        ("codigo\nA\n\na", "fila 4, columna codigo, valor «a»: Está repetido: ya figura en la fila 2"),
        ("codigo,longitud\nA,1,5", "más celdas que la cabecera"),
        ("codigo,longitud\n,1", "fila 2, columna codigo: Falta este dato"),
        ("codigo,Código\nA,B", "son la misma columna"),
        ("codigo,Importe (€ x 1000)\nA,5", "«€ x 1000»"),
        ("codigo,Theta (%)\nA,0.5", "«%»"),
        ("codigo,Cuota (tanto por uno)\nA,0.5", "«tanto por uno»"),
        ("Cifras en miles de euros\ncodigo,importe\nA,5", "no van en euros"),
        ('codigo;nombre\nA;"\nB;"\n', "comillas sin pareja"),
        ('codigo;nombre;importe\nA;"PINAR;1\nB;x;2\nC;SUR";3', "comillas sin pareja"),
        ("codigo,fecha\nA,3018", "No es una fecha"),
        ("<r><i codigo='A' nombre='x'><pago><importe>5</importe></pago></i></r>", "«pago» lleva datos anidados"),
        ("<r><i codigo='A'><activa valor='no'/></i></r>", "«activa» lleva datos anidados"),
        ("<r><i codigo='A'><importe unidad='k€'>5</importe></i></r>", "«k€»"),
        ("codigo,Importe (miles de €)\nA,5", "«miles de €»"),
        ("nombre\nx", "Falta la columna codigo"),
        ('codigo,nombre\nA,"sin cerrar\nB,x', "comillas"),
        ("", "vacío"),
        (b"%PDF-1.7", "no es una tabla"),
        (b"PK\x03\x04roto", "dañado"),
        ("<r><i codigo='A'></r>", "mal formado"),
        ("<!DOCTYPE r [<!ENTITY a 'A'>]><r><i codigo='&a;'/></r>", "entidades"),
        ("<a>" * 21 + "</a>" * 21, "20 niveles"),
        ("<r><i><codigo>A</codigo><codigo>B</codigo></i></r>", "repite el campo"),
        ("codigo" + ",x" * 200, "columna 200"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(content, expected):
    assert expected in problems(content)[0]


def test_all_problems_are_reported_together():
    found = read("codigo;longitud;fecha\nA;x;y\nB;1;2018\nA;-1;").sorted_problems()
    assert [(problem.row, problem.column) for problem in found] == [
        (2, "longitud"),
        (2, "fecha"),
        (4, "longitud"),
        (4, "codigo"),
    ]


def test_a_row_with_a_bad_cell_is_still_checked_in_its_other_cells():
    def check(rows):
        for number, cells in rows:
            if "fecha" not in cells:
                yield Problem("Sin fecha", number)
            if cells["importe"] > cells["longitud"]:
                yield Problem("Mayor", number)

    reading = read("codigo;importe;longitud;fecha\nA;2;1;x\nB;x;1;\nC;2;1;2018\nC;2;1;2018\nD;2;1;;sobra")
    reading.problems.clear()
    reading.check_each(check)
    assert [(p.row, p.message) for p in reading.sorted_problems()] == [
        (2, "Mayor"),
        (3, "Sin fecha"),
        (4, "Mayor"),
        (5, "Mayor"),
    ]


def test_the_nearest_keyword_is_sought_only_for_the_errors_on_screen():
    found = problems("codigo;tipo\n" + "".join(f"{row};TI-{row}X\n" for row in range(300)))
    assert "¿Quiso decir" in found[100]
    assert found[200] == "fila 202, columna tipo, valor «TI-200X»: No es uno de los valores admitidos."


@pytest.mark.parametrize(("last", "rows"), [("Total", 1), ("TOTAL GENERAL:", 1), ("Total Energías", 2)])
def test_a_totals_row_may_fill_every_required_column(last, rows):
    schema = SCHEMA.with_columns(replace(SCHEMA.by_name["cuota"], required=True))
    reading = read_table(f"codigo;cuota\nA;60\n{last};60".encode(), schema).checked()
    assert (len(reading.rows), len(reading.notices)) == (rows, 2 - rows)


def test_limits_are_settings(settings):
    settings.INTAKE_MAX_ROWS = 2
    assert len(values("codigo\nA\nB")) == 2
    assert problems("codigo\nA\nB\nC") == ["El fichero pasa del límite de 2 filas."]
    settings.INTAKE_MAX_BYTES = 2**20
    assert problems("x" * (2**20 + 1)) == ["El fichero pasa del límite de 1 MB."]


@given(
    rows=st.lists(
        st.tuples(
            st.text('añÜ€,;|"x', min_size=1, max_size=8),
            st.decimals(-(10**9), 10**9, places=2),
            st.dates(date(1900, 1, 1), date(2100, 1, 1)),
        ),
        min_size=1,
        max_size=5,
    ),
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    marks=st.sampled_from([",.", ".,", " ,", " ."]),
    date_format=st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%d.%m.%Y 00:00"]),
)
def test_any_dialect_reads_back(rows, delimiter, encoding, line_end, marks, date_format):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end)
    writer.writerow(["Código", "nombre", "IMPORTE", "fecha"])
    for index, (name, amount, day) in enumerate(rows):
        writer.writerow(
            [f"C{index}", name, f"{amount:,f}".translate(str.maketrans(",.", marks)), f"{day:{date_format}}"]
        )
    found = values(text.getvalue().encode(encoding))
    assert [(row["nombre"], row["importe"], row["fecha"]) for row in found] == rows


@pytest.mark.parametrize(
    "content",
    [
        "codigo,nombre,importe\nA,x,1\nTOTAL,Sector,1\nFuente: CNMC",
        "codigo,nombre,importe\nSubtotal,,0\nA,x,1\n,Total de 2018,1",
        '"Inventario" de 2018\n<<Confidencial>>\nCódigo,Código Instalación,nombre,importe (en euros)\nA,otro,"x" ,1',
        "<<Confidencial>>\ncodigo,nombre,importe\nA,x,1",
    ],
)
def test_what_surrounds_the_data_is_not_data(content):
    assert values(content) == [{"codigo": "A", "nombre": "x", "importe": 1}]


def test_a_blank_column_shows_the_separator_of_a_single_heading():
    assert values(";codigo\n;A,1") == [{"codigo": "A,1"}]


def test_xml_rows_may_have_several_names():
    assert len(values("<r><linea codigo='A' longitud='1' fecha='2018'/><posicion codigo='B' nombre='x'/></r>")) == 2


def test_a_line_break_inside_quotes_is_part_of_its_cell():
    assert values('codigo,nombre,importe\nA,"uno, dos\ntres\n",1')[0]["nombre"] == "uno, dos tres"


@pytest.mark.parametrize(
    ("content", "notice"), [("codigo,importe,activa\nA,60", "cortado"), ("codigo,fecha\nA,20188", "«20188»")]
)
def test_what_could_be_a_slip_is_noticed(content, notice):
    assert notice in read(content).notices[0]


def test_a_chosen_decimal_mark_is_never_overruled_where_it_matters():
    assert "Se ha indicado punto" in str(read("codigo;longitud;theta\nA;19.804;0,5", DecimalMark.POINT).problems[0])


@pytest.mark.parametrize("text", ["1998", "1998.0", "1.998", "1,998", "1 998"])
def test_a_period_of_one_year_may_be_saved_as_a_number(text):
    assert Years().parse(text, Conventions()) == Period(1998, 1998)
