"""Real processes, really killed. Each test runs on the server's own workers and on Celery's, unless it names one."""

import os
import signal
import subprocess
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from urllib.error import HTTPError

import pytest
from celery import Celery
from django.core.management import call_command
from django.db import connection
from django.utils import timezone

from baremo.cases.services import calculations, notifications
from baremo.core.db import writes
from baremo.core.models import AuditEntry, Job, StoredFile, Upload, UploadRow
from tests.desk import INVENTORIES
from tests.faults.instance import Instance
from tests.faults.traps import POISON

PASSWORD = "clave-de-prueba"
INVENTORY, ROWS = INVENTORIES["REE"], 4
only_celery = pytest.mark.parametrize("instance", ["celery"], indirect=True)


@pytest.fixture(params=["embedded", "celery"])
def instance(request, desk, tmp_path):
    desk.ufd.set_password(PASSWORD)
    desk.ufd.save()
    made = Instance(desk, tmp_path, with_celery=request.param == "celery")
    yield made
    made.clear_traps()
    made.kill()


def assert_accepted_once_each(instance, *uploads):
    assert [instance.ended(upload.job).state for upload in uploads] == ["terminada"] * len(uploads), instance.log
    accepted = Upload.objects.filter(state="aceptado").order_by("version")
    assert set(accepted) == set(uploads)
    numbers = range(1, len(uploads) + 1)
    assert [(each.version, each.receipt[-6:]) for each in accepted] == [(n, f"{n:06}") for n in numbers]
    assert UploadRow.objects.count() == ROWS * len(uploads)
    assert AuditEntry.objects.filter(action="upload.checked").count() == len(uploads)
    call_command("verify")


def upload_held_before_its_commit(instance):
    instance.set_trap("pause-storing")
    upload = instance.upload(INVENTORY)
    process = instance.paused_process()
    assert (Job.objects.get(pk=upload.job_id).state, UploadRow.objects.filter(upload=upload).count()) == ("en_curso", 0)
    return upload, process


def is_alive(process):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(process)], capture_output=True, text=True, check=False)
    return state.stdout.strip()[:1] not in ("", "Z")


def test_everything_is_killed_in_mid_job_and_started_again(instance):
    instance.start()
    with_receipt = instance.upload(INVENTORY)
    instance.ended(with_receipt.job)
    interrupted, process = upload_held_before_its_commit(instance)
    instance.kill()
    instance.wait_for(lambda: not is_alive(process))
    instance.clear_traps()
    assert (Job.objects.get(pk=interrupted.job_id).state, UploadRow.objects.count()) == ("en_curso", ROWS)
    instance.start()
    assert_accepted_once_each(instance, with_receipt, interrupted)
    assert instance.request(f"/envios/{with_receipt.pk}/fichero/") == INVENTORY


def test_the_process_that_runs_a_job_is_killed(instance):
    instance.start()
    upload, process = upload_held_before_its_commit(instance)
    os.kill(process, signal.SIGKILL)
    instance.clear_traps()
    assert_accepted_once_each(instance, upload)
    assert upload.job.attempts > 1


def test_a_worker_taken_for_dead_wakes_up_and_stores_nothing(instance):
    instance.start()
    instance.set_trap("pause-reading")
    upload, process = instance.upload(INVENTORY), instance.paused_process()

    @writes
    def stop_it_while_it_holds_no_lock():
        Job.objects.update(progress=1)
        os.kill(process, signal.SIGSTOP)

    stop_it_while_it_holds_no_lock()
    instance.clear_traps()
    try:
        assert instance.ended(upload.job).attempts > 1
    finally:
        os.kill(process, signal.SIGCONT)
    instance.wait_for(lambda: "was taken over" in instance.log)
    assert_accepted_once_each(instance, upload)


def test_a_file_that_crashes_its_reader_fails_its_own_job_and_nothing_else(instance):
    instance.start()
    poisoned, sound = instance.upload(INVENTORY.replace("Retama", POISON)), instance.upload(INVENTORY)
    assert (instance.ended(poisoned.job).state, poisoned.job.attempts) == ("fallida", 3)
    page = instance.request(poisoned.get_absolute_url())
    assert "se ha interrumpido varias veces" in page
    assert "Volver a intentarlo" in page
    assert_accepted_once_each(instance, sound, instance.upload(INVENTORY))


def test_a_job_that_hangs_is_stopped_and_can_be_retried(instance):
    instance.environment["JOB_LIMIT_SECONDS"] = "5"
    instance.start()
    instance.set_trap("pause-reading")
    upload = instance.upload(INVENTORY)
    assert "tiempo máximo" in instance.ended(upload.job).error
    instance.kill()
    instance.clear_traps()
    del instance.environment["JOB_LIMIT_SECONDS"]
    instance.start()
    instance.request(f"/tareas/{upload.job_id}/repetir/", {})
    assert_accepted_once_each(instance, upload)


def test_a_full_disk_refuses_an_upload_or_fails_its_job_until_there_is_room(instance, settings):
    instance.start()
    instance.set_trap("disk-full")
    assert "No se pudo guardar el fichero" in instance.send(INVENTORY)
    assert (Upload.objects.count(), StoredFile.objects.count()) == (0, 0)
    instance.clear_traps()

    instance.set_trap("pause-reading")
    upload = instance.upload(INVENTORY.replace("TI-090P,1990,,3", "TI-090P,1900,,3"))  # its warning goes in a report
    instance.set_trap("disk-full")
    (instance.folder / "pause-reading").unlink()
    assert "No se pudo guardar el fichero" in instance.ended(upload.job).error
    assert (UploadRow.objects.count(), list(settings.FILES_DIR.glob("partial-*"))) == (0, [])
    instance.clear_traps()
    instance.request(f"/tareas/{upload.job_id}/repetir/", {})
    assert_accepted_once_each(instance, upload)


@pytest.mark.skipif(connection.vendor != "postgresql", reason="needs a PostgreSQL in DATABASE_URL, as .ci/run sets")
def test_every_connection_to_the_database_drops_in_mid_job(instance):
    instance.start()
    upload, _ = upload_held_before_its_commit(instance)
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity "
            "WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()"
        )
    instance.clear_traps()
    assert_accepted_once_each(instance, upload, instance.upload(INVENTORY))
    assert upload.job.attempts > 1


@only_celery
def test_redis_restarts_empty_while_people_go_on_working(instance, desk):
    instance.start("redis", "server")
    forgotten = instance.upload(INVENTORY)
    instance.kill("redis")
    never_sent = instance.upload(INVENTORY)
    instance.request("/accounts/login/", {"login": "ufd", "password": PASSWORD}, signed_in=False)
    desk.ufd.refresh_from_db()
    assert desk.ufd.last_login
    instance.start("redis", "worker")
    assert_accepted_once_each(instance, forgotten, never_sent)

    under_way, _ = upload_held_before_its_commit(instance)
    instance.kill("redis")
    instance.clear_traps()
    instance.start("redis")
    assert_accepted_once_each(instance, forgotten, never_sent, under_way, instance.upload(INVENTORY))


@only_celery
def test_a_calculation_delivered_many_times_is_sealed_once(instance, desk, monkeypatch):
    case = desk.open()
    monkeypatch.setattr("baremo.core.jobs.queue._dispatch", lambda job_id: None)
    job = calculations.start_calculation(desk.officer, case)
    instance.start("redis")
    with Celery(set_as_current=False) as sender, sender.connection(instance.environment["REDIS_URL"]) as redis:
        for _ in range(4):
            sender.send_task("baremo.run_job", [str(job.pk)], queue="baremo", connection=redis)
    instance.start("worker")
    instance.wait_for(lambda: instance.log.count("succeeded in") >= 4)
    assert instance.ended(job).next_url == case.calculations.get().get_absolute_url()
    assert AuditEntry.objects.filter(action="case.calculated").count() == 1


@pytest.mark.parametrize(
    ("instance", "names"), [("embedded", ["server"]), ("celery", ["redis", "worker"])], indirect=["instance"]
)
def test_the_clock_sweeps_with_nobody_asking(instance, desk, names, today):
    today(2023, 6, 12)
    notifications.request_from(desk.officer, desk.open(), desk.parties["REE"], "fichero", "Acta", "Texto", 10)
    Job.objects.create(kind="parent", requested_by=desk.officer, state="en_curso", heartbeat_at=timezone.now())
    instance.start(*names)
    instance.wait_for(Job.objects.filter(kind="child", state="terminada").exists)
    instance.wait_for(AuditEntry.objects.filter(action="case.lapsed").exists)


def test_a_crash_between_two_pieces_leaves_no_row_twice(instance):
    instance.environment["PIECE_ROWS"] = "2"
    instance.start()
    instance.set_trap("pause-piece")
    upload, process = instance.upload(INVENTORY), instance.paused_process()
    assert UploadRow.objects.count() == 2
    writes(lambda: None)()  # the lock is free
    os.kill(process, signal.SIGKILL)
    instance.clear_traps()
    assert_accepted_once_each(instance, upload)


@pytest.mark.parametrize("instance", ["embedded"], indirect=True)
def test_a_worker_freezes_with_the_lock_and_filings_keep_their_time_until_it_is_freed(instance):
    instance.environment |= {"LOCK_REQUEST_SECONDS": "1", "LOCK_IDLE_SECONDS": "8", "JOB_SILENCE_SECONDS": "8"}
    instance.start()
    first, process = upload_held_before_its_commit(instance)
    os.kill(process, signal.SIGSTOP)
    instance.clear_traps()
    try:
        with pytest.raises(HTTPError, match="503") as refused:
            instance.request("/accounts/login/", {"login": "ufd", "password": PASSWORD}, signed_in=False)
        assert "Baremo está ocupado" in refused.value.read().decode()
        assert "se tramitará solo" in instance.send(INVENTORY)
        answered = timezone.now()
        assert instance.request("/healthz") == "ok"
        instance.wait_for(lambda: Upload.objects.count() == 2)
        second = Upload.objects.latest("pk")
        assert second.uploaded_at < answered
        assert_accepted_once_each(instance, first, second)
    finally:
        with suppress(ProcessLookupError):
            os.kill(process, signal.SIGCONT)


@pytest.mark.parametrize("instance", ["embedded"], indirect=True)
def test_a_request_that_queues_for_a_thread_has_the_time_at_which_it_arrived(instance):
    instance.start()
    with ThreadPoolExecutor(12) as pool:

        @writes
        def hold_the_lock_while_they_arrive():
            sent = [pool.submit(instance.send, INVENTORY) for _ in range(12)]
            time.sleep(3)
            return sent, timezone.now()

        sent, freed = hold_the_lock_while_they_arrive()
        list(map(Future.result, sent))
    assert Upload.objects.filter(uploaded_at__lt=freed).count() == 12


@only_celery
def test_a_frozen_redis_holds_up_no_upload(instance):
    instance.start("redis", "server")
    redis = instance.processes["redis"]
    redis.send_signal(signal.SIGSTOP)
    try:
        uploads = [instance.upload(INVENTORY) for _ in range(9)]
        assert instance.request("/healthz") == "ok"
        instance.wait_for(lambda: "broker is unreachable" in instance.log)
    finally:
        redis.send_signal(signal.SIGCONT)
    instance.start("worker")
    assert_accepted_once_each(instance, *uploads)
