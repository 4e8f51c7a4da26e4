"""Short ways to use split years and the surplus account."""

from decimal import Decimal as D

from baremo.core import countersignatures
from baremo.core.models import Party
from baremo.settlements.intake.declarations import Line
from baremo.settlements.rules.records import Concept
from baremo.settlements.selectors.surplus import surpluses
from baremo.settlements.services import declarations, years
from tests.settlements.office import Office

ACCOUNT = "/liquidaciones/superavit/"


def split_office(desk, number, **arguments):
    office = Office(desk, number, **arguments)
    year = office.year
    years.change_year(desk.officer, year, year.regime, year.estimated_income, year.deposit_iban, None, is_split=True)
    return office


def declare(office, key, period, **amounts):
    lines = [Line(Concept(name), D(amount)) for name, amount in amounts.items()]
    return declarations.declare(office.officer, office.year, Party.objects.get(key=key), period, lines)


def ask(desk, address, **data):
    """An officer sends the form, and an approver agrees."""
    response = desk.client(desk.officer).post(address, {k: v for k, v in data.items() if v is not None})
    assert response.status_code == 302, response.context["form"].errors
    countersignatures.give(desk.approver, countersignatures.pending().get())


def left():
    return {number: found.balance for number, found in surpluses().items()}
