"""The helpers that handle many rows at once."""

import gc
import hashlib
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction
from hypothesis import given
from hypothesis import strategies as st
from msgspec import Raw

from baremo.core.db import insert_rows
from baremo.core.digests import canonical_text, digest_of_rows
from baremo.core.formatting import plain_number
from baremo.core.garbage import collector_paused
from baremo.core.models import Counter
from baremo.core.text import fold, fold_all


@pytest.mark.django_db
@pytest.mark.parametrize("count", [0, 1, 499, 500, 1200])
def test_every_row_is_inserted_once_however_they_fall_into_statements(count):
    rows = [(f"serie {n:04}", n) for n in range(count)]
    insert_rows(Counter, ["series", "value"], iter(rows))
    found = Counter.objects.filter(series__startswith="serie ").order_by("series")
    assert list(found.values_list("series", "value")) == rows


@pytest.mark.django_db
def test_a_short_row_cannot_borrow_a_cell_from_a_long_one():
    with pytest.raises(DatabaseError), transaction.atomic():
        insert_rows(Counter, ["series", "value"], [("serie a",), (1, "serie b", 2)])
    assert not Counter.objects.filter(series__startswith="serie ").exists()


def test_rows_hash_as_lines_of_json_with_sorted_keys():
    expected = hashlib.sha256("".join(f'[{n},{{"a":"ñ","b":null}}]\n' for n in range(450)).encode()).hexdigest()
    cells = {"b": None, "a": "ñ"}
    assert digest_of_rows((n, cells) for n in range(450)) == expected
    assert digest_of_rows((n, Raw(canonical_text(cells))) for n in range(450)) == expected


@pytest.mark.parametrize(
    ("value", "text"), [("1.50", "1.5"), ("1200", "1200"), ("0.00", "0"), ("1E-8", "0.00000001"), ("-3E+2", "-300")]
)
def test_a_stored_number_has_no_exponent(value, text):
    assert plain_number(Decimal(value)) == text


def test_names_fold_one_by_one_even_if_they_hold_line_breaks():
    assert fold_all(["Línea 1", "", "S.E. Güeñes"]) == ["linea1", "", "seguenes"]
    assert fold_all(["a\nb", "Ő"]) == ["ab", "o"]
    assert fold_all([]) == []


@given(st.lists(st.text(st.characters(max_codepoint=0x110), max_size=3), max_size=3))
def test_folding_together_is_folding_each(texts):
    assert fold_all(texts) == [fold(text) for text in texts]


def test_the_collector_comes_back_after_a_failure():
    with collector_paused():
        assert not gc.isenabled()
    with pytest.raises(ZeroDivisionError), collector_paused():
        raise ZeroDivisionError
    assert gc.isenabled()
