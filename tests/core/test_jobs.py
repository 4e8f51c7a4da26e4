from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.core.management import call_command
from django.db import transaction
from django.utils import timezone

from baremo.core import jobs
from baremo.core.errors import UserError
from baremo.core.models import Holiday, Job
from baremo.core.uploads import kinds


def _store(run):
    def add_holiday():
        Holiday.objects.create(day=timezone.localdate() + timedelta(Holiday.objects.count()), name="Sintético")
        if run.job.arguments.get("crash"):
            raise RuntimeError("secret detail")
        return "/hecho/"

    if run.job.arguments.get("stall") and run.job.attempts == 1:
        Job.objects.update(heartbeat_at=timezone.now() - timedelta(hours=1))
        jobs.sweep()
    run.finish(add_holiday)


jobs.handler("test")(_store)


def enqueue(desk, **arguments):
    job = jobs.enqueue(desk.officer, "test", "subject", "Prueba", "/", **arguments)
    job.refresh_from_db()
    return job


def test_a_job_starts_on_commit_and_a_second_delivery_does_nothing(desk):
    with transaction.atomic():
        job = enqueue(desk)
        assert (job.state, enqueue(desk)) == ("en_cola", job)
    jobs.run(job.pk)
    job.refresh_from_db()
    assert (job.state, job.next_url, job.attempts, Holiday.objects.count()) == ("terminada", "/hecho/", 1, 1)


def test_a_crash_stores_nothing_shows_no_detail_and_can_be_retried(desk):
    job = enqueue(desk, crash=True)
    assert (job.state, Holiday.objects.count()) == ("fallida", 0)
    assert "secret" not in job.error
    Job.objects.update(arguments={})
    jobs.retry(desk.officer, job)
    assert Holiday.objects.count() == 1
    with pytest.raises(UserError, match="ha fallado"):
        jobs.retry(desk.officer, job)


def test_an_attempt_given_up_for_dead_cannot_store_its_result_too(desk):
    job = enqueue(desk, stall=True)
    assert (job.state, job.attempts, Holiday.objects.count()) == ("terminada", 2, 1)


@pytest.mark.parametrize(
    ("state", "attempts", "silent", "expected"),
    [
        ("en_cola", 0, 100, "terminada"),
        ("en_curso", 1, 100, "terminada"),
        ("en_curso", 1, 20, "en_curso"),
        ("en_curso", 3, 100, "fallida"),
    ],
)
def test_the_sweep_recovers_silent_jobs(desk, state, attempts, silent, expected):
    heartbeat = timezone.now() - timedelta(seconds=silent)
    Job.objects.create(kind="test", requested_by=desk.officer, state=state, attempts=attempts, heartbeat_at=heartbeat)
    jobs.sweep()
    assert Job.objects.get().state == expected


def test_a_worker_that_cannot_see_the_documents_does_not_start(desk, settings, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("baremo.core.tasks.app.worker_main", pytest.fail)
    desk.open()
    settings.REDIS_URL, settings.FILES_DIR = "sin usar", tmp_path
    with pytest.raises(SystemExit, match="2"):
        call_command("worker")
    assert "Los documentos no están" in capsys.readouterr().err


def test_two_kinds_of_upload_cannot_share_a_key():
    with pytest.raises(ValueError, match="called costes"):
        kinds.register(SimpleNamespace(key="costes"))
