"""A synthetic split year, settled through November, with December waiting for the approver."""

from datetime import timedelta
from decimal import Decimal
from random import Random

from django.utils import timezone

from baremo.core.digests import digest_of
from baremo.core.models import Party, User
from baremo.demo.playing import finish
from baremo.settlements.intake.declarations import Line
from baremo.settlements.models import Settlement, Year
from baremo.settlements.rules.records import DISTRIBUTION, MONTHS, TRANSPORT, Concept, Profile, Regime
from baremo.settlements.selectors.payments import dues_through
from baremo.settlements.selectors.years import deadlines_of, unconfirmed_accounts
from baremo.settlements.services import (
    approval,
    calculations,
    charges,
    costs,
    debts,
    declarations,
    payments,
    surplus,
    years,
)
from baremo.settlements.synthetic import account_number, monthly_amounts, split_amounts

ACCOUNTS = {"norte": "representa a una distribuidora ficticia, en las liquidaciones"}
YEAR, MILLION, SOURCE = 2025, Decimal(10**6), "Cifra sintética, para la demostración"
_FICTITIOUS = {
    "NORTE": ("Distribuidora Ficticia del Norte", "Grupo Ficticio Norte"),
    "SUR": ("Distribuidora Ficticia del Sur", ""),
    "VALLE": ("Eléctrica Ficticia del Valle", ""),
    "ALDEA": ("Cooperativa Eléctrica Ficticia", ""),
    "SOLAR": ("Renovables Ficticias del Norte", "Grupo Ficticio Norte"),
    "TITULIZA": ("Fondo Ficticio de Titulización", ""),
}
_FUND_MILLIONS = {2024: (2100, 5600), 2025: (2000, 3750), 2026: (2000, 1850), 2027: (1900, 0)}
"""Each year's annuity, and what is owed at its end."""
_TOLLS = {"NORTE": "8200", "SUR": "6900", "UFD": "2600", "VALLE": "1.9", "ALDEA": "0.7"}
_COSTS = {
    ("REE", TRANSPORT): "1400",
    ("NORTE", DISTRIBUTION): "2500",
    ("SUR", DISTRIBUTION): "2100",
    ("UFD", DISTRIBUTION): "800",
    ("VALLE", DISTRIBUTION): "2.3",
    ("ALDEA", DISTRIBUTION): "0.9",
    ("SOLAR", "Renovables"): "9050",
}
_PURCHASED_MWH = {"VALLE": Decimal(24_000), "ALDEA": Decimal(9000)}
_MISSING = {("ALDEA", 12), ("NORTE", 14)}
_CHARGES = {"operador_sistema": ("0.4", "REE"), "comision": ("0.15", ""), "compensaciones_especificas": ("0.05", "")}


def load(users: dict[str, User]) -> None:
    officer, year = users["instructor"], _open(users)
    _declare(officer, year)
    _debt_and_surplus(officer, year)
    for period in range(1, MONTHS + 1):
        finish(calculations.start_calculation(officer, year, Settlement.Kind.MONTHLY, period))
        settlement = year.settlements.latest("pk")
        if period < MONTHS:
            approval.approve(users["revisor"], settlement)
        if period < MONTHS - 1:
            for notice in settlement.notices.all():
                if reader := notice.party.users.first():
                    approval.acknowledge(reader, notice)
            payments.record_payments(
                officer, year, settlement.transfers.values_list("pk", flat=True), timezone.localdate()
            )
    dues = dues_through(year, MONTHS - 1, list(year.members.select_related("party")))
    owed = {found.party.key: found.amount for found in dues}
    charges.record_receipts(officer, year, MONTHS - 1, owed, deadlines_of(year).charges(MONTHS - 1))
    charges.order_to_beneficiaries(officer, year)


def _open(users: dict[str, User]) -> Year:
    officer = users["instructor"]
    year = years.open_year(
        officer, YEAR, Regime.COVERAGE, 18_000 * MILLION, account_number(1), is_synthetic=True, is_split=True
    )
    for member in year.members.all():
        years.remove_member(officer, member)
    for key, (name, group) in _FICTITIOUS.items():
        Party.objects.create(key=key, name=name, group=group)
    users["norte"] = User.objects.create_user("norte")
    users["norte"].parties.add(Party.objects.get(key="NORTE"))
    keys = {*_FICTITIOUS, *(key for key, _ in _COSTS)} | set(
        Party.objects.filter(is_holder=True).values_list("key", flat=True)
    )
    small = {
        key: {"regimen_cuotas": Profile.SMALL, "energia_adquirida_mwh": mwh} for key, mwh in _PURCHASED_MWH.items()
    }
    members = [
        {"sujeto": key, "declara": key in _TOLLS, "iban": account_number(index), **small.get(key, {})}
        for index, key in enumerate(sorted(keys), 2)
    ]
    years.set_members(officer, year, members)
    years.confirm_accounts(users["revisor"], year, digest_of(unconfirmed_accounts(year)))
    years.grant_reducer(officer, year.members.get(party__key="VALLE"), Decimal(7700), Decimal(22_000), SOURCE)
    rates = [
        {"cuota": key, "porcentaje_peajes": Decimal(rate), "porcentaje_cargos": Decimal(rate), "beneficiario": payee}
        for key, (rate, payee) in _CHARGES.items()
    ]
    years.set_charges(officer, year, rates)
    recognised = [
        {"sujeto": key, "partida": item, "importe_anual": Decimal(millions) * MILLION, "fuente": SOURCE}
        for (key, item), millions in _COSTS.items()
    ]
    costs.set_costs(officer, year, recognised)
    return year


def _debt_and_surplus(officer: User, year: Year) -> None:
    """Part of the surplus is left for the visitor to release."""
    fund = {"deuda": "Fondo de titulización ficticio", "sujeto": "TITULIZA", "fuente": SOURCE}
    schedule = [
        fund | {"ejercicio": number, "anualidad": annuity * MILLION, "pendiente": owed * MILLION}
        for number, (annuity, owed) in _FUND_MILLIONS.items()
    ]
    debts.set_debts(officer, year, schedule)
    surplus.set_opening_balance(officer, YEAR - 1, 450 * MILLION, SOURCE)
    surplus.release_to_income(officer, YEAR - 1, 300 * MILLION, "Orden sintética", year=year, period=6)


def _declare(officer: User, year: Year) -> None:
    """One declaration comes late, two are missing, and one has a misplaced comma."""
    random, deadlines = Random(YEAR), deadlines_of(year)
    for party in Party.objects.filter(key__in=_TOLLS):
        for period in range(1, year.regime.last_monthly + 1):
            if (party.key, period) in _MISSING:
                continue
            amounts = split_amounts(monthly_amounts(Decimal(_TOLLS[party.key]) * MILLION, period, random))
            if (party.key, period) == ("VALLE", MONTHS):
                amounts[Concept.DISTRIBUTION_TOLL] *= 10
            received_on = deadlines.declaration(period) + timedelta(4 if (party.key, period) == ("SUR", 8) else -3)
            lines = [Line(concept, amount) for concept, amount in amounts.items()]
            declarations.declare(officer, year, party, period, lines, received_on=received_on)
