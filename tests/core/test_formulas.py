from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baremo.core.formulas import BadFormula, CannotEvaluate, evaluate, for_spreadsheet, parse, written

VALUES = {"D": D("98.5"), "rom": D(-200), "TIM": None}


def value_of(text):
    return evaluate(parse(text, VALUES), VALUES)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("=0,95 + 0.05", "1"),
        ("2,5% * ROM", "-5"),
        ("0,1 + 0,2 - 0,3", "0"),
        ("1 + 2 * 3 ^ 2 - 8 / 4 / 2", "18"),
        ("3 - 2^2", "-1"),
        ("(-2)^2 - -(2^2)", "8"),
        ("(2^3)^2 + 2^-1", "64.5"),
        ("si(d >= 98,5; 1; TIM / 0)", "1"),
        ("SI(Y(D > 98; rom <> 0); 1; 2) + SI(O(D < 1; D = 2); 10; 20)", "21"),
        ("MÁX(1; 2; rom) + MIN(1;2) + ABS(rom)", "203"),
        ("REDONDEAR(2,345; 2) + REDONDEAR(-0,5; 0) + REDONDEAR(1250; -2)", "1301.35"),
        ("(D > 98) * 7", "7"),
        ("1,125 × 8 − 0.125 · 8", "8"),
        ("+".join(["1"] * 1000), "1000"),
    ],
)
def test_values(text, expected):
    assert value_of(text) == D(expected)


@pytest.mark.parametrize(
    ("text", "position", "said"),
    [
        ("-2^2", 3, "ambiguo"),
        ("3*-D^2", 5, "ambiguo"),
        ("2^3^2", 4, "ambiguo"),
        ("MIN(1,2)", 1, "MIN(a; b)"),
        ("MIN(D, 2)", 6, "«;»"),
        ("1 + Dmin", 5, "no existe la variable «Dmin». Puede usar D, rom y TIM"),
        ("RAIZ(4)", 1, "no existe la función"),
        ("1.000.000", 1, "miles"),
        ("50.000", 1, "miles"),
        ("1 000", 3, "un operador"),
        ("(1 + 2", 7, "falta «)»"),
        ("1 +", 4, "termina"),
        ("1 < D < 3", 7, "no se encadenan"),
        ("D > 98", 1, "debe dar una cifra"),
        ("SI(D > 1; 2)", 1, "argumentos"),
        ("__import__('os')", 1, "no existe la función"),
        ("(" * 40 + "1" + ")" * 40, 32, "niveles"),
        ("1+" * 1001, 2001, "caracteres"),
    ],
)
def test_refusals_say_where_and_why(text, position, said):
    with pytest.raises(BadFormula) as refusal:
        parse(text, VALUES)
    assert refusal.value.position == position
    assert said in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("1 / (D - 98,5)", "divide por cero"),
        ("0 ^ -1", "divide por cero"),
        ("TIM + 1", "necesita TIM"),
        ("rom ^ 0,5", "negativo"),
        ("2 ^ 101", "exponente"),
        ("10 ^ 14", "da más de"),
        ("(((10^100)^100)^100)^100", "demasiado grande"),
        ("REDONDEAR(1; 0,5)", "decimales"),
    ],
)
def test_what_has_no_value(text, said):
    with pytest.raises(CannotEvaluate, match=said):
        value_of(text)


def test_one_tree_is_written_for_a_reader_and_for_a_workbook():
    tree = parse("=si(d<=1000,5;redondear(2,5%*ROM;1);-tim)", VALUES)
    assert written(tree) == "SI(D ≤ 1.000,5; REDONDEAR(2,5% · rom; 1); −TIM)"
    assert written(tree, VALUES) == "SI(98,5 ≤ 1.000,5; REDONDEAR(2,5% · (-200); 1); −TIM)"
    assert for_spreadsheet(tree, {"D": "A1", "rom": "B1", "TIM": "C1"}) == "IF((A1)<=1000.5,ROUND((2.5%*(B1)),1),-(C1))"


@given(
    st.lists(st.sampled_from([*"()+-*/^;<=>%,. 019", "D", "TIM", "SI(", "MIN(", "REDONDEAR(", "²", "ß"]), max_size=12)
)
def test_any_text_gives_a_number_or_a_refusal(pieces):
    try:
        assert value_of("".join(pieces)).is_finite()
    except (BadFormula, CannotEvaluate) as refusal:
        assert str(refusal)  # noqa: PT017
