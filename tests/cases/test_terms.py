"""Each party's term, the proof of its notification, and more time. The hearing opens on Monday 12 June 2023."""

from datetime import date, datetime

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from baremo.cases.inbox import tasks_for
from baremo.cases.models import State
from baremo.cases.reminders import send_reminders
from baremo.cases.services import messages, opening, serving, transitions
from baremo.cases.services.notifications import open_notification, request_from
from baremo.core.errors import UserError
from baremo.core.models import Party, User
from tests.desk import finished, stored
from tests.support import pdf_text

pytestmark = pytest.mark.usefixtures("no_pdfs")
real_receipt = serving.receipt_pdf


@pytest.fixture
def case(desk, today, no_pdfs):
    for user in (desk.officer, desk.approver, desk.ree):
        User.objects.filter(pk=user.pk).update(email=f"{user.username}@example.org")
    today(2023, 6, 12)
    return desk.case_in(State.HEARING)


def call(case, key):
    return case.notifications.get(kind="audiencia", party__key=key)


def record(desk, sent, day, kind="dehu"):
    at = datetime(2023, 6, day, 13, tzinfo=timezone.get_current_timezone())
    return serving.record_external(desk.officer, sent, kind=kind, identifier=f"{day}", at=at, receipt=stored("acuse"))


def mails(address):
    return [sent.body for sent in mail.outbox if sent.to == [f"{address}@example.org"]]


def test_a_term_runs_from_the_opening_or_from_the_tenth_day(desk, case, today):
    today(2023, 6, 14)
    open_notification(desk.ree, call(case, "REE"))
    today(2023, 7, 13)
    assert [call(case, key).last_day for key in ("REE", "UFD")] == [date(2023, 7, 12), date(2023, 7, 20)]
    assert [desk.allege(case, user).allegation.is_late for user in (desk.ree, desk.ufd)] == [True, False]
    today(2023, 7, 20, 23, 59)
    with pytest.raises(UserError, match="acaba el 20/07/2023"):
        transitions.move(desk.officer, case, "cerrar-audiencia")
    today(2023, 7, 21)
    transitions.move(desk.officer, case, "cerrar-audiencia")


@pytest.mark.parametrize(("days", "urgency"), [(9, ""), (9, "  "), (4, "Vence el plazo")])
def test_a_short_hearing_is_refused(desk, days, urgency):
    with pytest.raises(UserError, match="no puede durar menos de 10"):
        transitions.start_hearing(desk.officer, desk.case_in(State.PROPOSAL), days, urgency)


def test_an_urgent_hearing_of_five_days(desk, today):
    today(2023, 6, 12)
    case = desk.case_in(State.PROPOSAL)
    finished(transitions.start_hearing(desk.officer, case, 5, "Vence el plazo"))
    case.refresh_from_db()
    open_notification(desk.ree, call(case, "REE"))
    assert (call(case, "REE").last_day, call(case, "REE").case.hearing_is_urgent) == (date(2023, 6, 19), True)


def test_a_refusal_starts_the_term_and_files_a_receipt(desk, case, today, monkeypatch):
    monkeypatch.setattr(serving, "receipt_pdf", real_receipt)
    today(2023, 6, 14)
    with pytest.raises(PermissionDenied):
        serving.refuse(desk.ufd, call(case, "REE"))
    serving.refuse(desk.ree, call(case, "REE"))
    with pytest.raises(UserError, match="Ya no se puede rechazar"):
        serving.refuse(desk.ree, call(case, "REE"))
    today(2023, 6, 16)
    open_notification(desk.ree, call(case, "REE"))
    sent = call(case, "REE")
    assert (sent.status, sent.last_day) == ("Rechazada expresamente", date(2023, 7, 12))
    refusal, opened = (pdf_text(found.receipt.file.path.read_bytes()) for found in sent.records.all())
    assert "Rechazada expresamente 14/06/2023" in refusal
    assert ("Abierta 16/06/2023" in opened, "Surte efecto desde 14/06/2023" in opened) == (True, True)


def test_the_earlier_event_counts_until_it_is_annulled(desk, case, today):
    today(2023, 6, 16)
    open_notification(desk.ree, call(case, "REE"))
    for impossible in (11, 17):
        with pytest.raises(UserError, match="deben estar entre"):
            record(desk, call(case, "REE"), impossible)
    earlier = record(desk, call(case, "REE"), 14)
    assert (call(case, "REE").status, call(case, "REE").last_day) == ("Practicada por la DEHú", date(2023, 7, 12))
    serving.annul(desk.officer, earlier, "Era de otra empresa")
    assert (call(case, "REE").status, call(case, "REE").last_day) == ("Abierta", date(2023, 7, 14))


def test_a_party_without_an_account_is_never_taken_to_have_refused(desk, case, today):
    today(2023, 6, 30)
    assert [call(case, key).status for key in ("UFD", "VSE")] == ["Rechazada por no abrirse", "Sin practicar"]
    assert f"{case}: 3 notificaciones sin practicar" in [task.title for task in tasks_for(desk.officer)]
    record(desk, call(case, "VSE"), 29, "boe")
    assert call(case, "VSE").last_day == date(2023, 7, 27)


def test_a_party_that_joins_after_the_hearing_has_its_whole_term(desk, case, today):
    desk.advance(case, State.ASSESSMENT)
    opening.assign(desk.officer, case, desk.officer, [*case.parties.all(), Party.objects.create(key="N", name="Nueva")])
    with pytest.raises(UserError, match="falta la respuesta de Nueva"):
        transitions.move(desk.officer, case, "elevar")


def test_more_time_is_asked_for_and_granted_to_that_party_alone(desk, case, today):
    for user, key in ((desk.ree, "REE"), (desk.ufd, "UFD")):
        open_notification(user, call(case, key))
    with pytest.raises(UserError, match="mitad del plazo"):
        messages.ask_for_time(desk.ree, call(case, "REE"), 11, "Son muchas filas")
    asked = messages.ask_for_time(desk.ree, call(case, "REE"), 10, "Son muchas filas")
    assert f"{case}: resolver una petición de más plazo" in [task.title for task in tasks_for(desk.officer)]
    messages.decide_extension(desk.officer, asked, 7, "Basta con siete")
    with pytest.raises(UserError, match="ya está resuelta"):
        messages.decide_extension(desk.colleague, asked, 0, "No")
    assert [call(case, key).last_day for key in ("REE", "UFD")] == [date(2023, 7, 19), date(2023, 7, 10)]
    assert "19 de julio de 2023" in case.notifications.latest("pk").body
    with pytest.raises(UserError, match="caben 3 días"):
        transitions.extend_hearing(desk.officer, case, 4, "Para todos")
    late = messages.ask_for_time(desk.ufd, call(case, "UFD"), 5, "También")
    today(2023, 7, 11)
    with pytest.raises(UserError, match="vencido"):
        messages.decide_extension(desk.officer, late, 5, "Tarde")


def test_the_thread_is_part_of_the_expediente_and_private(desk, case):
    party = desk.parties["REE"]
    sent = messages.write(desk.ree, case, party, "¿Cuenta la baja de R-4?", [stored("acta", "acta.txt")])
    assert (bool(sent.registry_number), sent.documents.get().party) == (True, party)
    assert f"{case}: mensaje recibido" in [task.title for task in tasks_for(desk.officer)]
    with pytest.raises(PermissionDenied):
        messages.write(desk.ufd, case, party, "Hola")
    desk.client(desk.officer).post(sent.get_absolute_url(), {"text": "Sí, hasta marzo."})
    assert "Sí, hasta marzo." in desk.client(desk.ree).get(sent.get_absolute_url()).text
    assert f"{case}: mensaje recibido" not in [task.title for task in tasks_for(desk.officer)]


def test_e_mails_link_to_their_page_and_reach_the_staff(desk, case, settings):
    assert mails("ree")[0].endswith(f"{settings.SITE_URL}{call(case, 'REE').get_absolute_url()}\n")
    filed = desk.draft(case, desk.ree).allegation
    desk.client(desk.ree).post(f"{filed.get_absolute_url()}presentar/")
    assert mails("instructor") == [
        f"En el expediente {case} ha llegado un escrito.\n\n{settings.SITE_URL}{filed.get_absolute_url()}\n"
    ]


def test_approvers_hear_of_what_waits_for_them(desk, case):
    desk.advance(case, State.AWAITING_APPROVAL)
    assert [body.partition("\n")[0] for body in mails("revisor")] == [
        f"El expediente {case} espera la decisión de un revisor."
    ]


def test_each_reminder_goes_once(desk, case, today):
    asked = request_from(desk.officer, case, desk.parties["REE"], "informacion", "Actas", "Envíelas", 10)
    open_notification(desk.ree, asked)
    mail.outbox.clear()
    for day in ((6, 18), (6, 19), (6, 20), (6, 23), (6, 24), (7, 17), (7, 18)):
        today(2023, *day)
        send_reminders()
    assert [body.partition(", ")[2].partition("\n")[0] for body in mails("ree") + mails("instructor")] == [
        "el plazo para abrir una notificación acaba el 22 de junio de 2023.",
        "el plazo para responder a un requerimiento acaba el 26 de junio de 2023.",
        "el plazo para alegar acaba el 20 de julio de 2023.",
        "el plazo de audiencia acaba el 20 de julio de 2023.",
    ]


def test_a_party_given_more_time_is_awaited_although_it_has_filed(desk, case, today):
    open_notification(desk.ree, call(case, "REE"))
    desk.declare_none_for_the_silent(case)
    today(2023, 6, 13)
    asked = messages.ask_for_time(desk.ree, call(case, "REE"), 10, "Falta un peritaje")
    messages.decide_extension(desk.officer, asked, 10, "De acuerdo")
    today(2023, 7, 11)
    with pytest.raises(UserError, match="acaba el 24/07/2023"):
        transitions.move(desk.officer, case, "cerrar-audiencia")
    desk.allege(case, desk.ree)
    transitions.move(desk.officer, case, "cerrar-audiencia")
