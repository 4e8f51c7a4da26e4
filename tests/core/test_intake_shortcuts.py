from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baremo.core.intake import Date, Key, Text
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


def test_a_field_that_parses_in_its_own_way_takes_none():
    class Upper(Text):
        def parse(self, cell, conventions):
            return cell.upper()

    assert plain_values(Upper(), ["a"]) == {}
