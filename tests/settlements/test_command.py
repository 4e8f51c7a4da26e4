import io
import json

import pytest
from django.core.management import call_command

from tests.support import baremo

DECLARATIONS = (
    "sujeto,periodo,concepto,importe\n"
    "A,1,facturacion_peajes,500\n"
    "A,2,facturacion_peajes,600\n"
    "a,2,facturacion_peajes,-100\n"
    "B,2,facturacion_tarifa,400\n"
    "B,2,coste_energia,80\n"
)
COSTS = "sujeto,partida,importe_anual,prioritario\nA,distribucion,3600,no\nREE,transporte,2400,no\n"
QUOTAS = "cuota,porcentaje_tarifa,porcentaje_peajes\nmoratoria,5,10\n"


@pytest.fixture
def arguments(tmp_path):
    def write(regime, period, declarations=DECLARATIONS, costs=COSTS, quotas=QUOTAS):
        paths = [tmp_path / name for name in ("d.csv", "c.csv", "q.csv")]
        for path, content in zip(paths, (declarations, costs, quotas), strict=True):
            path.write_text(content)
        return [paths[0], "--costs", paths[1], "--quotas", paths[2], "--regime", regime, "--period", str(period)]

    return write


def run(*arguments):
    output = io.StringIO()
    call_command("calculate_settlement", *map(str, arguments), "--json", stdout=output)
    return json.loads(output.getvalue())


def column(result, name):
    return [party[name] for party in result["sujetos"]]


@pytest.mark.slow
def test_1997_in_a_process_with_no_database(arguments, tmp_path):
    done = baremo("calculate_settlement", *arguments("1997", 2), "--json", BAREMO_DATA_DIR=str(tmp_path / "data"))
    result = json.loads(done.stdout)
    # L is 900 and 300, against 1,000 accrued. In period 1, A alone paid REE its 200.
    assert column(result, "importe_a_liquidar") == ["900.00", "300.00", "0.00"]
    assert column(result, "retribucion_fija") == ["150.00", "50.00", "0.00"]
    assert column(result, "saldo") == ["-150.00", "-250.00", "400.00"]
    assert result["transferencias"] == [
        {"pagador": "B", "perceptor": "REE", "importe": "200.00"},
        {"pagador": "B", "perceptor": "A", "importe": "50.00"},
    ]
    assert (result["periodo"], result["coeficiente"], result["desajuste"]) == (2, None, None)
    assert not list(tmp_path.glob("data/*.sqlite3"))


def test_coverage(arguments):
    result = run(*arguments("cobertura", 2))
    # Period 1 covered 450 of 500, and REE got 180. Period 2 leaves 200 over.
    assert (result["coeficiente"], result["desajuste"]) == ("1.000000", "200.00")
    assert column(result, "saldo_periodo") == ["-120.00", "-300.00", "220.00"]
    assert column(result, "retribucion_fija") == [None] * 3
    assert sum(float(t["importe"]) for t in result["transferencias"] if t["perceptor"] == "DEPOSITO") == 200


def test_the_closing_limits(arguments):
    result = run(*arguments("cobertura", 15), "--estimated-income", "5000", "--debt", "200", "--year", 2020)
    financed = [{"sujeto": "A", "importe": "30.00"}, {"sujeto": "REE", "importe": "20.00"}]
    assert result["cierre"] == {
        "deficit": "4800.00",
        "superavit": "0.00",
        "subida_peajes": "4750.00",
        "financiacion": financed,
    }


SPLIT = (
    "sujeto,periodo,concepto,importe\nA,1,peaje_transporte,110000\nA,1,peaje_distribucion,420000\n"
    "REE,1,interconexiones,10000\nA,12,cargos,300000\nTESORO,3,ley_15_2012,100000\n"
)
SPLIT_COSTS = (
    "sujeto,partida,importe_anual,prioritario\nREE,transporte,125000,no\nA,distribucion,450000,no\n"
    "FONDO,anualidad,200000,si\nSOLAR,renovables,300000,no\n"
)
SPLIT_QUOTAS = (
    "cuota,porcentaje_tarifa,porcentaje_peajes,porcentaje_cargos\ncomision,0,0,0.150\nsegundo_ciclo,0,0,0.001\n"
)
RANGES = "cuota,porcentaje_tarifa,porcentaje_peajes,desde_periodo,hasta_periodo\n"


def test_a_split_year_and_its_releases(arguments, tmp_path):
    split = arguments("cobertura", 12, SPLIT, SPLIT_COSTS, SPLIT_QUOTAS)
    result = run(*split)
    assert (column(result, "cuotas")[0], result["coeficiente"]) == ("453.00", "0.845197")
    assert result["flujos"] == [
        {"flujo": "transporte", "resultado": "-5000.00"},
        {"flujo": "distribucion", "resultado": "-30000.00"},
        {"flujo": "cargos", "resultado": "-100453.00"},
    ]
    (tmp_path / "r.csv").write_text("periodo,importe,flujo\n12,5000,transporte\n12,453,\n13,999,\n")
    result = run(*split, "--releases", tmp_path / "r.csv")
    assert [stream["resultado"] for stream in result["flujos"]] == ["0.00", "-30000.00", "-100000.00"]
    assert result["desajuste"] == "-130000.00"
    assert sum(float(t["importe"]) for t in result["transferencias"] if t["pagador"] == "DEPOSITO") == 5453


def test_a_charge_that_ends_within_the_year(arguments):
    result = run(*arguments("cobertura", 2, quotas=f"{RANGES}moratoria,5,10,,1\n"))
    assert (column(result, "cuotas"), result["flujos"]) == (["50.00", "0.00", "0.00"], None)


def test_a_file_as_a_spreadsheet_saves_it(arguments):
    declarations = (
        "Facturación\n\nEmpresa;Mes;Concepto;Importe (€);precio_eur_mwh;energia_mwh;perdidas_pct\n"
        "A;1;Facturación de peajes;1.500,50 €;;;\nA;1;Coste de la energía;;35,5;10;9,4 %\n"
    )
    result = run(*arguments("cobertura", 1, declarations))
    assert column(result, "importe_a_liquidar")[0] == "962.08"  # 1,500.50 − 150.05 − 388.37


def test_a_period_with_nothing_to_share_counts_as_not_settled(arguments):
    result = run(*arguments("1997", 2, "sujeto,periodo,concepto,importe\nA,2,facturacion_peajes,10\n"))
    assert column(result, "saldo_periodo") == column(result, "saldo") == ["-400.00", "400.00"]


def test_what_is_taken_for_granted_is_said(arguments, capsys):
    costs = COSTS + "A,distribucion,0.06,si\n"
    result = run(*arguments("1997", 1, costs=costs, quotas=QUOTAS + "otra,1,\n"))
    assert column(result, "devengado")[0] == "300.01"
    said = capsys.readouterr().err
    for notice in ("ya figura en la fila 2. Se suman", "se toma como 0 %", "no hay costes prioritarios"):
        assert notice in said


def test_accents_do_not_split_a_party(arguments, capsys):
    declarations = "sujeto,periodo,concepto,importe\nUnión,1,otros_ingresos,100\n"
    result = run(*arguments("cobertura", 1, declarations, "sujeto,partida,importe\nUNION,x,1200\n"))
    assert column(result, "saldo") == ["0.00"]
    assert "«Unión» se toma como «UNION»" in capsys.readouterr().err


def test_the_table(arguments):
    output = io.StringIO()
    call_command("calculate_settlement", *map(str, arguments("cobertura", 1)), stdout=output)
    assert "0,900000" in output.getvalue()


@pytest.mark.parametrize(
    ("regime", "period", "files", "message"),
    [
        ("1997", 13, {}, "el periodo va de 1 a 12"),
        ("cobertura", 0, {}, "el periodo va de 1 a 15"),
        ("1997", 2, {"declarations": DECLARATIONS + "A,13,otros_ingresos,1\n"}, "fila 7, columna periodo"),
        ("1997", 2, {"declarations": DECLARATIONS + "A,1,propinas,1\n"}, "No es un concepto"),
        ("1997", 2, {"declarations": DECLARATIONS + "Depósito,1,otros_ingresos,1\n"}, "cuenta de depósito"),
        ("1997", 2, {"declarations": DECLARATIONS + "A,1,otros_ingresos,0.001\n"}, "más de dos decimales"),
        ("1997", 2, {"declarations": DECLARATIONS + "A,1,otros_ingresos,\n"}, "Falta el importe"),
        ("1997", 2, {"declarations": DECLARATIONS + "A,1,coste_energia,1200\n"}, "suman 0,00 €"),
        ("1997", 2, {"costs": COSTS + "A,renovables,1,no\n"}, "no hay esa partida"),
        ("1997", 2, {"quotas": QUOTAS + "moratoria,1,1\n"}, "Está repetido"),
        ("1997", 2, {"quotas": RANGES + "a,1,1,1,8\nA,1,1,8,\n"}, "se solapan"),
        ("1997", 2, {"quotas": RANGES + "a,1,1,9,8\n"}, "antes de empezar"),
        ("1997", 2, {"declarations": DECLARATIONS + "A,1,cargos,1\n"}, "no separa peajes y cargos"),
        ("cobertura", 2, {"declarations": SPLIT + "A,1,facturacion_peajes,1\n"}, "Use peaje_transporte"),
        ("1997", 2, {"quotas": QUOTAS + "otra,96,1\n"}, "suman un 101 %"),
    ],
)
def test_bad_input(arguments, capsys, regime, period, files, message):
    with pytest.raises(SystemExit) as stopped:
        run(*arguments(regime, period, **files))
    assert stopped.value.code == 2
    assert message in capsys.readouterr().err
