import io
import json

import pytest
from django.core.management import call_command

from tests.support import baremo

HOLDERS = "titular;porcentaje\nIberdrola;35,01\nHidroeléctrica;6,08\nEndesa;44,16\nEON;1\nGas Natural;13,75\n"
ARGUMENTS = {
    "--year": "2013",
    "--amount": "3540547.43",
    "--initial-rate": "0.624",
    "--final-rate": "2.195",
    "--closing-date": "2014-11-26",
    "--term": "15",
}


def arguments(folder, holders=HOLDERS, assignments=""):
    (folder / "t.csv").write_text(holders, "cp1252")
    (folder / "c.csv").write_text(f"fecha,cedente,cesionario,porcentaje\n{assignments}")
    options = [word for pair in ARGUMENTS.items() for word in pair]
    return [str(folder / "t.csv"), *options, "--assignments", str(folder / "c.csv")]


@pytest.mark.slow
def test_the_2013_deficit_with_an_assignment_and_no_database(tmp_path):
    given = arguments(tmp_path, assignments="13/12/2014,ENDESA,Fondo,31\n")
    done = baremo("calculate_deficit", *given, "--json", DATABASE_URL="", BAREMO_DATA_DIR=str(tmp_path / "state"))
    result = json.loads(done.stdout)
    assert (result["valor_base"], result["cesiones"][0]["valor_derecho"]) == ("3336372.37", "3327499.53")
    assert [(row["anio"], row["dias"], row["anualidad"]) for row in result["anualidades"][:2]] == [
        (2014, 35, "26373.96"),
        (2015, 365, "277761.01"),
    ]
    assert result["anualidades"][-1]["pendiente"] == "0.00"
    # 250,517,570.00 in 2014 leaves 20,876,464.24 for December, and the fund has 31 % for 19 of its 31 days.
    first = next(row for row in result["pagos"] if row["titular"] == "Fondo")
    assert first == {"anio": 2014, "mes": 12, "titular": "Fondo", "importe": "3966528.21"}
    assert not list(tmp_path.glob("state/*.sqlite3"))


def test_the_table(tmp_path):
    call_command("calculate_deficit", *arguments(tmp_path), stdout=(out := io.StringIO()))
    assert "3.336.372,37" in out.getvalue()


@pytest.mark.parametrize(
    ("holders", "assignments", "message"),
    [
        (HOLDERS.replace("13,75", "13,74"), "", "suman 99,99000 %"),
        (HOLDERS + "Éndesa;1\n", "", "el mismo titular"),
        (HOLDERS, "2015-01-01,EON,Fondo,0.000001\n", "más de cinco decimales"),
        (HOLDERS, "2015-01-01,EON,Fondo,0.6\n2014-12-20,EON,Otro,0.5\n", "dispone del 0,50000 %"),
        (HOLDERS, "2015-01-01,Nadie,Fondo,1\n", "dispone del 0,00000 %"),
        (HOLDERS, "2015-01-01,EON,eon,1\n", "a sí mismo"),
        (HOLDERS, "2029-01-01,EON,Fondo,1\n", "de 2014 a 2028"),
    ],
)
def test_bad_input(tmp_path, holders, assignments, message):
    out, err = io.StringIO(), io.StringIO()
    with pytest.raises(SystemExit, match="2"):
        call_command("calculate_deficit", *arguments(tmp_path, holders, assignments), stdout=out, stderr=err)
    assert (out.getvalue(), message in err.getvalue()) == ("", True)
