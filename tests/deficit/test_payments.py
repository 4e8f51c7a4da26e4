import io
from datetime import date
from decimal import Decimal as D
from itertools import permutations

import pytest
from django.core.management import call_command
from django.db.models import Sum
from django.urls import reverse

from baremo.core.errors import UserError
from baremo.core.models import Countersignature
from baremo.core.navigation import Crumb
from baremo.core.rule_corrections import undone
from baremo.deficit.integrity import register_faults
from baremo.deficit.models import Payment
from baremo.deficit.rules import FEBRUARY
from baremo.deficit.selectors.rights import Standing, outstanding_at
from baremo.deficit.services import assignments, payments, rights
from tests.deficit.register import DETAILS, FUND_NIF, Register, amounts
from tests.desk import stored
from tests.support import tamper

CLOSING = Crumb("Liquidación de cierre sintética", "")


def test_a_provisional_annuity_is_regularised_with_interest_from_each_payment_date(desk, today):
    today(2017, 6, 1)
    register = Register(desk, provisional_annuity=D(1200))
    payments.record_paid(desk.officer, payments.order_month(desk.officer, 2016, 1), date(2016, 6, 1))
    payments.order_month(desk.officer, 2016, 2)  # never paid, so it earns nothing
    rights.set_terms(desk.officer, register.right, reason="Orden", initial_rate=D(0), final_rate=D(10))
    # 240.00 + 5,760 · (1.1^0.8 − 1) / (1 − 1.1^−4.8) = 1,483.07, so 123,589.16 a month, and REE's 60 % is 74,153.50.
    ordered = [p for p in payments.order_month(desk.officer, 2016, 3) if p.party == register.ree]
    assert [(p.month, p.kind, str(p.amount)) for p in ordered] == [
        (1, "anualidad", "14153.50"),
        (1, "intereses", "1415.35"),
        (2, "anualidad", "14153.50"),
        (3, "mensualidad", "74153.50"),
    ]
    page = desk.client(desk.ree).get(ordered[1].get_absolute_url()).text
    assert "14.153,50 · (1^(0/365) · 1,1^(365/365) − 1)" in page
    with pytest.raises(UserError, match="no puede volver"):
        rights.set_terms(desk.officer, register.right, reason="Orden", provisional_annuity=D(1))


def _paid_provisionally(desk, today):
    """January's 100,000 should have been 123,589.16, as worked out above. Returns it, and how to set the rates."""
    today(2017, 6, 1)
    register = Register(desk, provisional_annuity=D(1200))

    def set_rate(rate=10, **more):
        rights.set_terms(desk.officer, register.right, reason="Orden", initial_rate=D(0), final_rate=D(rate), **more)

    return register, payments.order_month(desk.officer, 2016, 1), set_rate


def _totals(kind):
    rows = Payment.objects.filter(kind=kind).values_list("party__key").order_by()
    return {key: cents for key, cents in rows.annotate(Sum("amount_cents")) if cents}


@pytest.mark.parametrize("acts", list(permutations(["paid", "rates", "assigned"])), ids="-".join)
def test_the_interest_does_not_depend_on_the_order_of_acts_or_on_a_slip(desk, today, acts):
    register, january, set_rate = _paid_provisionally(desk, today)
    do = {
        "paid": lambda: payments.record_paid(desk.officer, january, date(2016, 6, 1)),
        "rates": lambda: (set_rate(99, regularised_on=date(2017, 8, 1)), set_rate()),
        "assigned": lambda: register.assign(register.ree, FUND_NIF, 60, date(2016, 1, 1)),
    }
    for act in acts:
        do[act]()
    assert _totals("intereses") == {"FONDO": 141535, "UFD": 94357}  # a tenth of 14,153.50 and of 9,435.66
    client = desk.client(desk.officer)
    assert {client.get(payment.get_absolute_url()).status_code for payment in Payment.objects.all()} == {200}


def test_a_difference_already_made_up_earns_no_more_and_an_unpaid_month_nothing(desk, today):
    register, january, set_rate = _paid_provisionally(desk, today)
    payments.record_paid(desk.officer, [p for p in january if p.party == register.ree], date(2016, 6, 1))
    set_rate()
    payments.record_paid(desk.officer, payments.order_month(desk.officer, 2017, 5), date(2017, 6, 1))
    today(2018, 6, 1)
    set_rate()
    assert _totals("intereses") == {"REE": 141535}


def test_impossible_dates(desk, today):
    _, january, set_rate = _paid_provisionally(desk, today)
    with pytest.raises(UserError, match="antes del 01/04/2016"):
        payments.record_paid(desk.officer, payments.order_month(desk.officer, 2016, 4), date(2016, 1, 4))
    payments.record_paid(desk.officer, january, date(2016, 6, 1))
    for day in (date(2016, 5, 31), date(2107, 6, 1)):
        with pytest.raises(UserError, match="del 01/06/2016 al 30/08/2017"):
            set_rate(regularised_on=day)
    with pytest.raises(UserError, match="aún no ha empezado"):
        payments.order_month(desk.officer, 2017, 7)
    set_rate()
    rights.reduce_debt(desk.officer, D(1000), date(2017, 6, 1), CLOSING)
    with pytest.raises(UserError, match="aún no puede abonarse"):
        payments.record_paid(desk.officer, Payment.objects.filter(kind="anticipada"), date(2017, 6, 1))


def test_a_shortfall_waits_for_its_rates_and_then_catches_up(desk, today):
    today(2022, 3, 1)
    financed = {desk.parties["REE"]: D(200), desk.parties["UFD"]: D(100), desk.parties["VSE"]: D(0)}
    right = rights.create_shortfall(desk.approver, 2020, D("5999995.00"), date(2022, 2, 1), financed, CLOSING)
    standing = Standing(right)
    assert (right.term, standing.terms.amount, standing.terms.closing_date) == (5, 6000, date(2021, 12, 31))
    assert standing.initial_shares == {"REE": D("66.66667"), "UFD": D("33.33333")}
    assert (payments.order_month(desk.officer, 2021, 12), outstanding_at(2021)) == ([], 6_000_000)
    rights.set_terms(desk.officer, right, reason="Orden", initial_rate=D(0), final_rate=D(0))
    assert [(p.year, str(p.amount)) for p in payments.order_month(desk.officer, 2022, 1) if p.party.key == "REE"] == [
        (2021, "66666.67"),
        (2022, "66666.67"),
    ]
    with pytest.raises(UserError, match="no puede cederse"):
        assignments.communicate(desk.ree, right, desk.parties["REE"], "Fondo", FUND_NIF, D(1), stored("x"))
    rights.create_shortfall(desk.approver, 2020, D(3_000_000), date(2022, 3, 1), financed, CLOSING)
    assert sum(p.amount for p in payments.order_month(desk.officer, 2022, 2)) == 50_000 - 2 * 50_000
    assert list(register_faults()) == []


def test_a_surplus_repays_the_dearest_debt_first(register, desk, today):
    today(2028, 1, 10)
    rights.create_deficit_of_2013(desk.officer)
    before = outstanding_at(2019)
    assert rights.reduce_debt(desk.officer, D("1000009.99"), date(2019, 11, 1), CLOSING) == 1_000_000
    assert (before - outstanding_at(2019), Standing(register.right).outstanding_at(2019)) == (1_000_000, 1_200_000)
    assert ("ENDESA", "anticipada", "441600.00") in amounts(Payment.objects.all())
    assert {p.kind for p in payments.order_month(desk.officer, 2019, 12)} == {"mensualidad"}
    assert rights.reduce_debt(desk.officer, D(5), date(2028, 1, 1), CLOSING) == 0


def test_verify_finds_a_changed_payment_or_share(register, desk):
    payment = payments.order_month(desk.officer, 2016, 1)[0]
    assert list(register_faults()) == []
    tamper("UPDATE deficit_payment SET amount_cents = amount_cents + 1 WHERE id = %s", payment.pk)
    tamper("DELETE FROM deficit_initialshare WHERE party_id = %s", register.ufd.pk)
    assert [fault.split(":")[0] for fault in register_faults()] == [
        "El registro deficit.payment",
        "Falta el registro deficit.initialshare",
    ]


@pytest.mark.parametrize("table", ["payment", "terms"])
def test_an_order_does_not_seal_over_a_changed_row_or_pay_by_one(desk, today, table):
    _, _, set_rate = _paid_provisionally(desk, today)
    set_rate()
    changes = {"payment": "amount_cents = 1 WHERE order_id IS NULL", "terms": "amount_cents = 2 * amount_cents"}
    tamper(f"UPDATE deficit_{table} SET {changes[table]}")
    with pytest.raises(UserError, match=f"El registro deficit.{table}"):
        payments.order_month(desk.officer, 2017, 5)


def test_a_february_ordered_over_29_days_keeps_its_figures_and_replay_says_why(register, desk):
    with undone([FEBRUARY]):
        register.assign(register.ree, FUND_NIF, 29, date(2016, 2, 15))
        ordered = payments.order_month(desk.officer, 2016, 2)
    assert ("FONDO", "mensualidad", "15000.00") in amounts(ordered)  # 29,000 · 15 / 29
    assert register.assign(register.ufd, FUND_NIF, 1, date(2016, 4, 1)) == []
    call_command("replay", stdout=(out := io.StringIO()))
    assert FEBRUARY.name in out.getvalue()
    assert "Fondo Sintético: ordenado 15.000,00 €; ahora 14.500,00 €." in out.getvalue()  # 29,000 · 14 / 28
    own = next(payment for payment in ordered if payment.party == register.fund)
    assert "Conserva el reparto" in desk.client(register.fund_user).get(own.get_absolute_url()).text


def test_a_february_that_no_assignment_had_split_is_regularised_over_28_days(register, desk):
    with undone([FEBRUARY]):
        payments.order_month(desk.officer, 2016, 2)
    assert amounts(register.assign(register.ree, FUND_NIF, 29, date(2016, 2, 15)))[0] == ("FONDO", "cesion", "14500.00")


def test_an_assignment_keeps_its_deeds_date_and_is_paid_from_its_communication(register, desk):
    with pytest.raises(UserError, match="fecha del documento debe estar entre el 01/01/2016"):
        register.offer(30, deed_on=date(2006, 3, 1))
    assignment = register.offer(30, deed_on=date(2016, 3, 1))
    assignments.confirm(register.fund_user, assignment, DETAILS)
    assignments.register(desk.officer, assignment)
    assert (assignment.deed_on, assignment.effective_on) == (date(2016, 3, 1), date(2016, 4, 11))
    assert "FONDO" not in {payment.party.key for payment in payments.order_month(desk.officer, 2016, 3)}
    client = desk.client(desk.officer)
    assert "01/03/2016" in client.get(assignment.get_absolute_url()).text
    assert "01/03/2016" in client.get(reverse("deficit:register", args=[2015]), {"exportar": "csv"}).text
    tamper("UPDATE deficit_assignment SET deed_on = '2016-02-01'")
    assert [fault.split(":")[0] for fault in register_faults()] == ["El registro deficit.assignment"]


def test_a_mistaken_payment_date_is_reversed_with_the_interest_that_ran_from_it(desk, today):
    _, january, set_rate = _paid_provisionally(desk, today)
    payments.record_paid(desk.officer, january, date(2016, 6, 1))
    set_rate()
    mistaken = next(payment for payment in january if payment.party.key == "UFD")
    url = reverse("deficit:reverse_paid", args=[mistaken.pk])
    desk.client(desk.officer).post(url, {"payments": [mistaken.pk], "reason": "No se pagó"})
    assert _totals("intereses") == {"REE": 141535, "UFD": 94357}
    desk.client(desk.approver).post(Countersignature.objects.get().get_absolute_url(), {"give": ""})
    mistaken.refresh_from_db()
    assert (mistaken.paid_on, _totals("intereses"), list(register_faults())) == (None, {"REE": 141535}, [])
