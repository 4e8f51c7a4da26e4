import pytest
from django.urls import reverse

from baremo.core.models import AuditEntry
from baremo.settlements.models import Declaration
from tests.settlements.office import Office
from tests.support import confirm, doubts_in


def test_a_declaration_a_hundred_times_the_last_one(desk):
    Office(desk).declare("UFD", 1, 900)
    client, address = desk.client(desk.ufd), reverse("settlements:declaration", args=[2020, "UFD", 2])
    page = client.post(address, {"facturacion_peajes": "90000"})
    [doubt] = page.context["review"].doubts
    assert "declara 90.000,00 €, y lo habitual son 900,00 €" in doubt.text
    assert 'value="90000"' in client.post(address, {"facturacion_peajes": "90000", "amend": ""}).text
    assert doubts_in(client.post(address, {"facturacion_peajes": "910", "review": ""})) == []
    client.post(address, {"facturacion_peajes": "9000000", "acknowledged": doubt.key})
    assert Declaration.objects.count() == 1
    client.post(address, {"facturacion_peajes": "90000", "acknowledged": doubt.key})
    assert (Declaration.objects.count(), AuditEntry.objects.get(action="check.acknowledged").actor) == (2, desk.ufd)


def test_approving_a_settlement_shows_its_figures_and_its_doubts(desk):
    office = Office(desk)
    office.declare("UFD", 1, 540)
    settlement = office.calculate(1)
    client, address = desk.client(desk.approver), reverse("settlements:approve", args=[settlement.pk])
    page = client.post(address)
    assert "540,00" in page.text
    assert "Falta la declaración del periodo 1 de Vall de Sóller Energía, S.L.U." in doubts_in(page)
    settlement.refresh_from_db()
    assert not settlement.is_approved
    assert "Liquidación aprobada y notificada" in confirm(client, address).text


@pytest.mark.parametrize("period", [1, 13])
def test_a_leap_is_doubted_where_there_is_no_median(desk, period):
    Office(desk).declare("UFD", 1, 900)
    address = reverse("settlements:declaration", args=[2020, "UFD", period])
    [doubt] = doubts_in(desk.client(desk.ufd).post(address, {"facturacion_peajes": "90000", "reason": "Errata"}))
    assert "declara 90.000,00 €, frente a 900,00 €" in doubt
