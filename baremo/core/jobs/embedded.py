"""Workers and a clock inside the server's own process, for when there is no Redis."""

import logging
import queue
import threading
import time
from collections.abc import Callable
from functools import cache

from django.db import connection

logger = logging.getLogger(__name__)
Work = Callable[[], object]
_WORKERS = 2


def _perform(work: Work) -> None:
    try:
        work()
    except Exception:
        logger.exception("Background work failed")
    finally:
        connection.close()


@cache
def _waiting() -> "queue.SimpleQueue[Work]":
    waiting: queue.SimpleQueue[Work] = queue.SimpleQueue()

    def work_forever() -> None:
        while True:
            _perform(waiting.get())

    # Daemons, so that Ctrl-C stops at once: an unfinished job has stored nothing and is swept up later.
    for _ in range(_WORKERS):
        threading.Thread(target=work_forever, name="baremo-worker", daemon=True).start()
    return waiting


def submit(work: Work) -> None:
    _waiting().put(work)


def repeat(work: Work, seconds: float) -> None:
    def tick_forever() -> None:
        while True:
            _perform(work)
            time.sleep(seconds)

    threading.Thread(target=tick_forever, name="baremo-clock", daemon=True).start()
