"""The real right of 2013, with one fictitious assignment and a few simulated payments."""

from datetime import date
from decimal import Decimal

from baremo.core import files
from baremo.core.models import Party, User
from baremo.deficit.services import assignments, holders, payments, rights

ACCOUNTS = {
    "endesa": "representa a Endesa, titular del déficit de 2013",
    "fondo": "representa a un cesionario ficticio del déficit de 2013",
}
_FUND = {
    "name": "Fondo Ficticio de Demostración",
    "nif": "V00000000",
    "address": "Domicilio sintético",
    "representative": "Apoderado sintético",
    "contact": "Contacto sintético",
    "email": "fondo@example.org",
    "iban": "ES8200000000000000000000",
}


def load(users: dict[str, User]) -> None:
    officer, right = users["instructor"], rights.create_deficit_of_2013(users["instructor"])
    endesa = Party.objects.get(key="ENDESA")
    fund = Party.objects.create(key="FONDO", name=_FUND["name"], nif=_FUND["nif"], kind=Party.Kind.HOLDER)
    for name, party in (("endesa", endesa), ("fondo", fund)):
        users[name] = User.objects.create_user(name)
        users[name].parties.add(party)
    for month in (1, 2, 3):
        payments.record_paid(officer, payments.order_month(officer, 2015, month), date(2015, month + 2, 15))
    deed = files.write("cesion-ficticia.txt", "Documento de una cesión ficticia, para la demostración.\n".encode())
    assignment = assignments.communicate(
        officer, right, endesa, fund.name, fund.nif, Decimal(10), deed, received_on=date(2015, 3, 16)
    )
    holders.resolve_change(users["revisor"], holders.request_change(users["fondo"], fund, _FUND, deed))
    assignments.register(officer, assignment)
    payments.order_month(officer, 2015, 4)
