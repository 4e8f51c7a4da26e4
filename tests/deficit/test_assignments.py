from datetime import date
from decimal import Decimal as D

import pytest
from django.core.exceptions import PermissionDenied

from baremo.cases.inbox import tasks_for
from baremo.core.errors import UserError
from baremo.core.models import AuditEntry, StoredFile
from baremo.deficit.integrity import register_faults
from baremo.deficit.models import Assignment, HolderDetails
from baremo.deficit.selectors.holders import iban_of, register_on
from baremo.deficit.selectors.rights import Standing
from baremo.deficit.services import assignments, holders, payments, pledges, rights
from tests.deficit.register import DETAILS, FUND_NIF, IBAN, OTHER_NIF, amounts
from tests.desk import stored
from tests.support import at_once


def held(register, day):
    return Standing(register.right).holdings.on(day)


def titles(user):
    return " | ".join(task.title for task in tasks_for(user))


def test_it_counts_from_the_complete_communication_and_is_then_irrevocable(register, desk, today):
    today(2016, 4, 2)
    assignment = register.offer(30)
    assert ("confirmarla" in titles(register.fund_user), titles(desk.ufd)) == (True, "")
    with pytest.raises(PermissionDenied):
        assignments.confirm(desk.ree, assignment, DETAILS)
    with pytest.raises(UserError, match="cuenta bancaria"):
        assignments.confirm(register.fund_user, assignment)
    today(2016, 4, 11, 0, 30)  # still the 10th in UTC
    assignments.confirm(register.fund_user, assignment, DETAILS)
    with pytest.raises(UserError, match="irrevocable"):
        assignments.drop(desk.ree, assignment, "Me arrepiento")
    today(2016, 4, 25)
    assert "inscribirla" in titles(desk.officer)
    assert assignments.register(desk.officer, assignment) == []
    assert held(register, date(2016, 4, 10)) == {"REE": 60, "UFD": 40}
    # 30 % of 100,000 for 20 of April's 30 days.
    assert [(p.party.key, p.amount) for p in payments.order_month(desk.officer, 2016, 4)] == [
        ("FONDO", 20_000),
        ("REE", 40_000),
        ("UFD", 40_000),
    ]
    with pytest.raises(UserError, match="irrevocable"):
        assignments.drop(desk.officer, assignment, "Tarde")
    assert iban_of(register.fund) == ""  # until a second person approves it
    assert list(register_faults()) == []


def test_a_corrected_communication_counts_from_its_own_date(register, desk, today):
    first = register.offer(60)
    assignments.confirm(register.fund_user, first, DETAILS)
    assignments.ask_for_correction(desk.officer, first, "Falta una firma")
    assert "subsanarla" in titles(desk.ree)
    today(2016, 4, 20)
    second = register.offer(60, corrects=first)
    assignments.confirm(register.fund_user, second)
    assignments.register(desk.officer, second)
    assert [held(register, date(2016, 4, day)).get("FONDO") for day in (19, 20)] == [None, 60]
    with pytest.raises(UserError, match="ha cambiado de estado"):
        assignments.register(desk.officer, first)


def test_a_late_registration_is_regularised_in_the_next_month_and_rewrites_nothing(register, desk, today):
    today(2016, 6, 20)
    april = payments.order_month(desk.officer, 2016, 4)
    payments.record_paid(desk.officer, april, date(2016, 6, 15))
    register.assign(register.ree, FUND_NIF, 30, date(2016, 4, 11))
    register.assign(register.fund, OTHER_NIF, 15, date(2016, 4, 21))  # chained, to someone who is no party yet
    assert amounts(payments.order_month(desk.officer, 2016, 4)) == amounts(april)
    assert amounts(payments.order_month(desk.officer, 2016, 5)) == [
        (OTHER_NIF, "cesion", "5000.00"),
        (OTHER_NIF, "mensualidad", "15000.00"),
        ("FONDO", "cesion", "-5000.00"),
        ("FONDO", "cesion", "20000.00"),
        ("FONDO", "mensualidad", "15000.00"),
        ("REE", "cesion", "-20000.00"),
        ("REE", "mensualidad", "30000.00"),
        ("UFD", "mensualidad", "40000.00"),
    ]
    entries = register_on(desk.officer, Standing(register.right), date(2016, 12, 31))
    assert [(e.party.key, e.share, e.acquired_on.day, e.outstanding, e.received) for e in entries] == [
        ("UFD", 40, 1, 1_920_000, 40_000),
        ("REE", 30, 1, 1_440_000, 60_000),
        (OTHER_NIF, 15, 21, 720_000, 0),
        ("FONDO", 15, 11, 720_000, 0),
    ]
    assert [e.party.key for e in register_on(desk.ufd, Standing(register.right), date(2016, 12, 31))] == ["UFD"]


@pytest.mark.parametrize(
    ("share", "nif", "message"),
    [
        ("60.00001", FUND_NIF, "dispone del 60,00000 %"),
        ("1.000001", FUND_NIF, "cinco decimales"),
        (1, "V00000001", "NIF"),
    ],
)
def test_a_bad_communication_stores_nothing(register, share, nif, message):
    before = AuditEntry.objects.count()
    with pytest.raises(UserError, match=message):
        register.offer(share, nif)
    assert (Assignment.objects.count(), StoredFile.objects.count(), AuditEntry.objects.count()) == (0, 0, before)


def test_an_earlier_assignment_cannot_undo_a_later_one(register):
    register.assign(register.ree, FUND_NIF, 50, date(2016, 4, 1))
    with pytest.raises(UserError, match="dispone del 10,00000 %"):
        register.on_paper(register.ree, OTHER_NIF, 11, date(2016, 2, 1))


def test_two_simultaneous_assignments_of_one_share_cannot_both_succeed(register, desk):
    outcomes = at_once(lambda: register.offer(40), lambda: register.offer(40, OTHER_NIF))
    assert sorted(type(outcome).__name__ for outcome in outcomes) == ["Assignment", "UserError"]
    assignments.drop(desk.ree, Assignment.objects.get(), "Error en el porcentaje")
    payments.order_month(desk.officer, 2016, 4)
    pk = register.on_paper(register.ree, FUND_NIF, 60, date(2016, 4, 1)).pk
    twice = [
        lambda u=user: assignments.register(u, Assignment.objects.get(pk=pk)) for user in (desk.officer, desk.colleague)
    ]
    assert sorted(type(outcome).__name__ for outcome in at_once(*twice)) == ["UserError", "list"]
    assert amounts(register.right.payments.filter(party=register.fund)) == [("FONDO", "cesion", "60000.00")]


def test_a_paper_must_say_whom_to_pay(register, desk):
    def enter(name, nif, right=register.right, assignor=register.ree, day=date(2016, 1, 1)):
        return assignments.communicate(desk.officer, right, assignor, name, nif, D(1), stored("x"), received_on=day)

    with pytest.raises(UserError, match="es de «Fondo Sintético»"):
        enter("Banco Sintético", FUND_NIF)
    with pytest.raises(UserError, match="ya es un sujeto"):
        enter("UFD GRUPO NATURGY", OTHER_NIF)
    with pytest.raises(UserError, match="la cuenta del cesionario"):
        assignments.register(desk.officer, enter("Banco Sintético", OTHER_NIF))
    old = rights.create_deficit_of_2013(desk.officer)
    with pytest.raises(UserError, match="del 13/12/2014 al 11/04/2016"):
        enter("Fondo Sintético", FUND_NIF, old, old.initial_shares.first().party, date(2014, 12, 12))


def test_an_assignee_without_an_account_is_an_administrators_task(register, desk):
    register.offer(1, OTHER_NIF)
    assert "dar de alta al cesionario" in titles(desk.admin)


def test_a_pledge_is_noted_and_moves_nothing(register, desk, today):
    def pledge(share):
        return pledges.communicate(desk.ree, register.right, register.ree, "Banco", OTHER_NIF, D(share), stored("x"))

    with pytest.raises(UserError, match="tiene libre el 60,00000 %"):
        pledge(61)
    pledges.resolve(desk.officer, noted := pledge(25))
    with pytest.raises(UserError, match="tiene libre el 35,00000 %"):
        pledge(36)
    today(2016, 5, 1)
    pledges.release(desk.officer, noted, "Préstamo devuelto")
    days = date(2016, 4, 10), date(2016, 4, 30), date(2016, 5, 1)
    entries = [register_on(desk.ree, Standing(register.right), day)[0] for day in days]
    assert [(entry.share, entry.pledged) for entry in entries] == [(60, 0), (60, 25), (60, 0)]
    assert list(register_faults()) == []


def test_a_new_account_needs_a_second_person_and_is_told_to_the_old_address(register, desk, today, mailoutbox):
    fund, user = register.fund, register.fund_user
    register.assign(register.ree, FUND_NIF, 1, date(2016, 1, 1))
    holders.resolve_change(desk.approver, HolderDetails.objects.get())
    with pytest.raises(UserError, match="IBAN no es válido"):
        holders.request_change(user, fund, DETAILS | {"iban": IBAN[:-1] + "1"}, stored("poder"))
    assert HolderDetails.objects.count() == 1
    today(2016, 6, 1)
    new = DETAILS | {"iban": "de89 3704 0044 0532 0130 00", "email": "nuevo@example.org"}
    change = holders.request_change(desk.officer, fund, new, stored("poder"))
    with pytest.raises(PermissionDenied):
        holders.resolve_change(desk.colleague, change)
    desk.officer.role = "revisor"
    with pytest.raises(UserError, match="persona distinta"):
        holders.resolve_change(desk.officer, change)
    assert iban_of(fund) == IBAN
    mailoutbox.clear()
    holders.resolve_change(desk.approver, change)
    assert iban_of(fund) == "DE89370400440532013000"
    assert sorted(message.to[0] for message in mailoutbox) == ["fondo@example.org", "representante@example.org"]
    assert "DE89" not in mailoutbox[0].body
    assert register_on(user, Standing(register.right), date(2016, 5, 31))[0].details.iban == IBAN
    url = change.get_absolute_url()
    assert url in [task.url for task in tasks_for(user)]
    desk.client(user).get(url)
    assert url not in [task.url for task in tasks_for(user)]
