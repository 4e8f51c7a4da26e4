"""The Celery application. It carries only job ids: the work itself is described in the database."""

from celery import Celery

from baremo.core import jobs

app = Celery("baremo")
app.config_from_object("django.conf:settings", namespace="CELERY")


@app.task(name="baremo.run_job")
def run_job(job_id: str) -> None:
    jobs.run(job_id)
