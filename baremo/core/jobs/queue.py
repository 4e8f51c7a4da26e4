"""Sends jobs to whoever runs them, and recovers those that were lost on the way."""

import logging
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from baremo.core import audit, background
from baremo.core.db import writes
from baremo.core.errors import Busy, UserError
from baremo.core.jobs import embedded, isolated
from baremo.core.jobs.running import run
from baremo.core.models import Job, Party, User

logger = logging.getLogger(__name__)


def jobs_for(user: User) -> QuerySet[Job]:
    visible = Q() if user.is_regulator else Q(requested_by=user, party=None) | Q(party__in=user.represented)
    return Job.objects.filter(visible)


def active_jobs(subject: str) -> QuerySet[Job]:
    return Job.objects.filter(subject=subject, state__in=Job.ACTIVE)


@writes
def enqueue(
    user: User, kind: str, subject: str, title: str, back_url: str, *, owner: Party | None = None, **arguments: Any
) -> Job:
    """Asking again for the same work while it is under way returns that job."""
    for job in active_jobs(subject).filter(kind=kind):
        if job.arguments == arguments:
            return job
    job = Job.objects.create(
        kind=kind, subject=subject, title=title, next_url=back_url, arguments=arguments, requested_by=user, party=owner
    )
    _dispatch_on_commit(job.pk)
    return job


@writes
def retry(user: User, job: Job) -> None:
    job.refresh_from_db()
    if job.state != Job.State.FAILED:
        raise UserError("Solo se puede repetir una tarea que ha fallado.")
    _requeue(job)
    audit.record(user, "job.retried", job.subject, f"Se repite la tarea: {job.title}")


@writes
def resume(postponed: QuerySet[Job]) -> None:
    for job in postponed.order_by("created_at"):
        _requeue(job)


def sweep() -> None:
    """Send again what has gone silent: its worker died, or the broker lost the message."""
    silent_since = timezone.now() - timedelta(seconds=settings.JOB_SILENCE_SECONDS)
    silent = Job.objects.filter(state__in=Job.ACTIVE, heartbeat_at__lte=silent_since, awaited=None)
    if not silent.exists():
        return
    try:
        _recover(silent)
    except Busy:
        # One of them may have frozen with the lock in its hands, which on SQLite only its death frees.
        embedded.stop([str(pk) for pk in silent.values_list("pk", flat=True)])


@writes
def _recover(silent: QuerySet[Job]) -> None:
    for job in silent.select_for_update(skip_locked=True):
        if job.state == Job.State.RUNNING and job.attempts >= settings.JOB_MAX_ATTEMPTS:
            job.state, job.finished_at = Job.State.FAILED, timezone.now()
            job.error = "La tarea se ha interrumpido varias veces y no se ha guardado nada."
            job.save()
        else:
            _requeue(job)


def _requeue(job: Job) -> None:
    job.state, job.progress, job.message, job.error = Job.State.QUEUED, 0, "", ""
    job.heartbeat_at, job.finished_at, job.awaited = timezone.now(), None, None
    job.save()
    _dispatch_on_commit(job.pk)


def _dispatch_on_commit(job_id: UUID) -> None:
    transaction.on_commit(lambda: _dispatch(job_id))


def _dispatch(job_id: UUID) -> None:
    if settings.JOB_RUNNER == "inline":
        run(job_id)
    elif isolated.is_worker():
        isolated.answer(str(job_id))
    elif settings.JOB_RUNNER == "embedded":
        embedded.submit(str(job_id))
    else:
        background.soon("broker", lambda: _send_to_broker(job_id))


def _send_to_broker(job_id: UUID) -> None:
    from kombu.exceptions import OperationalError
    from redis import RedisError

    from baremo.core.tasks import run_job

    try:
        run_job.apply_async([str(job_id)], retry_policy={"max_retries": 1})
    except (OperationalError, RedisError):
        logger.warning("The broker is unreachable; job %s waits for the next sweep", job_id)
