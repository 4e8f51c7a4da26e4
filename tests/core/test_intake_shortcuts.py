from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baremo.core.intake import Date, DecimalMark, Key, Number, Text, Unit
from baremo.core.intake.cells import shown
from baremo.core.intake.dates import is_serial, proved_order
from baremo.core.intake.fields import Conventions
from baremo.core.intake.shortcuts import plain_values

CELLS = st.one_of(
    st.text(st.characters(max_codepoint=0x310), max_size=4),
    st.text("a1 #-ñ\xa0\xad", max_size=8),
    st.from_regex(r"[12][089]\d\d-[01]\d-[0-3]\d", fullmatch=True),
)


@pytest.mark.parametrize("kind", [Text(6), Key(), Date()])
@settings(max_examples=300)
@given(cell=CELLS)
def test_a_shortcut_gives_what_the_field_gives(kind, cell):
    for text, value in plain_values(kind, [cell]).items():
        assert shown(text)
        assert value == kind.parse(text, Conventions())
        assert not (isinstance(kind, Date) and (proved_order(text) or is_serial(text)))


def test_only_cells_that_need_no_work_take_a_shortcut():
    assert plain_values(Text(), ["Línea 1", " Línea", "a  b", ""]) == {"Línea 1": "Línea 1"}
    assert plain_values(Key(), ["A-1", "A–1", "#N/A", "A" * 65]) == {"A-1": "A-1"}
    assert plain_values(Date(), ["2018-12-31", "31/12/2018"]) == {"2018-12-31": date(2018, 12, 31)}
    assert plain_values(Date(), ["2018-02-30"]) == {}


@pytest.mark.parametrize("kind", [Number(), Number(Unit.FRACTION, 1, 10), Number(Unit.EUROS, -5, 10**30)])
@settings(max_examples=200)
@given(cell=st.from_regex(r"-?\d{0,20}[.,]\d{0,3}", fullmatch=True), mark=st.sampled_from(DecimalMark))
def test_a_plain_figure_is_the_same_under_either_mark(kind, cell, mark):
    for text, value in plain_values(kind, ["7.77", "7,77", cell]).items():
        assert repr(value) == repr(kind.parse(text, Conventions(mark)))


def test_the_first_figure_of_each_mark_is_left_as_evidence():
    cells = ["1.5", "2.50", "3,5", "4,25", "1.234", "0.00", "99.5"]
    assert plain_values(Number(maximum=10), cells) == {"2.50": Decimal("2.50"), "4,25": Decimal("4.25")}


def test_a_field_that_parses_in_its_own_way_takes_none():
    class Upper(Text):
        def parse(self, cell, conventions):
            return cell.upper()

    assert plain_values(Upper(), ["a"]) == {}
