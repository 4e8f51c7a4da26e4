"""Ordinary files that were once misread or refused, each with its right result."""

import io
import json

import pytest
from django.core.management import call_command

from tests.support import reference_data

TOTAL = "1532863.23"


@pytest.fixture(autouse=True)
def samples(monkeypatch):
    monkeypatch.chdir(reference_data("ficheros"))


def run(*arguments):
    """The result, or None, and all that was said about the files."""
    out, said = io.StringIO(), io.StringIO()
    try:
        call_command(*arguments, "--json", stdout=out, stderr=said)
    except SystemExit:
        return None, said.getvalue()
    return json.loads(out.getvalue()), said.getvalue()


def inventory(name):
    return run("calculate_remuneration", f"inv-{name}", "--year", "2020")


def losses(name):
    files = {"med": "medidas.csv", "pre": "pre-referencia.1", "coe": "coef.csv"} | {name[:3]: name}
    options = ("--prices", files["pre"], "--coefficients", files["coe"], "--distributors", "dist.csv")
    return run("calculate_losses", files["med"], *options)


@pytest.mark.parametrize(
    ("name", "notice"),
    [
        ("referencia.csv", ""),
        ("cuadro-texto.ods", ""),
        ("combinada.ods", ""),
        ("celdas-sin-referencia.xlsx", ""),
        ("inlinestr-doble.xlsx", ""),
        ("fila-oculta.xlsx", "1 fila oculta"),
        ("cabecera-doble.xlsx", "dos filas"),
        ("otra-hoja-ancha.xlsx", ""),
        ("zip-barras.xlsx", ""),
        ("sharedstrings-mayuscula.xlsx", ""),
        ("plano.fods", ""),
        ("guion-cero.csv", "celda vacía"),
        ("sap-baja-vacia.csv", "celda vacía"),
    ],
)
def test_inventories_that_give_the_reference_total(name, notice):
    result, said = inventory(name)
    assert result, said
    assert (result["total"], [company["empresa"] for company in result["empresas"]]) == (TOTAL, ["REE"])
    assert notice in said


def test_a_hidden_column_counts_and_is_named():
    result, said = inventory("columna-oculta.xlsx")
    assert {line["vi"] for line in result["instalaciones"]} == {"1000.00"}
    assert "«vi_reconocido» está oculta" in said


def test_a_retirement_headed_in_the_upper_row_counts():
    assert inventory("cabecera-doble-4.xlsx")[0]["total"] == "1511424.21"


@pytest.mark.parametrize(("name", "code"), [("igual-comillas.csv", "015-90001-LI"), ("codigo-ceros.xlsx", "00123")])
def test_codes_are_read_as_displayed(name, code):
    assert inventory(name)[0]["instalaciones"][0]["codigo"] == code


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("inv-titulo-miles.csv", "«en miles»"),
        ("inv-titulo-miles-eur.csv", "«miles €»"),
        ("inv-titulo-miles-de-eur.csv", "«miles de EUR»"),
        ("inv-hoja-miles.xlsx", "«Miles de euros»"),
        ("inv-nota-miles.csv", "«miles de euros»"),
        ("inv-hoja-oculta.xlsx", "Falta la columna"),
        ("inv-solo-cabecera.csv", "ninguna fila"),
        ("inv-binario.xlsb", "XLSB"),
        ("inv-clave.ods", "contraseña"),
        ("inv-html.xls", "página web"),
        ("med-titulo-mwh.csv", "«MWh»"),
        ("med-columna-unidad.csv", "«MWh»"),
        ("med-hora-reloj.xlsx", "hora de reloj"),
        ("pre-404.1", "página web"),
        ("pre-versiones", "deje marginalpdbc_20240115.2"),
        ("coe-cuartos", "cuartos de hora"),
    ],
)
def test_files_that_are_refused_with_their_cause(name, words):
    result, said = inventory(name[4:]) if name.startswith("inv") else losses(name)
    assert result is None
    assert words in said


@pytest.mark.parametrize(
    "name", ["medidas.csv", "pre-esios.csv", "pre-periodo.csv", "pre-sin-cero.1", "coe-perd-sin-tarifa"]
)
def test_market_files(name):
    result, said = losses(name)
    assert result, said
    assert result["total"] == "9600.00"


def test_a_final_minus():
    options = ("--costs", "costes.csv", "--regime", "cobertura", "--period", "1")
    result, _ = run("calculate_settlement", "decl-menos-final.csv", *options)
    assert '"importe_a_liquidar": "1248499.75"' in json.dumps(result)
