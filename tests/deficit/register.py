"""A synthetic right without interest, which pays 100,000.00 € a month from 2016 to 2020: 60 % REE's, 40 % UFD's."""

from datetime import date
from decimal import Decimal as D

from baremo.core.calendars import target_days
from baremo.core.models import Party, User
from baremo.core.navigation import Crumb
from baremo.deficit.services import assignments, holders, rights
from tests.desk import stored

FUND_NIF, OTHER_NIF, IBAN = "V00000000", "B00000000", "ES8200000000000000000000"
DETAILS = {
    "name": "Fondo Sintético",
    "nif": FUND_NIF,
    "address": "Calle Sintética 1",
    "representative": "Apoderado sintético",
    "contact": "Contacto sintético",
    "email": "fondo@example.org",
    "iban": IBAN,
}


class Register:
    def __init__(self, desk, **terms):
        self.desk, self.officer = desk, desk.officer
        self.ree, self.ufd = desk.parties["REE"], desk.parties["UFD"]
        shares, origin = {self.ree: D(60), self.ufd: D(40)}, Crumb("Liquidación sintética", "")
        self.right = rights.create_right(
            desk.officer, 2015, D(6000), date(2016, 3, 14), shares, origin, is_assignable=True
        )
        terms = terms or {"initial_rate": D(0), "final_rate": D(0)}
        rights.set_terms(desk.officer, self.right, reason="Orden sintética", **terms)
        self.fund = Party.objects.create(key="FONDO", name=DETAILS["name"], nif=FUND_NIF)
        self.fund_user = User.objects.create_user("fondo", "representante@example.org")
        self.fund_user.parties.add(self.fund)

    def offer(self, share, nif=FUND_NIF, **options):
        document = stored("escritura secreta", "cesion.pdf")
        return assignments.communicate(
            self.desk.ree, self.right, self.ree, DETAILS["name"], nif, D(share), document, **options
        )

    def on_paper(self, assignor, nif, share, day):
        document = stored("escritura secreta", "cesion.pdf")
        name = DETAILS["name"] if nif == FUND_NIF else "Otro Fondo Sintético"
        sent = assignments.communicate(
            self.officer, self.right, assignor, name, nif, D(share), document, received_on=day
        )
        if assignments.needs_details(sent.assignee):
            holders.request_change(self.officer, sent.assignee, DETAILS | {"name": name, "nif": nif}, document)
        return sent

    def assign(self, assignor, nif, share, day):
        return assignments.register(self.officer, self.on_paper(assignor, nif, share, day))


def amounts(payments):
    return sorted((payment.party.key, payment.kind, str(payment.amount)) for payment in payments)


def quotes(year=2015, **series):
    """Each series takes one value on every TARGET day of its months."""
    autumn = target_days(date(year, 10, 1), date(year, 12, 31))
    summer = target_days(date(year + 1, 8, 1), date(year + 1, 10, 31))
    rows = [
        f"{day},{name},{value}\n" for name, value in series.items() for day in (summer if name == "BONO" else autumn)
    ]
    return "fecha,serie,valor\n" + "".join(rows)
