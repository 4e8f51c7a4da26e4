from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from baremo.allegations.services import drafting
from baremo.allegations.services.assessing import answer_point
from baremo.cases.models import Reply, State
from baremo.cases.services import opening, transitions
from baremo.cases.services.notifications import open_notification, request_from
from baremo.core.models import AuditEntry
from baremo.remuneration.transmission.selectors.results import summary_of
from baremo.remuneration.transmission.selectors.reviews import _implausible
from tests.support import confirm, doubts_in, name_signatories

pytestmark = pytest.mark.usefixtures("no_pdfs")


def step(case, key):
    return f"{case.get_absolute_url()}tramite/{key}/"


def state_of(case):
    case.refresh_from_db()
    return case.state


def test_a_company_with_no_inventory_is_acknowledged_by_name(desk):
    case = desk.case_in(State.PROPOSAL)
    client, address = desk.client(desk.officer), step(case, "abrir-audiencia")
    missing = "Vall de Sóller Energía, S.L.U. no ha enviado inventario, y no se le fija retribución."
    page = client.get(address)
    assert missing in doubts_in(page)
    assert "sin marcar" in client.post(address, {"days": 20}).text
    assert "consulta pública durará 12 días" in confirm(client, address, {"days": 12}).text
    assert (state_of(case), AuditEntry.objects.filter(action="check.acknowledged").count()) == (State.PROPOSAL, 0)
    confirm(client, address, {"days": 20})
    entry = AuditEntry.objects.get(action="check.acknowledged")
    assert (state_of(case), entry.actor, missing in entry.data["doubts"]) == (State.HEARING, desk.officer, True)


def test_no_resolution_is_sealed_without_its_signatories(desk):
    case = desk.case_in(State.AWAITING_APPROVAL)
    client, address = desk.client(desk.approver), step(case, "aprobar")
    assert "No consta quién ocupa la presidencia ni la secretaría" in confirm(client, address).text
    assert state_of(case) == State.AWAITING_APPROVAL
    name_signatories()
    confirm(client, address)
    assert state_of(case) == State.RESOLVED


def test_a_party_that_was_never_notified_blocks_the_approval(desk, today):
    name_signatories()
    today(2023, 6, 12)
    case = desk.case_in(State.HEARING)
    today(2023, 9, 1)
    transitions.move(desk.officer, case, "cerrar-audiencia")
    transitions.move(desk.officer, case, "elevar")
    page = confirm(desk.client(desk.approver), step(case, "aprobar"))
    assert "La audiencia no se ha notificado a Vall de Sóller Energía, S.L.U" in page.context["review"].blockers[0]
    assert any("del Consejo Consultivo" in doubt for doubt in doubts_in(page))
    assert state_of(case) == State.AWAITING_APPROVAL


def test_the_page_compares_with_the_proposal(desk):
    case = desk.case_in(State.ASSESSMENT)
    desk.correct(case, ("U-1", "unidades", "2"))
    desk.advance(case, State.AWAITING_APPROVAL)
    page = desk.client(desk.approver).get(step(case, "aprobar"))
    assert ("Diferencia con la propuesta", "+24.568,00 €") in page.context["review"].facts  # one bay of TI-097P
    assert any("más de un 20 % el importe de UFD" in doubt for doubt in doubts_in(page))


@pytest.mark.parametrize("is_rewritten", [False, True])
def test_an_upheld_point_that_changes_nothing(desk, is_rewritten):
    case = desk.case_in(State.HEARING)
    point = desk.allege(case, desk.ree, title="Liquidación a plazos")
    answer_point(desk.officer, point, "estimada", "Es razonable.")
    opening.write_passage(desk.officer, case, "objeto", "", None)
    if is_rewritten:
        opening.write_passage(desk.officer, case, "observaciones", "Se liquidará a plazos.", None)
    desk.advance(case, State.AWAITING_APPROVAL)
    doubts = doubts_in(desk.client(desk.approver).get(step(case, "aprobar")))
    [doubt] = [doubt for doubt in doubts if "«Liquidación a plazos»" in doubt]
    assert ("redactado en «Observaciones" if is_rewritten else "Tampoco ha cambiado el texto") in doubt


def test_the_public_edition_is_drafted_from_the_page_and_shown_until_the_case_changes(desk):
    case = desk.case_in(State.PROPOSAL)
    client, address = desk.client(desk.officer), step(case, "abrir-audiencia")
    draft = {"audience": "publica", "step": "abrir-audiencia"}
    page = client.post(f"/calculos/{case.latest_calculation().pk}/borrador/", draft, follow=True)
    assert (page.request["PATH_INFO"], len(page.context["public_edition"])) == (address, 1)
    opening.write_passage(desk.officer, case, "observaciones", "Otra cosa.", None)
    assert client.get(address).context["public_edition"] == []


def test_publishing_says_who_has_not_been_notified(desk, today):
    today(2023, 6, 12)
    case = desk.case_in(State.RESOLVED)
    client, address = desk.client(desk.officer), step(case, "publicar")
    assert doubts_in(client.get(address)) == ["Lo aprobado aún no se ha notificado a Vall de Sóller Energía, S.L.U."]
    confirm(client, address, {"published_on": date(2023, 6, 12), "gazette_reference": "BOE-A-2023-1"})
    assert state_of(case) == State.PUBLISHED


def test_a_reply_is_reviewed_and_keeps_its_files(desk):
    asked = request_from(desk.officer, desk.open(), desk.parties["REE"], "fichero", "Inventario", "Corríjalo", 10)
    open_notification(desk.ree, asked)
    client, address = desk.client(desk.ree), asked.get_absolute_url()
    page = client.post(
        address, {"text": "No hay error.", "documents": SimpleUploadedFile("acta.txt", b"x"), "review": ""}
    )
    [doubt] = page.context["review"].doubts
    [(token, _)] = page.context["form"].fields["documents"].widget.kept_choices
    assert ("no ha elegido ninguno" in doubt.text, Reply.objects.count()) == (True, 0)
    client.post(address, {"text": "No hay error.", "documents-kept": token, "acknowledged": doubt.key})
    assert Reply.objects.get().documents.get().file.name == "acta.txt"


def test_a_stale_page_does_nothing(desk):
    case = desk.case_in(State.PROPOSAL)
    client, address = desk.client(desk.officer), step(case, "abrir-audiencia")
    seen = client.get(address).context["review"]
    desk.correct(case, ("U-1", "unidades", "2"))
    desk.calculate(case)
    sent = {"days": 20, "acknowledged": [doubt.key for doubt in seen.doubts], "reviewed": seen.fingerprint}
    assert "ha cambiado desde que abrió" in client.post(address, sent).text
    confirm(client, address, {"days": 20})

    draft = desk.draft(case, desk.ree)
    company, address = desk.client(desk.ree), f"{draft.allegation.get_absolute_url()}presentar/"
    seen = company.get(address).context["review"]
    drafting.save_point(desk.ree, draft, "Un punto", "Nota interna sin revisar", False)
    assert "ha cambiado desde que abrió" in company.post(address, {"reviewed": seen.fingerprint}).text


def test_a_rate_typed_as_a_fraction_is_doubted(desk):
    summary = summary_of(desk.calculate(desk.open()), None)
    assert list(_implausible(summary, "")) == []
    slip = replace(summary, terms={**summary.terms, "trf": replace(summary.terms["trf"], value=Decimal("0.0658"))})
    assert "es del 0,0658 %" in next(_implausible(slip, "")).text
