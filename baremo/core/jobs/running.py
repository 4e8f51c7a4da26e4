"""Runs one job, wherever it has been sent."""

import logging
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from uuid import UUID

from django.conf import settings
from django.db import Error, InterfaceError, OperationalError, connection
from django.db.models import F
from django.utils import timezone

from baremo.core.db import writes
from baremo.core.errors import AwaitsScanner, Busy, UserError
from baremo.core.models import Job

logger = logging.getLogger(__name__)
UNEXPECTED = "Se ha producido un error inesperado y no se ha guardado nada. Puede volver a intentarlo."
OVERRAN = "La tarea ha pasado del tiempo máximo, se ha detenido y no se ha guardado nada."


class Superseded(Exception):
    """This attempt was given up for dead, and the job now belongs to another."""


class Run:
    """One attempt at a job. A handler computes first, and stores everything in `finish`."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._mine = Job.objects.filter(pk=job.pk, state=Job.State.RUNNING, attempts=job.attempts)

    def report(self, progress: int, message: str) -> None:
        self.confirm(progress=progress, message=message)

    def confirm(self, **changes: object) -> None:
        """Raises unless the job still belongs to this attempt."""
        if not self._mine.update(heartbeat_at=timezone.now(), **changes):
            raise Superseded

    @writes
    def finish(self, store: Callable[[], str]) -> None:
        """Store the outcome and mark the job done, together. `store` returns the result's address."""
        if not self._mine.update(state=Job.State.DONE, progress=100, message=""):
            raise Superseded
        Job.objects.filter(pk=self.job.pk).update(next_url=store(), finished_at=timezone.now())

    def fail(self, error: str) -> None:
        self._mine.update(state=Job.State.FAILED, error=error, finished_at=timezone.now())

    def postpone(self, file_id: int) -> None:
        """Waiting for the antivirus is not one of the attempts that a job is allowed."""
        message = "Recibido, y a la espera del antivirus. Conserva su hora, y seguirá solo"
        self._mine.update(state=Job.State.QUEUED, attempts=F("attempts") - 1, message=message, awaited=file_id)

    @contextmanager
    def heartbeat(self) -> Iterator[None]:
        stopped = threading.Event()

        def beat() -> None:
            while not stopped.wait(settings.JOB_HEARTBEAT_SECONDS):
                with suppress(Error, Busy):
                    self._mine.update(heartbeat_at=timezone.now())
                connection.close()

        threading.Thread(target=beat, daemon=True).start()
        try:
            yield
        finally:
            stopped.set()


Handler = Callable[[Run], None]
_HANDLERS: dict[str, Handler] = {}


def handler(kind: str) -> Callable[[Handler], Handler]:
    def register(function: Handler) -> Handler:
        _HANDLERS[kind] = function
        return function

    return register


@writes
def _claim(job_id: UUID | str) -> Job | None:
    claimed = Job.objects.filter(pk=job_id, state=Job.State.QUEUED, awaited=None).update(
        state=Job.State.RUNNING, attempts=F("attempts") + 1, heartbeat_at=timezone.now()
    )
    return Job.objects.select_related("requested_by").get(pk=job_id) if claimed else None


def run(job_id: UUID | str) -> None:
    """Do nothing unless the job is waiting, so that a message delivered twice is harmless."""
    try:
        job = _claim(job_id)
    except Busy:  # it is still queued, and the sweep sends it again
        return
    if job is None:
        return
    attempt = Run(job)
    try:
        with attempt.heartbeat():
            _HANDLERS[job.kind](attempt)
    except Superseded:
        logger.warning("Job %s was taken over", job.pk)
    except Busy:
        logger.warning("Job %s found the database busy, and will run again", job.pk)
        with suppress(Busy):
            lost(job.pk)
    except UserError as error:
        if isinstance(error, AwaitsScanner) and error.file_id:
            attempt.postpone(error.file_id)
        else:
            attempt.fail(str(error))
    except Exception as error:
        logger.exception("Job %s failed", job.pk)
        if isinstance(error, OperationalError | InterfaceError) and not connection.in_atomic_block:
            # The connection may have dropped, which is no fault of the job's.
            connection.close()
            lost(job.pk)
        else:
            attempt.fail(UNEXPECTED)


def yield_to_requests() -> None:
    """For a process that runs jobs, which may share its processors with the server."""
    os.nice(settings.JOB_NICENESS)


def lost(job_id: UUID | str, *, overran: bool = False) -> None:
    """An attempt is known to be dead: the next sweep need not wait for its silence."""
    job, now = Job.objects.filter(pk=job_id, state=Job.State.RUNNING), timezone.now()
    if overran:
        job.update(state=Job.State.FAILED, error=OVERRAN, finished_at=now)
    else:
        job.update(heartbeat_at=now - timedelta(seconds=settings.JOB_SILENCE_SECONDS))
