"""An extraordinary plan, from the petition to the ledger."""

import io

import pytest
from django.core.exceptions import PermissionDenied

from baremo.allegations.models import Answer
from baremo.allegations.services.assessing import answer_point
from baremo.cases.editions import PUBLIC, Audience, Edition, Stage
from baremo.cases.inbox import tasks_for
from baremo.cases.models import Case, Notification, State
from baremo.cases.services import opening, transitions
from baremo.cases.services.calculations import seal_faults
from baremo.core.errors import UserError
from baremo.core.rule_corrections import undone
from baremo.settlements.stranded.decisions import CLOSINGS
from baremo.settlements.stranded.documents.report import report_pdf
from baremo.settlements.stranded.models import PlanRequest
from baremo.settlements.stranded.procedure import PLANS
from baremo.settlements.stranded.rules import PLANS_WITHIN_SPECIFIC
from baremo.settlements.stranded.rules.terms import GENERATORS
from baremo.settlements.stranded.selectors.years import working
from baremo.settlements.stranded.services import plans
from tests.support import pdf_text, tamper


def plan_lines(year=1998):
    return [(line.plan, line.transferred, line.paid) for line in working(year).ledger.lines if line.plan]


def test_a_plan_is_heard_by_every_generator_and_enters_the_ledger_with_its_order(office):
    office.fill()
    request = office.request()
    assert [task.title for task in tasks_for(office.officer)] == [
        f"CTC: tramitar la solicitud {request.registry_number}"
    ]
    case = office.plan(State.HEARING, request)
    called = case.notifications.filter(kind=Notification.Kind.HEARING).values_list("party__key", flat=True)
    assert set(called) >= set(GENERATORS)
    with pytest.raises(UserError, match="falta la respuesta"):
        transitions.move(office.officer, case, "cerrar-audiencia")
    office.advance(case, State.RESOLVED)
    assert plan_lines() == []
    with pytest.raises(UserError, match="no ha terminado"):
        office.propose()
    office.advance(case, State.PUBLISHED)
    assert plan_lines() == [(case.reference, 1_000_000, 400_000)]
    office.close()
    office.figures(1999, rate=10)
    assert plan_lines(1999) == [(case.reference, 0, 400_000)]
    assert (
        "mín(660.000,00 €; 400.000,00 € + 0,00 €)"
        in office.desk.client(office.officer).get("/ctc/1999/cuentas/ENDESA/").text
    )
    with pytest.raises(UserError, match="ya no se puede rectificar"):
        opening.open_rectification(office.officer, case, "error", "Tarde")
    assert (list(seal_faults(case.approved)), list(PLANS.replay_differences(case.approved))) == ([], [])
    tamper("UPDATE stranded_planresult SET assessment = %s", "{}")
    assert list(seal_faults(case.approved))


@pytest.mark.slow
def test_two_plans_of_a_year_cannot_take_the_same_euros(office):
    # The specific allocation is 338,657 million pesetas, a little over 2,035 M€.
    first, second = (office.plan(State.AWAITING_APPROVAL, value=1_100_000_000) for _ in range(2))
    office.advance(first, State.RESOLVED)
    with pytest.raises(UserError, match="desactualizado"):
        transitions.start_approval(office.approver, second)
    assert "no cabe" in next(PLANS.calculation_blockers(second))
    transitions.move(office.officer, second, "devolver", "No cabe")
    office.terms(second, 900_000_000)
    assert office.advance(second, State.RESOLVED).approved.total == 900_000_000


@pytest.mark.slow
def test_a_rectification_replaces_the_plan_and_a_refusal_costs_nothing(office):
    office.fill()
    original = office.plan(value=2_000_000_000)
    rectification = opening.open_rectification(office.officer, original, "error", "Un error")
    assert list(PLANS.calculation_blockers(rectification)) == []
    with pytest.raises(UserError, match="es del plan de Endesa"):
        office.terms(rectification, company="ERZ")
    office.terms(rectification, 0)
    office.advance(rectification, State.PUBLISHED)
    assert (plan_lines(), working(1998).blockers) == ([], [])


@pytest.mark.slow
def test_a_report_that_the_ministry_does_not_follow_is_rectified_and_counts_once(office):
    office.fill()
    case = office.plan()
    for value, state in ((700_000, State.RESOLVED), (300_000, State.PUBLISHED)):
        case = opening.open_rectification(office.officer, case, "error", "Otra cifra")
        office.terms(case, value)
        office.advance(case, state)
    assert (plan_lines(), working(1998).blockers) == ([(case.reference, 300_000, 300_000)], [])


def test_a_plan_needs_its_terms_its_year_and_all_the_generators(office):
    case = plans.open_plan(office.officer)
    assert list(PLANS.calculation_blockers(case)) == ["Faltan las condiciones del plan."]
    with pytest.raises(UserError, match="cada año le queda afecta"):
        office.terms(case, instalment=0)
    office.terms(case)
    opening.assign(office.officer, case, office.officer, case.parties.exclude(key="ERZ"))
    assert "Falta añadir a Eléctricas Reunidas de Zaragoza" in next(PLANS.calculation_blockers(case))
    assert "ejercicio abierto" in next(PLANS.calculation_blockers(opening.open_case(office.officer, PLANS, 2003)))


def test_a_petition_is_the_companys_own_and_is_opened_once(office):
    request = office.request()
    plans.open_plan(office.officer, request)
    with pytest.raises(UserError, match="ya se tramita"):
        plans.open_plan(office.officer, request)
    office.endesa = office.iberdrola
    with pytest.raises(PermissionDenied):
        office.request()


def test_the_report_keeps_the_companys_situation_from_the_others(office):
    case = office.plan(State.HEARING, office.request())
    client = office.desk.client(office.iberdrola)
    for page in ("", "documentos/", "historial/"):
        assert "secreto" not in client.get(f"{case.get_absolute_url()}{page}").text
    own, public = (
        pdf_text(report_pdf(case.proposal, Edition.of(case, case.proposal, Stage.PROPOSAL, audience)))
        for audience in (Audience(party=case.plan_request.party), PUBLIC)
    )
    assert [("secreto" in text, "1.234.567" in text) for text in (own, public)] == [(True, True), (False, False)]
    assert "1.000.000,00 euros (166,386 millones de pesetas)" in public
    assert "Iberdrola, S.A. 27,10 271.000,00" in public


def test_a_petition_is_sent_opened_and_refused_through_the_forms(office, no_pdfs):
    company, officer = (office.desk.client(user) for user in (office.endesa, office.officer))
    asked = {"company": "ENDESA", "ground": "dificultades", "currency": "pesetas", "reasons": "Sin liquidez"}
    company.post("/ctc/planes/solicitar/", asked | {"value": "166.386.000", "evidence": io.BytesIO(b"balance")})
    number = PlanRequest.objects.get().registry_number
    assert "1.000.000,00 €" in officer.post("/ctc/planes/abrir/", {"solicitud": number}, follow=True).text
    case = Case.objects.get()
    url = f"/ctc/planes/{case.pk}/condiciones/"
    assert 'value="166.386.000,00"' in officer.get(url).text
    officer.post(url, asked | {"value": "0", "instalment": "0", "reasons": "No se acredita."})
    office.advance(case, State.HEARING)
    point = office.desk.allege(case, office.iberdrola, text="Nos perjudica.")
    answer_point(office.officer, point, Answer.Outcome.values[0], "Así es.")
    text = pdf_text(report_pdf(case.proposal, Edition.of(case, case.proposal, Stage.DRAFT, PUBLIC)))
    assert [part in text for part in ("Denegar a Endesa", "Nos perjudica", "Así es", "Sin liquidez")] == [1, 1, 1, 0]


@pytest.mark.slow
def test_a_year_closed_with_plans_paid_first_keeps_its_figures_and_replay_says_why(office, monkeypatch):
    office.fill()
    office.plan()
    monkeypatch.setattr("baremo.settlements.stranded.services.closing.RULES_VERSION", "1")
    with undone([PLANS_WITHIN_SPECIFIC]):
        closing = office.close()
    replay = CLOSINGS.replay(closing)
    assert (replay.explained_by, list(CLOSINGS.faults(closing))) == ([PLANS_WITHIN_SPECIFIC], [])
    office.figures(1999)
    client = office.desk.client(office.officer)
    assert "parte de la específica − planes" not in client.get("/ctc/1998/").text
    assert "parte de la específica − planes" in client.get("/ctc/1999/").text
    office.close(1999)
    assert "parte de la específica − planes" in office.desk.client(office.iberdrola).get("/ctc/1999/").text
