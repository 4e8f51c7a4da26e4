from collections import Counter
from datetime import date, timedelta
from decimal import Decimal as D
from random import Random

import pytest

from baremo.core import countersignatures, row_seals
from baremo.core.errors import UserError
from baremo.core.models import Countersignature, Role
from baremo.deficit.models import Payment
from baremo.deficit.services import rights
from baremo.settlements.decisions import SETTLEMENTS
from baremo.settlements.models import ChargeReceipt, Transfer
from baremo.settlements.selectors.payments import dues_through, fund_of
from baremo.settlements.services import charges, payments, reversal_requests, reversals
from tests.settlements.office import Office, moves
from tests.settlements.owing import owing_office, to

Kind = Transfer.Kind


@pytest.fixture
def office(desk, today):
    office = owing_office(desk, today)
    today(2020, 4, 24)
    return office


def reverse(office, *transfers):
    reversals.reverse_payments(office.officer, office.year, [transfer.pk for transfer in transfers], "Un error")


def of_kind(kind):
    return Transfer.objects.filter(kind=kind)


def faults():
    return [*row_seals.faults_of(row_seals.audited_models()), *SETTLEMENTS.every_seal_fault()]


def test_a_payment_and_its_interest_are_reversed_with_a_reason_and_a_second_person(desk, office):
    office.pay([to("REE"), to("GEN")])
    client, url = desk.client(desk.officer), f"{to('REE').get_absolute_url()}pago/anular/"
    chosen = [to("REE").pk, to("GEN").pk]
    assert "obligatorio" in client.post(url, {"chosen": chosen}).text
    client.post(url, {"chosen": chosen, "reason": "Se pagó el día 14"})
    assert "Ya está pedido" in client.post(url, {"chosen": chosen[:1], "reason": "Otra vez"}).text
    asked = Countersignature.objects.get()
    assert "(intereses de demora), de 90,00 €" in dict(asked.facts)[str(to("REE"))]
    assert (to("REE").paid_on, of_kind(Kind.INTEREST).count()) == (date(2020, 4, 24), 2)
    desk.officer.role = Role.APPROVER
    with pytest.raises(UserError, match="persona distinta"):
        countersignatures.give(desk.officer, asked)
    desk.officer.role = Role.OFFICER
    desk.client(desk.approver).post(asked.get_absolute_url(), {"give": ""})
    assert [transfer.paid_on for transfer in Transfer.objects.all()] == [None] * 3
    assert "Se pagó el día 14" in client.get(to("REE").get_absolute_url()).text
    seen_by_payee = desk.client(desk.ree).get(to("REE").get_absolute_url()).text
    assert ("Pago anulado" in seen_by_payee, "Se pagó el día 14" in seen_by_payee) == (True, False)
    office.pay([to("REE")], date(2020, 4, 14))
    assert (of_kind(Kind.INTEREST).count(), faults()) == (0, [])


def test_interest_that_was_really_paid_is_sent_back_once(desk, office):
    office.pay([to("REE")])
    asked = reversal_requests.ask_to_reverse_payments(desk.officer, office.year, [to("REE").pk], "Un error")
    office.pay([interest := of_kind(Kind.INTEREST).get()])
    with pytest.raises(UserError, match="han cambiado desde que se pidió"):
        countersignatures.give(desk.approver, asked)
    reverse(office, to("REE"))
    with pytest.raises(UserError, match="no consta como pagada"):
        reverse(office, to("REE"))
    office.pay([to("REE")], date(2020, 4, 19))
    assert [row.amount for row in of_kind(Kind.INTEREST)] == [90, 45]
    reverse(office, to("REE"))
    assert moves(of_kind(Kind.RETURN)) == [("REE", "UFD", 90)]
    office.pay(of_kind(Kind.RETURN))
    with pytest.raises(UserError, match="ya se reintegró"):
        reverse(office, interest)
    reverse(office, *of_kind(Kind.RETURN), interest)
    assert (Transfer.objects.count(), faults()) == (3, [])


def test_a_default_stands_again_when_its_recovery_is_reversed(desk, office):
    payments.declare_default(desk.officer, to("REE"), D(65_700))
    office.pay([to("REE")])
    office.pay(of_kind(Kind.REFUND).filter(payee__key="VSE"))
    with pytest.raises(UserError, match="Anule ese pago"):
        reverse(office, of_kind(Kind.ARREARS).get())
    reverse(office, to("REE"))
    assert (to("REE").status, of_kind(Kind.ARREARS).count()) == ("Impagada y repartida", 0)
    assert (moves(of_kind(Kind.REFUND)), moves(of_kind(Kind.RETURN))) == (
        [("DEPOSITO", "VSE", 7309)],
        [("VSE", "DEPOSITO", 7309)],
    )


def test_only_the_holders_payments_that_it_completed_lose_their_date(desk, today):
    today(2020, 3, 30)
    rights.create_deficit_of_2013(desk.officer)
    office = Office(desk, costs={})
    for period in (1, 2):
        office.declare("VSE", period, 50_000_000)
        office.pay(office.settle(period).transfers.all())
    reverse(office, mistaken := office.year.transfers.filter(payee__key="ENDESA").last())
    assert list(Payment.objects.filter(paid_on=None).values_list("party__key", "month")) == [("ENDESA", 2)]
    today(2020, 4, 2)
    office.pay([mistaken])
    assert (Payment.objects.get(party__key="ENDESA", month=2).paid_on, faults()) == (date(2020, 4, 2), [])


def test_a_reversed_receipt_is_owed_again_and_funds_no_order(desk, today):
    today(2020, 3, 20)
    office = Office(desk)
    office.charge("operador_sistema", 2, beneficiario="REE")
    office.charge("comision", 1, beneficiario="VSE")
    office.declare("UFD", 1, 1000)
    office.declare("UFD", 2, 500)
    charges.record_receipts(desk.officer, office.year, 2, {"UFD": D(45)}, date(2020, 3, 10))
    office.pay(order for order in charges.order_to_beneficiaries(desk.officer, office.year) if order.payee_key == "VSE")
    receipt = ChargeReceipt.objects.last()
    desk.client(desk.officer).post(f"/liquidaciones/ingresos/{receipt.pk}/anular/", {"reason": "Era de otro sujeto"})
    asked = Countersignature.objects.get()
    assert "Han salido 15,00 € de más" in str(asked.facts)
    countersignatures.give(desk.approver, asked)
    [dues] = dues_through(office.year, 1, list(office.year.members.all()))
    assert (dues.period, dues.amount, dues.last_paid_on) == (1, 30, None)
    assert moves(Transfer.objects.all()) == [("DEPOSITO", "VSE", 15)]
    assert (fund_of(office.year.charges.get(key="comision")).available, faults()) == (-15, [])
    with pytest.raises(UserError, match="ya está anulado"):
        reversals.reverse_receipt(desk.officer, receipt, "Otra vez")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_whatever_is_recorded_and_reversed_each_party_ends_with_what_the_true_dates_give(desk, office, seed):
    """Late interest is 4.5 % over 365 days: 9.00, 2.70 and 1.80 € a day on the three transfers."""
    random, due_on = Random(seed), date(2020, 4, 14)
    balances = {"REE": (73_000, D(9)), "GEN": (21_900, D("2.70")), "VSE": (14_600, D("1.80"))}
    for _ in range(25):
        transfer = random.choice(Transfer.objects.all())
        if transfer.paid_on is None:
            late = random.randrange(11) if transfer.kind == Kind.BALANCE else 10
            office.pay([transfer], due_on + timedelta(late))
        elif not transfer.sequels.filter(kind=Kind.RETURN).exclude(paid_on=None).exists():
            reverse(office, transfer)
        net, expected = Counter(), Counter()
        for row in Transfer.objects.select_related("payer", "payee"):
            net.update({row.payee_key: row.amount, row.payer_key: -row.amount})
        for key, (amount, daily) in balances.items():
            owed = amount + daily * ((to(key).paid_on or due_on) - due_on).days
            expected.update({key: owed, "UFD": -owed})
        assert net == expected
    assert faults() == []
