"""A process in which the server runs jobs, so that one that crashes or hangs takes nothing else with it.

The server writes a job's id on the process's input. The process answers with the id of each job that this one
queues, and with an empty line when it has ended.
"""

import logging
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from django.conf import settings
from django.db import connection

from baremo.core import background
from baremo.core.jobs import running

logger = logging.getLogger(__name__)
_PROGRAM = f"import django; django.setup(); from {__name__} import obey; obey()"


class Worker:
    """The server's end. The process is kept from job to job, since starting it takes a second."""

    def __init__(self, submit: Callable[[str], None]) -> None:
        self._submit, self._process = submit, _start()
        self.job_id = ""

    def kill(self) -> None:
        self._process.kill()

    def run(self, job_id: str) -> None:
        if self._process.poll() is not None:
            self._replace()
        limit, started = settings.JOB_LIMIT_SECONDS, time.monotonic()
        alarm = threading.Timer(limit, self._process.kill)
        alarm.daemon = True
        alarm.start()
        self.job_id = job_id
        ended = self._ask(job_id)
        self.job_id = ""
        alarm.cancel()
        if not ended:
            logger.error("The process of job %s ended with status %s", job_id, self._process.wait())
            running.lost(job_id, overran=time.monotonic() - started >= limit)

    def _ask(self, job_id: str) -> bool:
        assert self._process.stdin
        assert self._process.stdout
        with suppress(BrokenPipeError):
            self._process.stdin.write(f"{job_id}\n".encode())
            for line in self._process.stdout:
                if not line.strip():
                    return True
                self._submit(line.decode().strip())
        return False

    def _replace(self) -> None:
        with self._process:  # closes its pipes
            self._process = _start()


def _start() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        start_new_session=True,  # Ctrl-C is for the server
    )


_answers: int | None = None


def is_worker() -> bool:
    return _answers is not None


def answer(line: str) -> None:
    assert _answers is not None
    os.write(_answers, f"{line}\n".encode())


def obey() -> None:
    """The process's end. It lasts as long as the server does, however the server ends."""
    global _answers
    _answers = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a job prints is no answer
    background.allow()
    running.yield_to_requests()
    orders: queue.SimpleQueue[str] = queue.SimpleQueue()

    def listen() -> None:
        for line in sys.stdin:
            orders.put(line.strip())
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        running.run(orders.get())
        connection.close()
        answer("")
