"""What an officer cannot do alone through the pages."""

from datetime import date
from decimal import Decimal as D

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.utils import timezone

from baremo.cases.inbox import tasks_for
from baremo.core.models import Countersignature, Role, User
from baremo.deficit.models import Right
from baremo.deficit.services import rights
from baremo.settlements.models import Transfer
from baremo.settlements.services import charges
from tests.deficit.register import Register
from tests.settlements.office import Office
from tests.support import tamper

COMPENSATE = "/liquidaciones/2020/cuotas/compensar/"
GIVE = {"give": ""}


@pytest.fixture
def office(desk):
    """With 10 € of the compensations' charge paid in."""
    made = Office(desk)
    made.charge("compensaciones_especificas", 1)
    made.declare("UFD", 1, 1000)
    charges.record_receipts(desk.officer, made.year, 1, {"UFD": D(10)}, timezone.localdate())
    return made


def ask(desk, amount="8", source="Resolución sintética", party="VSE"):
    form = {"party": desk.parties[party].pk, "amount": amount, "source": source}
    return desk.client(desk.officer).post(COMPENSATE, form)


def test_a_compensation_is_ordered_only_once_an_approver_agrees(desk, office):
    page = ask(desk).url
    assert not Transfer.objects.exists()
    assert page in [task.url for task in tasks_for(desk.approver)]
    assert "Espera el visto bueno" in desk.client(desk.colleague).get("/liquidaciones/2020/cuotas/").text
    assert "Espera el visto bueno" not in desk.client(desk.ufd).get("/liquidaciones/2020/cuotas/").text
    assert "8,00 €" in desk.client(desk.approver).get(page).text
    for user in (desk.officer, desk.colleague, desk.admin):
        assert desk.client(user).post(page, GIVE).status_code == 403
    desk.client(desk.approver).post(page, GIVE)
    transfer = Transfer.objects.get()
    assert (transfer.payee_key, transfer.amount, transfer.entered_by) == ("VSE", 8, desk.officer)
    assert "ya lo ha aprobado" in desk.client(desk.approver).post(page, GIVE).text
    call_command("verify")


def test_its_mistakes_come_back_to_the_officer_at_once(desk, office):
    assert "solo quedan 10,00 €" in ask(desk, "11").text
    assert list(ask(desk, party="CCU").context["form"].errors) == ["party"]
    ask(desk)
    assert "ya está pedido" in ask(desk).text
    assert Countersignature.objects.count() == 1


def test_it_is_checked_again_when_it_is_given(desk, office):
    first, second = ask(desk).url, ask(desk, source="Otra").url
    desk.client(desk.approver).post(first, GIVE)
    assert "solo quedan 2,00 €" in desk.client(desk.approver).post(second, GIVE).text
    assert Transfer.objects.count() == 1


def test_neither_a_promoted_officer_nor_a_changed_request_gets_through(desk, office):
    page = ask(desk).url
    tamper("UPDATE core_countersignature SET facts = '[]'")
    assert "fuera de Baremo" in desk.client(desk.approver).post(page, GIVE).text
    page = ask(desk, "7").url
    User.objects.filter(pk=desk.officer.pk).update(role=Role.APPROVER)
    assert "otra persona distinta" in desk.client(desk.officer).post(page, GIVE).text
    assert "ya no es instructor" in desk.client(desk.approver).post(page, GIVE).text
    assert not Transfer.objects.exists()


@pytest.mark.parametrize(("role", "state"), [("approver", "denegado"), ("officer", "retirado")])
def test_refusing_or_withdrawing_needs_a_reason(desk, office, role, state):
    page, client = ask(desk).url, desk.client(getattr(desk, role))
    assert "Indique el motivo" in client.post(page).text
    client.post(page, {"reason": "No procede."})
    assert Countersignature.objects.get().state == state
    assert ("No procede." in desk.client(desk.officer).get("/").text) == (state == "denegado")
    assert not Transfer.objects.exists()


def test_a_right_and_its_terms_wait_for_the_approver(desk, today):
    today(2016, 4, 11)
    officer, approver, register = desk.client(desk.officer), desk.client(desk.approver), Register(desk)
    terms = {"amount": "9000", "closing_date": "2016-03-14", "initial_rate": "0", "final_rate": "0", "reason": "Orden"}
    page = officer.post("/deficit/2015/condiciones/", terms).url
    stale = officer.post("/deficit/2015/condiciones/", terms | {"amount": "7000"}).url
    assert register.right.terms_in_force().amount == 6000
    assert "9.000.000,00 € (antes: 6.000.000,00 €)" in approver.get(page).text
    approver.post(page, GIVE)
    assert "Dar el visto bueno" not in approver.get(stale).text
    assert "han cambiado desde que se pidió" in approver.post(stale, GIVE).text
    assert register.right.terms_in_force().amount == 9000

    file = SimpleUploadedFile("titulares.csv", b"titular,porcentaje\nREE,100\n")
    right = {"year": 2014, "amount": "500", "closing_date": "2015-11-30", "reason": "Orden", "file": file}
    page = officer.post("/deficit/nuevo/", right).url
    file.seek(0)
    assert "ya está pedido" in officer.post("/deficit/nuevo/", right).text
    assert not Right.objects.filter(year=2014).exists()
    approver.post(page, GIVE)
    created = Right.objects.get(year=2014).terms_in_force()
    assert (created.amount, created.closing_date) == (500, date(2015, 11, 30))


def test_the_services_of_the_first_release_still_act_at_once(desk, office):
    assert charges.compensate(desk.officer, office.year, desk.parties["VSE"], D(3), "Resolución").amount == 3
    right = rights.create_deficit_of_2013(desk.officer)
    assert rights.set_terms(desk.officer, right, reason="Orden", initial_rate=D(1), final_rate=D(2)).final_rate == 2
    assert not Countersignature.objects.exists()
