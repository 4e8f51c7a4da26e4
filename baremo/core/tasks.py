"""The Celery application. It carries only job ids: the work itself is described in the database."""

from typing import Any

from celery import Celery, signals
from celery.exceptions import TimeLimitExceeded

from baremo.core import background, schedule
from baremo.core.jobs import running

app = Celery("baremo")
app.config_from_object("django.conf:settings", namespace="CELERY")


@app.task(name="baremo.run_job")
def run_job(job_id: str) -> None:
    running.run(job_id)


@signals.task_failure.connect
def recover(args: list[str], exception: BaseException, **details: Any) -> None:
    """A job deals with its own errors, so this is its process dying, or being killed for taking too long."""
    background.perform(lambda: running.lost(args[0], overran=isinstance(exception, TimeLimitExceeded)))


@signals.worker_process_init.connect
def start_clock(**details: Any) -> None:
    """Not in the main process: it forks, and a child would inherit for ever the locks that the clock held."""
    running.yield_to_requests()
    schedule.start()
