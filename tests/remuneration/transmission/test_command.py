import json
from decimal import Decimal as D

import openpyxl
import pytest
from django.core.management import call_command

from tests.support import EXTRACT, baremo, pdf_text

HEADER = "empresa,codigo,tipologia,fecha_aps,unidades\n"


@pytest.fixture
def run(tmp_path, capsys):
    def calculate(inventory, *options, **files):
        for name, content in {"inventory": inventory, **files}.items():
            (tmp_path / f"{name}.csv").write_text(content)
        named = [f"--{name.replace('_', '-')}={tmp_path / name}.csv" for name in files]
        status = 0
        try:
            call_command("calculate_remuneration", tmp_path / "inventory.csv", "--year=2020", *named, *options)
        except SystemExit as stop:
            status = stop.code
        captured = capsys.readouterr()
        return status, captured.out, captured.err.replace(f"{tmp_path}/", "")

    return calculate


@pytest.mark.slow
def test_it_needs_no_database_and_writes_the_documents(tmp_path):
    done = baremo(
        *("calculate_remuneration", EXTRACT / "inventario.csv", "--year", 2020, "--json", "--output", tmp_path / "out"),
        *("--companies", EXTRACT / "empresas.csv", "--corrections", EXTRACT / "correcciones.csv"),
        BAREMO_DATA_DIR=str(tmp_path / "state"),
        DATABASE_URL="",
    )
    assert done.returncode == 0, done.stderr
    assert list((tmp_path / "state").iterdir()) == []
    lines = json.loads(done.stdout)["instalaciones"]
    text = pdf_text((tmp_path / "out" / "resolucion.pdf").read_bytes())
    assert [line["codigo"] for line in lines if line["codigo"] not in text] == []
    header, *rows = list(openpyxl.load_workbook(tmp_path / "out" / "anexo-ii.xlsx")["Instalaciones"].values)[5:]
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    assert (len(rows), sum(columns["Activo"])) == (173, 168)
    assert [D(str(value)) for value in columns["RI (€)"]] == [D(line["ri"]) for line in lines]


def test_the_json(run):
    status, out, err = run(f"{HEADER[:-1]},otra\nT,A,TI-090P,1990,2\nt,B,TI-090P,2019,1\nT,C,TI-090P,1990,0", "--json")
    output = json.loads(out)
    assert (status, output["ejercicio"]) == (0, 2020)
    assert output["empresas"] == [
        {"empresa": "T", "rom": "94678.00", "total": "94678.00", "disponibilidad": None, "disponibilidad_minima": None}
        | dict.fromkeys(("ri", "ri_pre1998", "revu", "incentivo", "ajuste", "ajuste_plan", "penalizacion"), "0.00")
        | {"obra_en_curso": "0.00", "ajuste_trienal": None, "ri_ajustes": "0.00"}
    ]
    active, future, _ = output["instalaciones"]
    assert (active["activo"], active["motivo"], active["vi"], active["vi_unitario"]) == (True, None, None, None)
    assert (future["activo"], future["motivo"], future["vi"]) == (False, "Puesta en servicio posterior a 2018", "0.00")
    assert {warning["codigo"] for warning in output["avisos"]} == {None}
    assert "«otra»" in err
    assert "«T» y «t» se toman como la misma empresa" in err


def test_the_table(run):
    assert "94.678,00" in run(f"{HEADER}T,A,TI-090P,1990,2")[1]


def test_the_problems_of_all_files_come_together_with_status_2(run):
    status, out, err = run(
        f"{HEADER}T,A,TI-090P,2018,2\nT,B,TI-090P,1990,1",
        companies="empresa,theta\nT,13",
        corrections="codigo,campo,valor\nZ,unidades,1\nB,unidades,",
    )
    assert (status, out) == (2, "")
    assert [line.partition(", valor")[0].split(": F")[0] for line in err.splitlines()] == [
        "inventory.csv: fila 2, columna vi_real",
        "companies.csv: fila 2, columna theta",
        "corrections.csv: fila 2, columna codigo",
        "corrections.csv: fila 3, columna valor: B",
    ]


def test_a_correction_can_supply_what_the_inventory_lacks(run):
    assert run(f"{HEADER}T,A,TI-090P,2018,2", corrections="codigo;campo;valor\nA;vi_reconocido;1.000,50")[0] == 0


def test_the_decimal_mark_is_asked_for(run):
    inventory = "empresa;codigo;tipologia;fecha_aps;unidades\nT;A;TI-001P;1990;1,500"
    assert "--decimal" in run(inventory)[2]
    assert "4.584,00" in run(inventory, "--decimal=coma")[1]


def test_other_parameters(run, tmp_path):
    (tmp_path / "set").mkdir()
    (tmp_path / "set" / "valores_om.csv").write_text("periodo;codigo;unidad;valor;fuente\n2020;TI-090P;posicion;10,5;x")
    status, out, err = run(f"{HEADER}T,A,TI-090P,1990,2", f"--parameters={tmp_path / 'set'}", "--json")
    assert (status, json.loads(out)["total"]) == (0, "21.00")
    assert "falta la tabla tipologias" in err


@pytest.mark.parametrize("option", ["--year=2019", "--companies=no-existe.csv", "--parameters=no-existe.zip"])
def test_bad_arguments_exit_with_2(run, option):
    status, out, err = run(HEADER, option)
    assert (status, out) == (2, "")
    assert option.partition("=")[2] in err


def test_a_synthetic_inventory_is_seeded_labelled_and_valid(run, capsys):
    def generate(seed):
        call_command("generate_inventory", rows=1500, seed=seed)
        return capsys.readouterr().out

    inventory = generate(3)
    assert inventory == generate(3) != generate(4)
    assert inventory.count(",Dato sintético") == 1500
    assert len(json.loads(run(inventory, "--json")[1])["instalaciones"]) == 1500


def test_a_refused_row_hides_no_other_error_and_causes_none(run):
    err = run(f"{HEADER}T,A,TI-999,1990,2", corrections="codigo,campo,valor\nA,unidades,1\nZ,unidades,1")[2]
    assert [line.split(",")[0] for line in err.splitlines()] == ["inventory.csv: fila 2", "corrections.csv: fila 3"]


def test_slips_in_the_companies_file(run):
    inventory = f"{HEADER}Sóller,A,TI-090P,1990,1"
    assert "no 0,981" in run(inventory, companies="empresa,disponibilidad\nSóller,0.981")[2]
    assert json.loads(run(inventory, "--json", companies="empresa,theta\nSoller,1")[1])["total"] == "94678.00"


def test_a_bracket_can_be_part_of_a_columns_name(run):
    out = run(f"{HEADER[:-1]},vi_real,vi_unitario,Ayudas (UE)\nT,A,TI-090P,2018-12-31,1,1000,1000,1000", "--json")[1]
    assert json.loads(out)["instalaciones"][0]["vi"] == "106.50"  # 100 · 1.06503


NEW_ASSETS = (
    "empresa,codigo,clase,tipologia,fecha_aps,unidades,vi_reconocido\nT,S,singular,,2027,,0\nT,B,,TI-090P,1990,1,"
)


def test_work_in_progress_and_adjustments_already_set(run):
    spending, adjustments = "codigo,anio,importe\ns,2026,1000000", "empresa,ejercicio,importe\nt,2028,-2500000"
    status, out, _ = run(NEW_ASSETS, "--year=2029", "--json", work_in_progress=spending, adjustments=adjustments)
    output = json.loads(out)
    (company,) = output["empresas"]
    assert status == 0
    assert (company["obra_en_curso"], company["ri_ajustes"]) == ("38053.64", "-222887.50")  # 33,500 · 1.0658²
    assert output["proyeccion"] is True
    assert output["sin_confirmar"] == [
        f"transporte.{key}" for key in ("calidad", "coste_deuda", "obra_en_curso", "trf")
    ]


def test_mistakes_in_the_new_files_name_their_rows(run):
    status, out, err = run(
        NEW_ASSETS,
        "--year=2029",
        work_in_progress="codigo,anio,importe\nZ,2026,1",
        adjustments="empresa,ejercicio,importe\nT,2027,1",
        companies="empresa,incentivo_calidad,ens_mwh\nT,5,7",
    )
    assert (status, out) == (2, "")
    for expected in (
        "fila 2, columna codigo, valor «Z»",
        "2028 o 2031",
        "columna motivo_calidad",
        "columna demanda_mwh",
    ):
        assert expected in err


@pytest.mark.parametrize(
    ("formula", "said"), [("rom * Dmin", "posición 7: no existe la variable «Dmin»"), ("TIM", "a T: necesita TIM")]
)
def test_a_bad_formula_stops_the_command(run, tmp_path, formula, said):
    (folder := tmp_path / "set").mkdir()
    (folder / "formulas.csv").write_text(
        f"clave,periodo,formula,descripcion,fuente\ntransporte.calidad,2029,{formula},x,y"
    )
    status, out, err = run(NEW_ASSETS, "--year=2029", f"--parameters={folder}")
    assert (status, out) == (2, "")
    assert said in err
    assert "transporte.calidad" in err
