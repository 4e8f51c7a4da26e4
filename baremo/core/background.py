"""Threads for what talks to another server, so that no request or job waits for it."""

import logging
import queue
import threading
from collections.abc import Callable
from functools import cache

from django.db import connection

from baremo.core.errors import Busy

logger = logging.getLogger(__name__)

Work = Callable[[], object]
_is_long_lived = threading.Event()


def perform(work: Callable[..., object], *arguments: object) -> None:
    """For a thread that must outlive any failure, and keep no connection while it waits."""
    try:
        work(*arguments)
    except Busy:
        logger.warning("Background work found the database busy")
    except Exception:
        logger.exception("Background work failed")
    finally:
        connection.close()


def allow() -> None:
    """For a server or a worker. A command might end before its threads did, so it does such work itself."""
    _is_long_lived.set()


def soon(lane: str, work: Work) -> None:
    """The work of one lane is done in order. What a crash loses must be found again by a sweep."""
    if _is_long_lived.is_set():
        _lane(lane).put(work)
    else:
        work()


@cache
def _lane(name: str) -> "queue.SimpleQueue[Work]":
    waiting: queue.SimpleQueue[Work] = queue.SimpleQueue()

    def work_forever() -> None:
        while True:
            perform(waiting.get())

    threading.Thread(target=work_forever, name=f"baremo-{name}", daemon=True).start()
    return waiting
