import time
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied
from django.db import transaction

from baremo.cases.models import Case, State
from baremo.cases.services import calculations, opening, transitions
from baremo.core.errors import UserError
from baremo.core.models import AuditEntry, FrozenError, Holiday, Party, Role
from baremo.remuneration.transmission.procedure import TRANSMISSION
from tests.desk import INVENTORIES
from tests.support import at_once

pytestmark = pytest.mark.usefixtures("no_pdfs")
ALLOWED = {
    "proponer": ({"instruccion"}, {"officer"}),
    "abrir-audiencia": ({"propuesta"}, {"officer"}),
    "cerrar-audiencia": ({"audiencia"}, {"officer"}),
    "elevar": ({"valoracion"}, {"officer"}),
    "aprobar": ({"pendiente"}, {"approver"}),
    "publicar": ({"resuelto"}, {"officer"}),
    "reabrir": ({"propuesta"}, {"officer", "approver"}),
    "devolver": ({"pendiente"}, {"officer", "approver"}),
    "archivar": ({"instruccion", "propuesta", "audiencia", "valoracion"}, {"officer"}),
}


def attempt(user, case, key):
    if key == "abrir-audiencia":
        return transitions.start_hearing(user, case, 20)
    if key == "aprobar":
        return transitions.start_approval(user, case)
    if key == "publicar":
        return transitions.publish(user, case, case.approved_on or date(2023, 8, 1), "BOE-A-2023-1")
    return transitions.move(user, case, key, "Un motivo")


def assert_forbidden_steps_fail(desk, case):
    state, acts = case.state, AuditEntry.objects.count()
    for key, (sources, roles) in ALLOWED.items():
        for role in ("officer", "approver", "admin", "ree", "citizen"):
            if role not in roles:
                with pytest.raises(PermissionDenied):
                    attempt(getattr(desk, role), case, key)
            elif state not in sources:
                with pytest.raises(UserError, match="el expediente está ahora en"):
                    attempt(getattr(desk, role), case, key)
    assert (Case.objects.get(pk=case.pk).state, AuditEntry.objects.count()) == (state, acts)


def test_every_forbidden_transition(desk):
    assert set(ALLOWED) == set(transitions.TRANSITIONS)
    case = desk.open()
    for state in list(State)[:-1]:
        assert_forbidden_steps_fail(desk, desk.advance(case, state))
    archived = desk.open(2021)
    transitions.move(desk.officer, archived, "archivar", "Abierto por error")
    assert_forbidden_steps_fail(desk, archived)


def test_references_follow_on_and_are_unique(desk, today):
    today(2019, 12, 2)
    opening.open_case(desk.officer, TRANSMISSION, 2020, "rap/de/005/19")
    assert opening.open_case(desk.officer, TRANSMISSION, 2020).reference == "RAP/DE/006/19"
    for year, reference, message in (
        (2020, "RAP/DE/005/19", "Ya existe"),
        (2020, "5-19", "forma"),
        (2019, "", "entre 2020"),
    ):
        with pytest.raises(UserError, match=message):
            opening.open_case(desk.officer, TRANSMISSION, year, reference)


def test_a_proposal_needs_a_current_calculation_and_the_page_says_so(desk):
    case = desk.open()
    with pytest.raises(UserError, match="Aún no hay ningún cálculo"):
        transitions.move(desk.officer, case, "proponer")
    desk.calculate(case)
    desk.send_inventory("UFD", INVENTORIES["UFD"])
    assert "desactualizado: han cambiado los datos" in desk.client(desk.officer).get(case.get_absolute_url()).text
    with pytest.raises(UserError, match="desactualizado"):
        transitions.move(desk.officer, case, "proponer")


def test_the_real_hearing_and_its_extension(desk, today):
    today(2023, 6, 12)
    case = desk.case_in(State.HEARING)
    Case._base_manager.update(terms_by_party=False)  # as 0.1.0 opened it, with one date for all
    assert case.hearing_ends_on == date(2023, 7, 10)
    assert {n.party.key for n in case.notifications.all()} == {"REE", "UFD", "VSE", "CCU", "DGC"}
    Holiday.objects.create(day=date(2023, 7, 11), name="Sintético")
    transitions.extend_hearing(desk.officer, case, 5, "Lo piden")
    assert case.hearing_ends_on == date(2023, 7, 18)
    with pytest.raises(UserError, match=r"mitad del plazo.*caben 5 días"):
        transitions.extend_hearing(desk.officer, case, 6, "Lo piden")
    today(2023, 7, 18, 23, 59)
    with pytest.raises(UserError, match="falta la respuesta de"):
        transitions.move(desk.officer, case, "cerrar-audiencia")
    today(2023, 7, 19, 0, 1)
    with pytest.raises(UserError, match="no ha vencido"):
        transitions.extend_hearing(desk.officer, case, 1, "Tarde")
    transitions.move(desk.officer, case, "cerrar-audiencia")
    assert case.state == State.ASSESSMENT


def test_a_failed_render_leaves_the_hearing_unopened(desk, monkeypatch):
    case = desk.case_in(State.PROPOSAL)
    monkeypatch.setattr(TRANSMISSION, "render", lambda *_: 1 / 0)
    job = transitions.start_hearing(desk.officer, case, 20)
    job.refresh_from_db()
    case.refresh_from_db()
    assert (job.state, case.state, case.proposal, case.notifications.count()) == ("fallida", State.PROPOSAL, None, 0)


def test_a_change_while_the_documents_render_stops_the_step(desk):
    case = desk.case_in(State.PROPOSAL)
    with transaction.atomic():
        job = transitions.start_hearing(desk.officer, case, 20)
        opening.write_passage(desk.colleague, case, "objeto", "Otro texto.", None)
    job.refresh_from_db()
    assert "ha cambiado mientras" in job.error
    assert not case.documents.exists()


def test_nobody_approves_what_they_prepared_even_with_a_new_role(desk):
    case = desk.case_in(State.ASSESSMENT)
    opening.write_passage(desk.colleague, case, "objeto", "Otro texto.", None)
    desk.advance(case, State.AWAITING_APPROVAL)
    for user in (desk.officer, desk.colleague):
        user.role = Role.APPROVER
        user.save()
        with pytest.raises(UserError, match="persona distinta"):
            transitions.start_approval(user, case)


def test_an_approver_approves_only_what_they_read(desk):
    case = desk.case_in(State.AWAITING_APPROVAL)
    seen = case.revision
    transitions.move(desk.approver, case, "devolver", "Falta motivación")
    desk.advance(case, State.AWAITING_APPROVAL)
    with pytest.raises(UserError, match="ha cambiado"):
        transitions.start_approval(desk.approver, case, seen)


def test_a_projection_cannot_be_approved(desk):
    with pytest.raises(UserError, match="proyección"):
        desk.case_in(State.AWAITING_APPROVAL, 2026)


def test_nothing_approved_changes_and_a_year_is_resolved_once(desk):
    case = desk.case_in(State.RESOLVED)
    for change in (
        lambda: calculations.start_calculation(desk.officer, case),
        lambda: desk.correct(case, ("R-1", "unidades", "1")),
    ):
        with pytest.raises(UserError, match="no admite cambios"):
            change()
    for change in (case.approved.save, case.approved.delete, case.documents.last().save):
        with pytest.raises(FrozenError):
            change()
    with pytest.raises(UserError, match="ya se resolvió"):
        desk.case_in(State.AWAITING_APPROVAL)


def test_publication_sets_the_dates_of_effect_and_appeal(desk, today):
    today(2023, 9, 18)
    case = desk.case_in(State.RESOLVED)
    today(2023, 9, 21)
    for impossible in (date(2023, 9, 17), date(2023, 9, 22)):
        with pytest.raises(UserError, match="La fecha debe"):
            transitions.publish(desk.officer, case, impossible, "BOE-A-2023-1")
    transitions.publish(desk.officer, case, date(2023, 9, 20), "BOE-A-2023-1")
    assert (case.effective_on, case.appeal_ends_on) == (date(2023, 9, 21), date(2023, 11, 20))


def test_two_officers_taking_a_step_at_once_take_it_once(desk, monkeypatch):
    case = desk.open()
    desk.calculate(case)
    check = transitions.workflow.check

    def slow_check(*arguments):
        check(*arguments)
        time.sleep(0.3)  # without the write lock, both would pass the check before either wrote

    monkeypatch.setattr(transitions.workflow, "check", slow_check)
    outcomes = at_once(
        lambda: transitions.move(desk.officer, Case.objects.get(), "proponer"),
        lambda: transitions.move(desk.colleague, Case.objects.get(), "proponer"),
    )
    assert sorted(type(outcome).__name__ for outcome in outcomes) == ["NoneType", "UserError"]
    assert AuditEntry.objects.filter(action="case.proponer").count() == 1


def test_a_passage_does_not_overwrite_a_colleagues_and_cites_only_known_figures(desk):
    case = desk.open()
    opening.write_passage(desk.colleague, case, "objeto", "Primero.", None)
    with pytest.raises(UserError, match="instructor2 ha cambiado"):
        opening.write_passage(desk.officer, case, "objeto", "Segundo.", None)
    with pytest.raises(UserError, match=r"No existe la cifra \{suma\}"):
        opening.write_passage(desk.officer, case, "fundamentos", "Son {suma}.", None)


def test_a_form_sent_twice_has_its_effect_once(desk):
    client = desk.client(desk.officer)
    form = {"procedure": "transmission", "year": 2020, "once": "6f1c1a52-0000-4000-8000-000000000001"}
    first, second = (client.post("/expedientes/nuevo/", form) for _ in range(2))
    assert first.url == second.url == Case.objects.get().get_absolute_url()


def test_a_holiday_added_during_the_hearing_moves_its_end(desk, today):
    today(2023, 6, 12)
    case = desk.case_in(State.HEARING)
    Holiday.objects.create(day=date(2023, 6, 29), name="Sintético")
    today(2023, 7, 11)
    assert (case.hearing_ends_on, desk.allege(case, desk.ree).allegation.is_late) == (date(2023, 7, 11), False)


def test_a_party_that_joins_the_hearing_is_notified_and_waited_for(desk):
    case = desk.case_in(State.HEARING)
    desk.declare_none_for_the_silent(case)
    newcomer = Party.objects.create(key="NUEVA", name="Asociación sintética")
    opening.assign(desk.officer, case, desk.officer, [*case.parties.all(), newcomer])
    assert [document.visibility for document in newcomer.notifications.get().documents.all()] == ["publico"]
    with pytest.raises(UserError, match="respuesta de Asociación sintética"):
        transitions.move(desk.officer, case, "cerrar-audiencia")


@pytest.mark.parametrize("typed", ["999.999.999,99", "12 €", "3 millones", "7 %", "999999999"])
def test_a_figure_cannot_be_typed_into_a_passage_except_as_a_quotation(typed):
    with pytest.raises(UserError, match="no se teclean"):
        opening.check_wording(TRANSMISSION, f"Asciende a {typed}.")
    opening.check_wording(TRANSMISSION, f"El art. 7.1 de la Ley 3/2013 (BOE-A-2013-5940) y la orden dicen «{typed}».")
    for passage in TRANSMISSION.passages.values():
        opening.check_wording(TRANSMISSION, passage.default)
