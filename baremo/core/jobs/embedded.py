"""Workers that the server keeps for itself, for when there is no Redis."""

import logging
import queue
import threading
from collections.abc import Callable
from functools import cache

from django.conf import settings
from django.db import connection

from baremo.core.jobs import isolated, running

logger = logging.getLogger(__name__)
_WORKERS = 2


def perform(work: Callable[..., object], *arguments: object) -> None:
    """For a thread that must outlive any failure, and keep no connection while it waits."""
    try:
        work(*arguments)
    except Exception:
        logger.exception("Background work failed")
    finally:
        connection.close()


def _work_forever(waiting: "queue.SimpleQueue[str]") -> None:
    run = isolated.Worker(submit).run if settings.JOB_ISOLATION else running.run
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
