import os
import subprocess
import sys
import time

import pytest
from django.conf import settings as live_settings
from django.db import connection

from baremo.cases.services import calculations
from tests.support import ROOT

pytestmark = pytest.mark.skipif(
    not live_settings.REDIS_URL, reason="needs REDIS_URL and DATABASE_URL; .ci/run sets them on its second pass"
)


def test_a_real_worker_calculates_what_was_queued_before_it_started(desk, settings, tmp_path):
    case = desk.open()
    settings.JOB_RUNNER = "celery"
    job = calculations.start_calculation(desk.officer, case)
    job.refresh_from_db()
    assert job.state == "en_cola"
    database = f"{os.environ['DATABASE_URL'].rpartition('/')[0]}/{connection.settings_dict['NAME']}"
    environment = os.environ | {
        "DATABASE_URL": database,
        "BAREMO_QUEUE": settings.CELERY_TASK_DEFAULT_QUEUE,
        "DJANGO_SETTINGS_MODULE": "baremo.config.settings",
    }
    log = tmp_path / "worker.log"
    with log.open("w") as output:
        command = [sys.executable, ROOT / "manage.py", "worker", "--concurrency=1"]
        worker = subprocess.Popen(command, env=environment, stdout=output, stderr=output)
    try:
        for _ in range(600):
            job.refresh_from_db()
            if not job.is_active or worker.poll() is not None:
                break
            time.sleep(0.1)
    finally:
        worker.terminate()
        worker.wait(60)
    assert job.state == "terminada", log.read_text()
    assert "baremo.run_job" in log.read_text()
    assert job.next_url == case.calculations.get().get_absolute_url()
