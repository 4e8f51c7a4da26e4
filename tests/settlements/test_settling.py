import io
from datetime import date
from decimal import Decimal as D

import pytest
from django.core.exceptions import PermissionDenied
from openpyxl import load_workbook

from baremo.core.errors import UserError
from baremo.core.models import Role, User
from baremo.core.models.base import FrozenError
from baremo.deficit.models import Order
from baremo.settlements import integrity
from baremo.settlements.models import Declaration, Settlement, Transfer
from baremo.settlements.rules.records import Regime
from baremo.settlements.selectors.years import result_for, settled_in_full, settlements_for
from baremo.settlements.services import approval, calculations
from tests.settlements.office import Kind, Office, balances, moves
from tests.support import at_once, body, pdf_text, tamper


@pytest.fixture
def office(desk):
    office = Office(desk)
    office.declare("UFD", 1, 400)
    office.declare("VSE", 1, 140)
    return office


def test_a_settlement_becomes_notices_and_transfers(desk, office, today, mailoutbox):
    User.objects.filter(pk=desk.ufd.pk).update(email="ufd@example.org")
    today(2020, 3, 27)
    settlement = office.settle(1)
    assert (settlement.reference, settlement.coefficient, settlement.due_on) == (
        "LIQ-2020-01",
        D("0.9"),
        date(2020, 4, 13),
    )
    assert moves(settlement.transfers.all()) == [("UFD", "REE", 130), ("VSE", "REE", 50)]
    served = [(notice.party.key, notice.balance, notice.is_copy) for notice in settlement.notices.all()]
    assert served == [("REE", 180, False), ("UFD", -130, False), ("VSE", -50, False), ("DGPEM", None, True)]
    assert [(message.to, "130" in message.body) for message in mailoutbox] == [(["ufd@example.org"], False)]


def test_a_late_correction_enters_the_next_settlement_and_leaves_the_issued_one(office):
    first = office.settle(1)
    office.declare("UFD", 1, 460)
    office.declare("UFD", 2, 600)
    # 1,200 cover all. UFD now stands at 600 − 1,060 and VSE at 200 − 140.
    assert balances(office.settle(2)) == {"REE": 220, "UFD": -330, "VSE": 110}
    assert balances(Settlement.objects.get(pk=first.pk))["UFD"] == -130
    with pytest.raises(FrozenError):
        first.save()


def test_in_1997_the_fixed_remuneration_is_paid_apart(desk):
    office = Office(desk, 1998, Regime.DECREE)
    office.declare("UFD", 1, 900)
    assert moves(office.settle(1).transfers.all()) == [
        ("UFD", "REE", 200),
        ("UFD", "VSE", 100),
        ("UFD", "DEPOSITO", 300),
    ]
    assert settled_in_full(1998) is None
    office.declare("UFD", 12, 6400)
    last = office.settle(12)
    assert moves(last.transfers.filter(kind=Transfer.Kind.FIXED)) == [("DEPOSITO", "UFD", 200)]
    definitive = office.settle(12, Kind.DEFINITIVE)
    assert (settled_in_full(1998), definitive.result.fixed, definitive.transfers.count()) == (definitive, 100, 0)
    assert "900,00" not in desk.client(desk.ree).get(f"{last.get_absolute_url()}sujetos/REE/").text
    assert (
        "7.300,00 € − 2.400,00 € − 4.800,00 €"
        in desk.client(desk.ufd).get(f"{last.get_absolute_url()}sujetos/UFD/").text
    )


def test_a_second_person_approves(desk, office):
    settlement = office.calculate(1)
    with pytest.raises(PermissionDenied):
        approval.approve(desk.colleague, settlement)
    desk.officer.role = Role.APPROVER
    with pytest.raises(UserError, match="persona distinta"):
        approval.approve(desk.officer, settlement)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda office: office.declare("UFD", 1, 401), "han cambiado las declaraciones"),
        (lambda office: office.cost("REE", "transporte", 1), "han cambiado los costes"),
        (lambda office: office.charge("comision", 1), "han cambiado los costes"),
        (lambda office: office.calculate(1), "ya está descartada"),
    ],
)
def test_a_stale_settlement_cannot_be_approved(desk, office, change, message):
    settlement = office.calculate(1)
    change(office)
    with pytest.raises(UserError, match=message):
        approval.approve(desk.approver, settlement)


def test_a_declaration_for_a_later_period_leaves_it_fresh(desk, office):
    settlement = office.calculate(1)
    office.member("CCU")
    office.declare("CCU", 2, 1)
    approval.approve(desk.approver, settlement)
    assert settlement.is_approved


def test_two_approvals_at_once_order_the_transfers_once(desk, office):
    pk = office.calculate(1).pk
    outcomes = at_once(*[lambda: approval.approve(desk.approver, Settlement.objects.get(pk=pk))] * 2)
    assert sorted(type(outcome).__name__ for outcome in outcomes) == ["NoneType", "UserError"]
    assert Transfer.objects.count() == 2


@pytest.mark.parametrize(
    ("kind", "period"), [(Kind.MONTHLY, 2), (Kind.MONTHLY, 15), (Kind.DEFINITIVE, 15), (Kind.APPEAL, 1)]
)
def test_settlements_follow_one_another(office, kind, period):
    office.settle(2)
    with pytest.raises(UserError, match="no procede ahora"):
        office.calculate(period, kind, "Motivo")


def test_a_month_that_has_not_begun_is_refused_and_orders_nothing(office, today):
    today(2020, 3, 31)
    with pytest.raises(UserError, match="empieza el 01/04/2020"):
        office.calculate(4)
    assert not Order.objects.exists()


def test_nothing_to_share_fails_the_job_and_stores_nothing(desk):
    job = calculations.start_calculation(desk.officer, Office(desk, 1998, Regime.DECREE).year, Kind.MONTHLY, 1)
    job.refresh_from_db()
    assert "suman 0,00 €" in job.error
    assert not Settlement.objects.exists()


def test_an_inspection_makes_a_new_settlement_that_shows_the_differences(desk, office):
    office.settle(1)
    office.declare("UFD", 1, 460)
    with pytest.raises(UserError, match="Indique la inspección"):
        office.calculate(1, Kind.INSPECTION)
    revised = office.settle(1, Kind.INSPECTION, "Acta sintética")
    assert moves(revised.transfers.all()) == [("UFD", "REE", 20), ("UFD", "VSE", 10)]
    sheet = load_workbook(io.BytesIO(body(desk.client(desk.officer).get(f"{revised.get_absolute_url()}libro.xlsx"))))
    assert ("UFD", "Importe a liquidar", 400, 460, 60, "UFD Grupo Naturgy") in list(sheet["Diferencias"].values)
    own = desk.client(desk.ree).get(f"{revised.get_absolute_url()}sujetos/REE/").text
    assert ("Diferencias con LIQ-2020-01" in own, "460,00" in own) == (True, False)


def test_a_party_sees_its_own_figures_once_served_and_the_ministry_all(desk, office):
    settlement = office.calculate(1)
    assert not settlements_for(desk.ufd).exists()
    approval.approve(desk.approver, settlement)
    seen = result_for(desk.ufd, settlements_for(desk.ufd).get())
    assert ([position.key for position in seen.positions], len(seen.movements)) == (["UFD"], 1)
    desk.citizen.parties.add(office.year.ministry)
    client = desk.client(desk.citizen)
    assert "acusar recibo" in client.get("/").text
    assert "140,00" in client.get(settlement.get_absolute_url()).text
    assert "LIQ-2020-01" in desk.client(desk.ufd).get("/buscar/?q=liq-2020").text


def test_the_report_is_the_same_file_ever_after(desk, office):
    settlement, client = office.calculate(1), desk.client(desk.officer)
    url = f"{settlement.get_absolute_url()}informe.pdf"
    assert "BORRADOR" in pdf_text(body(client.get(url)))
    approval.approve(desk.approver, settlement)
    issued = body(client.get(url))
    for expected in (
        "LIQ-2020-01",
        "0,900000",
        "(540,00 € − 0,00 €) / 600,00 €",
        "UFD Grupo Naturgy Red Eléctrica de España, S.A. 130,00",
    ):
        assert expected in pdf_text(issued)
    office.settle(2)
    assert body(client.get(url)) == issued


@pytest.mark.parametrize(
    ("model", "change", "message"),
    [
        (Settlement, "income_cents = 1", "sus cifras no coinciden"),
        (Settlement, "due_on = '2001-01-01'", "su aprobación no coincide"),
        (Transfer, "amount_cents = 1", "sus transferencias no son"),
        (Declaration, "stored_lines = '[]'", "no coinciden con su huella"),
    ],
)
def test_tampering_shows(desk, office, model, change, message):
    def faults():
        return " ".join([*integrity.settlement_faults(), *integrity.declaration_faults()])

    url = f"{office.settle(1).get_absolute_url()}verificar/"
    assert faults() == ""
    assert "da el mismo resultado" in desk.client(desk.officer).get(url, follow=True).text
    tamper(f"UPDATE {model._meta.db_table} SET {change}")
    assert message in faults()
