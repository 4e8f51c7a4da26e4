"""The calculation as a job for each group of distributors."""

import os
import subprocess
import sys
import time

import pytest
from django.conf import settings as live_settings
from django.db import connection

from baremo.cases.services import calculations
from baremo.core import jobs
from baremo.core.jobs import running
from baremo.core.models import Job
from baremo.core.parameters.store import current_set, tables_of
from baremo.remuneration.losses.models import Batch, Extract
from baremo.remuneration.losses.procedure import LOSSES
from baremo.remuneration.losses.selectors.inputs import Input, in_force
from baremo.remuneration.losses.services import batches, inputs
from tests.remuneration.losses.builders import METERING, SHORT_DAY, WINTER_DAY, flat_rows
from tests.remuneration.losses.office import YEAR
from tests.support import ROOT


def parts():
    return Job.objects.filter(kind=batches.KIND).order_by("created_at")


def ended(job):
    deadline = time.monotonic() + 120
    while job.refresh_from_db() or (job.is_active and time.monotonic() < deadline):
        time.sleep(0.05)
    return job.state, job.error


def assert_is_the_unsplit_result(case):
    whole = LOSSES.calculate(case.year, LOSSES.versions(case), tables_of(current_set()), lambda done: None)
    calculation = case.calculations.get()
    assert (calculation.sha256, str(calculation.total)) == (whole.sha256, "-8442.22")
    assert not Batch.objects.exists()


@pytest.fixture
def queued(desk, office, monkeypatch):
    """A calculation that no worker has been told of."""
    case = office.open()
    monkeypatch.setattr("baremo.core.jobs.queue._dispatch", lambda job_id: None)
    return case, calculations.start_calculation(desk.officer, case)


def test_one_worker_alone_does_every_batch_and_running_twice_stores_once(queued):
    case, job = queued
    jobs.run(job.pk)
    for again in Job.objects.all():
        jobs.run(again.pk)
    assert [(part.arguments["keys"], part.attempts) for part in parts()] == [(["UFD"], 1), (["VSE"], 1)]
    assert_is_the_unsplit_result(case)


def test_a_batch_whose_worker_died_is_done_again(queued, monkeypatch):
    case, job = queued
    see_through = batches._see_through

    def with_the_first_claimed(found, progress):
        running._claim(found[0].pk)
        monkeypatch.setattr(batches.time, "sleep", lambda seconds: (running.lost(found[0].pk), jobs.sweep()))
        see_through(found, progress)

    monkeypatch.setattr(batches, "_see_through", with_the_first_claimed)
    jobs.run(job.pk)
    assert [part.attempts for part in parts()] == [2, 1]
    assert_is_the_unsplit_result(case)


def test_the_faults_of_all_batches_are_told_together_and_nothing_is_stored(desk, office):
    case = office.open()
    office.send_month(METERING + flat_rows(SHORT_DAY, "UFD"), 3)
    inputs.withdraw(desk.officer, Input.PRICES, in_force(YEAR)[Input.PRICES][0], "Prueba")
    office.send(Input.PRICES, f"fecha,hora,precio\n{SHORT_DAY},1,5\n")
    state, error = ended(calculations.start_calculation(desk.officer, case))
    assert (state, error.count("Falta el precio")) == ("fallida", 1)
    assert "UFD no tiene ninguna medida en 1.752 horas: del 16/01/2020 al 28/03/2020." in error
    assert (case.calculations.count(), Batch.objects.count()) == (0, 0)


def test_a_batch_that_fails_fails_the_calculation(desk, office):
    case = office.open()
    upload = office.send_month(office.metering + f"UFD,{WINTER_DAY},1,frontera,,,7654321\n")
    path = Extract.objects.get(upload=upload).file.path
    path.write_bytes(path.read_bytes().replace(b"8754321", b"8754322"))
    state, error = ended(calculations.start_calculation(desk.officer, case))
    assert (state, "está dañado" in error, case.calculations.count()) == ("fallida", True, 0)


def test_in_the_servers_own_workers(desk, office, settings):
    case = office.open()
    settings.JOB_RUNNER = "embedded"
    assert ended(calculations.start_calculation(desk.officer, case)) == ("terminada", "")
    assert_is_the_unsplit_result(case)


@pytest.mark.skipif(not live_settings.REDIS_URL, reason="needs REDIS_URL and DATABASE_URL, as .ci/run sets them")
def test_forked_celery_workers_read_a_large_month_and_share_the_batches(desk, office, settings, tmp_path):
    case = office.open()
    settings.JOB_RUNNER = "celery"
    environment = os.environ | {
        "DATABASE_URL": f"{os.environ['DATABASE_URL'].rpartition('/')[0]}/{connection.settings_dict['NAME']}",
        "BAREMO_QUEUE": settings.CELERY_TASK_DEFAULT_QUEUE,
        "DJANGO_SETTINGS_MODULE": "baremo.config.settings",
    }
    with (tmp_path / "worker.log").open("w") as log:
        command = [sys.executable, ROOT / "manage.py", "worker", "--concurrency=2"]
        worker = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
    try:
        nothing = f"UFD,{WINTER_DAY},1,frontera,,,0.5\nUFD,{WINTER_DAY},1,frontera,,,-0.5\n"
        upload = office.send_month(office.metering + nothing * 20_000)
        assert ended(upload.job) == ("terminada", "")
        assert ended(calculations.start_calculation(desk.officer, case)) == ("terminada", "")
    finally:
        worker.terminate()
        worker.wait(60)
    assert in_force(YEAR)[Input.METERING][0].row_count == 40_144
    assert_is_the_unsplit_result(case)
