"""A small synthetic year, and short ways to settle it through the real services."""

from decimal import Decimal as D

from django.utils import timezone

from baremo.core.digests import digest_of
from baremo.core.models import Party
from baremo.settlements.intake.declarations import Line
from baremo.settlements.models import Settlement
from baremo.settlements.rules.records import Concept, Regime
from baremo.settlements.selectors.years import pending_of, unconfirmed_accounts
from baremo.settlements.services import approval, calculations, costs, declarations, payments, uploads, years
from baremo.settlements.synthetic import account_number
from tests.desk import finished, stored

Kind = Settlement.Kind
COSTS = {("REE", "transporte"): 2400, ("UFD", "distribucion"): 3600, ("VSE", "distribucion"): 1200}


class Office:
    """By default REE, UFD and VSE accrue 200, 300 and 100 a month, and there are no earmarked charges."""

    def __init__(self, desk, number=2020, regime=Regime.COVERAGE, costs=COSTS, estimated_income=10_000):
        self.desk, self.officer = desk, desk.officer
        self.year = years.open_year(self.officer, number, regime, D(estimated_income), account_number(99))
        if unconfirmed_accounts(self.year):
            self.confirm_accounts()
        for (key, item), amount in costs.items():
            self.cost(key, item, amount)

    def member(self, key, declares=True, **fields):
        years.set_members(self.officer, self.year, [{"sujeto": key, "declara": declares, **fields}])
        return self.year.members.get(party__key=key)

    def give_accounts(self):
        for index, member in enumerate(self.year.members.all(), 1):
            self.member(member.party.key, member.declares, iban=account_number(index))
        self.confirm_accounts()

    def confirm_accounts(self):
        years.confirm_accounts(self.desk.approver, self.year, digest_of(unconfirmed_accounts(self.year)))

    def charge(self, key, on_tolls, **fields):
        years.set_charges(self.officer, self.year, [{"cuota": key, "porcentaje_peajes": D(on_tolls), **fields}])

    def cost(self, key, item, amount, **fields):
        row = {"sujeto": key, "partida": item, "importe_anual": D(amount), **fields}
        return costs.set_costs(self.officer, self.year, [row])

    def declare(self, key, period, tolls, user=None, **others):
        lines = [Line(Concept(name), D(amount)) for name, amount in {"facturacion_peajes": tolls, **others}.items()]
        return declarations.declare(user or self.officer, self.year, Party.objects.get(key=key), period, lines)

    def send(self, content, user=None, key=None):
        party = self.desk.parties[key] if key else None
        upload = uploads.send_declarations(user or self.officer, party, self.year.number, stored(content))
        upload.refresh_from_db()
        return upload

    def send_file(self, kind, content):
        upload = uploads.send_year_file(self.officer, self.year, kind, stored(content))
        upload.refresh_from_db()
        return upload

    def calculate(self, period, kind=Kind.MONTHLY, reason=""):
        finished(calculations.start_calculation(self.officer, self.year, kind, period, reason))
        return Settlement.objects.get(pk=pending_of(self.year).pk)

    def settle(self, period, kind=Kind.MONTHLY, reason=""):
        settlement = self.calculate(period, kind, reason)
        approval.approve(self.desk.approver, settlement)
        return settlement

    def close(self):
        self.settle(self.year.regime.last_monthly)
        return self.settle(self.year.regime.closing_period, Kind.DEFINITIVE)

    def pay(self, transfers, on=None):
        ids = [transfer.pk for transfer in transfers]
        payments.record_payments(self.officer, self.year, ids, on or timezone.localdate())


def balances(settlement, name="period_balance"):
    return {position.key: getattr(position, name) for position in settlement.result.positions}


def moves(transfers):
    return [(transfer.payer_key, transfer.payee_key, transfer.amount) for transfer in transfers]
