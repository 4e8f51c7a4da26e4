"""Workers that the server keeps for itself, for when there is no Redis."""

import queue
import threading
from collections.abc import Callable, Collection
from functools import cache

from django.conf import settings

from baremo.core.background import logger, perform  # noqa: F401  (moved)
from baremo.core.jobs import isolated, running

_WORKERS = 2
_processes: list[isolated.Worker] = []


def _work_forever(waiting: "queue.SimpleQueue[str]") -> None:
    run: Callable[[str], None] = running.run
    if settings.JOB_ISOLATION:
        _processes.append(worker := isolated.Worker(submit))
        run = worker.run
    while True:
        perform(run, waiting.get())


@cache
def start() -> "queue.SimpleQueue[str]":
    waiting: queue.SimpleQueue[str] = queue.SimpleQueue()
    # Daemons, so that Ctrl-C stops at once: an unfinished job has stored nothing and is swept up later.
    for _ in range(_WORKERS):
        threading.Thread(target=_work_forever, args=[waiting], name="baremo-worker", daemon=True).start()
    return waiting


def submit(job_id: str) -> None:
    start().put(job_id)


def stop(job_ids: Collection[str]) -> None:
    """Kill this server's processes that are running any of those jobs."""
    for worker in _processes:
        if worker.job_id in job_ids:
            worker.kill()
