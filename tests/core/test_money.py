from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baremo.core.formatting import approximate, euros, number
from baremo.core.money import apportion, cents, from_cents, to_cents


@pytest.mark.parametrize(
    ("amount", "rounded"), [("0.005", "0.01"), ("2.675", "2.68"), ("-0.005", "-0.01"), ("-0.004", "0.00")]
)
def test_cents_round_half_up_and_never_to_minus_zero(amount, rounded):
    assert str(cents(D(amount))) == rounded


def test_only_whole_cents_are_stored():
    assert to_cents(D("-1234.50")) == -123450
    assert str(from_cents(-123450)) == "-1234.50"
    with pytest.raises(ValueError, match="whole number"):
        to_cents(D("0.001"))


def test_spare_cents_go_to_the_largest_remainders_then_by_key():
    assert apportion(D("1.00"), {"c": D(1), "b": D(1), "a": D(1)}) == {"a": D("0.34"), "b": D("0.33"), "c": D("0.33")}
    assert apportion(D("-0.10"), {"a": D(1), "b": D(2)}) == {"a": D("-0.03"), "b": D("-0.07")}


@given(
    st.decimals(-(10**9), 10**9, places=2), st.dictionaries(st.text(), st.decimals("0.01", 10**9, places=2), min_size=1)
)
def test_a_split_loses_no_cent(amount, shares):
    assert sum(apportion(amount, shares).values()) == amount


def test_figures_are_written_the_spanish_way():
    assert euros(D("-1234567.891")) == "-1.234.567,89 €"
    assert [number(D("1E+3")), number(D("19.8040")), number(D("-0.001"), 2)] == ["1.000", "19,804", "0,00"]
    assert [approximate(D("1.5")), approximate(D(2) / 3)] == ["1,5", "0,666667…"]
