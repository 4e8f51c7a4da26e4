"""From a year's approved settlement into the ledger."""

from decimal import Decimal as D

import pytest

from baremo.core.errors import UserError
from baremo.settlements.rules.records import Regime
from baremo.settlements.stranded.rules.records import sum_of
from baremo.settlements.stranded.selectors.years import working, year_for
from baremo.settlements.stranded.services import closing
from tests.settlements.office import Kind
from tests.settlements.office import Office as Settlements


def paid(year):
    return sum_of(year.ledger.lines, "paid")


def test_the_settlement_of_the_whole_year_replaces_the_typed_amount_until_the_year_closes(office):
    settlements, client = Settlements(office.desk, 1998, Regime.DECREE), office.desk.client(office.officer)
    office.fill(fixed=D(50))
    settlements.declare("UFD", 1, 9000)
    settlements.settle(11)
    assert paid(working(1998)) == 50
    seen = office.propose().sha256
    whole = settlements.settle(12)
    assert paid(working(1998)) == 1800  # 9,000 collected, less 7,200 of network costs
    with pytest.raises(UserError, match="han cambiado"):
        closing.close(office.approver, 1998, seen)
    assert f'href="{whole.get_absolute_url()}"' in client.get("/ctc/1998/").text
    assert 'name="fixed"' not in client.get("/ctc/1998/cifras/").text
    office.close()

    settlements.declare("UFD", 2, 200)
    settlements.settle(12, Kind.INSPECTION, "Facturación no declarada")
    assert paid(year_for(office.officer, 1998)) == 1800
    assert "difiere en +200,00 €" in client.get("/ctc/1998/").text
    office.figures(1999, D(1000), correction=D(200))
    assert paid(working(1999)) == 1200
