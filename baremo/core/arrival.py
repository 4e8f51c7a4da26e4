"""When the request being served arrived. That is the time of whatever it files, however long it then waits."""

from contextlib import AbstractContextManager
from contextvars import ContextVar
from datetime import date, datetime

from django.utils import timezone

from baremo.core.context import setting

ENVIRON_KEY = "baremo.arrived_at"
"""Where the web server leaves it, before the request queues for a thread."""

_arrived_at: ContextVar[datetime | None] = ContextVar("arrived_at", default=None)


def at(moment: datetime) -> AbstractContextManager[None]:
    return setting(_arrived_at, moment)


def now() -> datetime:
    """Outside a request, the present."""
    return _arrived_at.get() or timezone.now()


def today() -> date:
    return timezone.localdate(now())
