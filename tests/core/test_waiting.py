"""While somebody else holds the write lock: every wait ends, and a filing keeps its time and its text."""

import threading
from contextlib import contextmanager
from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.urls import reverse

from baremo.allegations.models import Allegation, Point
from baremo.api.services import issue_token
from baremo.cases.inbox import tasks_for
from baremo.cases.models import Reply, State
from baremo.cases.services import calculations, notifications
from baremo.core import arrival, held, jobs, locking
from baremo.core.accounts.sessions import SEEN
from baremo.core.db import writes
from baremo.core.errors import Busy
from baremo.core.models import AuditEntry, Job, Upload, User
from baremo.deficit.models import Assignment
from baremo.settlements.models import Declaration
from tests.deficit.register import DETAILS, FUND_NIF, Register
from tests.desk import INVENTORIES
from tests.settlements.office import Office

TEXT = "Lo que el interesado escribió"
SEND_INVENTORY = "/transporte/inventarios/enviar/"


def last_seconds_of(day):
    return datetime(day.year, day.month, day.day, 23, 59, 50, tzinfo=ZoneInfo("Europe/Madrid"))


def inventory(desk):
    file = SimpleUploadedFile("inventario.csv", INVENTORIES["REE"].encode())
    return {"party": desk.parties["REE"].pk, "year": 2020, "file": file}


@pytest.fixture
def stuck(desk, settings, monkeypatch):
    """Inside it, another connection holds the lock."""
    settings.LOCK_REQUEST_SECONDS = settings.LOCK_JOB_SECONDS = 0.1
    monkeypatch.setattr(locking, "_stuck_until", 0)

    @contextmanager
    def holding():
        taken, freed = threading.Event(), threading.Event()

        def hold():
            writes(lambda: (taken.set(), freed.wait(60)))()
            connection.close()

        holder = threading.Thread(target=hold)
        holder.start()
        assert taken.wait(10)
        try:
            yield
        finally:
            freed.set()
            holder.join()

    return holding


@pytest.fixture
def hearing(desk, no_pdfs, today):
    """It ends on Monday 10 July 2023."""
    today(2023, 6, 12)
    case = desk.case_in(State.HEARING)
    assert case.hearing_ends_on == date(2023, 7, 10)
    return case


def test_an_allegation_that_arrived_before_midnight_is_in_time(desk, hearing, today):
    draft = desk.draft(hearing, desk.ree).allegation
    today(2023, 7, 11, 0, 0)
    arrived = last_seconds_of(hearing.hearing_ends_on)
    desk.client(desk.ree).post(f"{draft.get_absolute_url()}presentar/", **{arrival.ENVIRON_KEY: arrived})
    draft.refresh_from_db()
    assert (draft.filed_at, draft.counted_on, draft.is_late) == (arrived, date(2023, 7, 10), False)


def test_uploads_declarations_and_assignments_take_their_time_of_arrival(desk, today):
    today(2016, 4, 11)
    Register(desk), Office(desk, 2016)
    today(2017, 1, 1, 0, 0)
    arrived = last_seconds_of(date(2016, 12, 31))
    stamp = {arrival.ENVIRON_KEY: arrived}
    desk.client(desk.ree).post(SEND_INVENTORY, inventory(desk), **stamp)
    upload = Upload.objects.get()
    assert (upload.uploaded_at, upload.receipt[:7]) == (arrived, "E-2016-")
    desk.client(desk.ufd).post("/liquidaciones/2016/declaraciones/UFD/11/", {"facturacion_peajes": "100"}, **stamp)
    declared = Declaration.objects.get()
    assert (declared.entered_at, declared.received_on) == (arrived, date(2016, 12, 31))
    deed = SimpleUploadedFile("cesion.pdf", b"%PDF")
    offer = {"name": DETAILS["name"], "nif": FUND_NIF, "share": "1", "document": deed}
    desk.client(desk.ree).post("/deficit/2015/cesiones/nueva/", offer | {"holder": desk.parties["REE"].pk}, **stamp)
    assert Assignment.objects.get().filed_at == arrived


def test_a_reply_that_cannot_be_stored_keeps_its_time_its_text_and_its_files(desk, hearing, stuck, today):
    asked = notifications.request_from(desk.officer, hearing, desk.parties["REE"], "informacion", "Acta", "Texto", 10)
    notifications.open_notification(desk.ree, asked)
    arrived = last_seconds_of(asked.answer_by)
    today(2023, 6, 27, 0, 5)
    client = desk.client(desk.ree)

    def send():
        form = {"text": TEXT, "documents": SimpleUploadedFile("acta.pdf", b"%PDF acta"), "once": "1" * 32}
        return client.post(asked.get_absolute_url(), form, **{arrival.ENVIRON_KEY: arrived}).url

    with stuck():
        page = send()
        assert send() == page
        assert TEXT in client.get(page).text
        assert "26/06/2023 23:59:50" in client.get(page).text
        assert page in [task.url for task in tasks_for(desk.ree)]
        with pytest.raises(Busy):
            held.file_waiting()
    assert desk.client(desk.ufd).get(page).status_code == 404
    held.file_waiting()
    held.file_waiting()
    reply = Reply.objects.get()
    assert (reply.text, reply.sent_at, reply.is_late) == (TEXT, arrived, False)
    assert reply.documents.get().file.path.read_bytes() == b"%PDF acta"
    assert "Respuesta registrada" in client.get(page, follow=True).text
    assert page not in [task.url for task in tasks_for(desk.ree)]


@pytest.mark.parametrize("by_a_colleague", [False, True])
def test_a_held_allegation_cannot_be_edited_after_its_time(desk, hearing, stuck, by_a_colleague):
    point, client = desk.draft(hearing, desk.ree, text=TEXT), desk.client(desk.ree)
    with stuck():
        client.post(f"{point.allegation.get_absolute_url()}presentar/")
    if by_a_colleague:
        (colleague := User.objects.create_user("ree2")).parties.add(desk.parties["REE"])
        client = desk.client(colleague)
    edit = reverse("allegations:edit_point", args=[point.pk])
    assert "ya se presentó" in client.post(edit, {"title": "Otro", "text": "Escrito después"}).text
    assert Point.objects.get().text == TEXT
    assert Allegation.objects.get().filed_at


def test_a_held_filing_that_is_then_refused_says_why_and_shows_its_text(desk, hearing, stuck):
    asked = notifications.request_from(desk.officer, hearing, desk.parties["REE"], "informacion", "Acta", "Texto", 10)
    client = desk.client(desk.ree)
    with stuck():
        page = client.post(asked.get_absolute_url(), {"text": TEXT}).url  # it was never opened
    held.file_waiting()
    assert "no se ha podido registrar" in client.get("/").text
    assert "no espera respuesta" in client.get(page).text
    assert TEXT in client.get(page).text
    assert "no se ha podido registrar" in client.get("/").text
    assert AuditEntry.objects.get(action="filing.refused").actor == desk.ree


def test_a_held_upload_is_checked_once_it_is_stored(desk, stuck):
    client = desk.client(desk.ree)
    with stuck():
        page = client.post(SEND_INVENTORY, inventory(desk)).url
        assert client.post(SEND_INVENTORY, inventory(desk)).url == page  # from another tab
        assert f"<dd>{desk.parties['REE']}</dd>" in client.get(page).text
    held.file_waiting()
    assert "Envío de un inventario: compruebe el resultado" in client.get("/").text
    assert "Aceptado como versión 1" in client.get(page, follow=True).text


def test_a_program_that_sends_again_keeps_the_time_of_its_first_attempt(desk, stuck, today):
    today(2023, 6, 12)
    client, key = desk.client(), {"Authorization": f"Bearer {issue_token(desk.ree, 'Clave')}"}

    def send():
        return client.post("/api/v1/inventarios", {"ejercicio": 2020, "fichero": inventory(desk)["file"]}, headers=key)

    with stuck():
        refused = send()
    assert (refused.status_code, refused["Retry-After"]) == (503, "30")
    today(2023, 6, 13)
    assert send().json()["recibido"].startswith("2023-06-12")
    assert send().json()["recibido"].startswith("2023-06-13")


def test_other_forms_come_back_with_what_was_typed_and_pages_still_open(desk, stuck):
    case, client = desk.open(), desk.client(desk.officer)
    session = client.session
    session[SEEN] -= 600  # so that the next page has to write to the session
    session.save()
    with stuck():
        form = client.post(f"{case.get_absolute_url()}tramite/archivar/", {"reason": TEXT})
        button = client.post(f"{case.get_absolute_url()}calcular/", {"once": "2" * 32})
        assert client.get(case.get_absolute_url()).status_code == 200
        assert client.get("/healthz").status_code == 200
    assert (form.status_code, button.status_code) == (503, 503)
    assert TEXT in form.text
    assert "está ocupada" in form.text
    assert "2" * 32 in button.text


def test_signing_in_gets_a_clear_page_and_no_session(desk, stuck):
    desk.ufd.set_password("clave-de-prueba")
    desk.ufd.save()
    client = desk.client()
    with stuck():
        page = client.post("/accounts/login/", {"login": "ufd", "password": "clave-de-prueba"})
    assert page.status_code == 503
    assert "Baremo está ocupado" in page.text
    assert "clave-de-prueba" not in page.text
    assert client.get("/").status_code == 302


def test_once_a_request_has_waited_in_vain_the_next_hardly_wait(desk, stuck, settings):
    with stuck(), locking.brief_waits(), pytest.raises(Busy):
        writes(lambda: None)()
    settings.LOCK_REQUEST_SECONDS = 8
    with locking.brief_waits():
        assert locking._patience() == 0.5
        writes(lambda: None)()
        assert locking._patience() == 8


def test_a_job_that_finds_the_lock_stuck_stays_queued(desk, stuck, monkeypatch):
    case = desk.open()
    monkeypatch.setattr("baremo.core.jobs.queue._dispatch", lambda job_id: None)
    job = calculations.start_calculation(desk.officer, case)
    with stuck():
        jobs.run(job.pk)
    assert Job.objects.get(pk=job.pk).state == "en_cola"
    jobs.run(job.pk)
    assert case.calculations.count() == 1
