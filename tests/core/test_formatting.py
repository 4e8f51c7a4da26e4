import pytest

from baremo.core.formatting import listing


@pytest.mark.parametrize(
    ("items", "conjunction", "expected"),
    [
        (["Endesa", "Iberdrola"], "y", "Endesa e Iberdrola"),
        (["Endesa", "Viesgo", "«Hidrocantábrico»"], "y", "Endesa, Viesgo e «Hidrocantábrico»"),
        (["agua", "hielo"], "y", "agua y hielo"),
        (["Iberdrola", "Endesa"], "y", "Iberdrola y Endesa"),
        (["uno", "otro"], "o", "uno u otro"),
        (["uno", "otro"], "ni", "uno ni otro"),
        (["Iberdrola"], "y", "Iberdrola"),
    ],
)
def test_a_conjunction_changes_before_its_own_sound(items, conjunction, expected):
    assert listing(items, conjunction) == expected
