"""Waiting for the turn to write. Every wait has a limit, after which it raises `Busy`."""

import fcntl
import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import IO, Any

from django.conf import settings
from django.db import OperationalError, connection
from django.db.backends.signals import connection_created
from django.dispatch import receiver

from baremo.core.context import setting
from baremo.core.errors import Busy

logger = logging.getLogger(__name__)

WAITED = "Waited for the write lock, in seconds:"
_WRITE_LOCK = 0xBA4E30
_LOCK_NOT_AVAILABLE = "55P03"
_WRITING = ("BEGIN IMMEDIATE", "INSERT", "UPDATE", "DELETE")
_SECONDS_WHILE_STUCK, _STUCK_FOR_SECONDS = 0.5, 60
_TURNSTILE_SECONDS = 1
_POLL_MILLISECONDS = 5

_is_brief: ContextVar[bool] = ContextVar("is_brief", default=False)
_threads = threading.Lock()
_stuck_until = 0.0


def brief_waits() -> AbstractContextManager[None]:
    """For work that a person is waiting for."""
    return setting(_is_brief, True)


def _patience() -> float:
    """Once one request has waited in vain, the next ones hardly wait, or they would take every server thread."""
    if not _is_brief.get():
        return settings.LOCK_JOB_SECONDS
    if time.monotonic() < _stuck_until:
        return min(_SECONDS_WHILE_STUCK, settings.LOCK_REQUEST_SECONDS)
    return settings.LOCK_REQUEST_SECONDS


@contextmanager
def _waiting() -> Iterator[float]:
    """Yields the seconds allowed."""
    global _stuck_until
    started = time.monotonic()
    try:
        yield _patience()
        _stuck_until = 0
    except Busy:
        _stuck_until = time.monotonic() + _STUCK_FOR_SECONDS
        raise
    finally:
        if (waited := time.monotonic() - started) >= settings.LOCK_LOGGED_SECONDS:
            logger.warning("%s %.3f", WAITED, waited)


@contextmanager
def timeouts_as_busy() -> Iterator[None]:
    try:
        yield
    except OperationalError as error:
        if getattr(error.__cause__, "sqlstate", None) == _LOCK_NOT_AVAILABLE:
            raise Busy from error
        raise


def limit_transaction(*, take_lock: bool) -> None:
    """On PostgreSQL, limit the waits of the open transaction, and have the server end it if its process freezes."""
    if connection.vendor != "postgresql":
        return
    limits = "set_config('lock_timeout', %s, true), set_config('idle_in_transaction_session_timeout', %s, true)"
    lock = f", pg_advisory_xact_lock({_WRITE_LOCK})" if take_lock else ""
    with _waiting() as seconds, timeouts_as_busy(), connection.cursor() as cursor:
        cursor.execute(f"SELECT {limits}{lock}", [f"{seconds}s", f"{settings.LOCK_IDLE_SECONDS}s"])


@receiver(connection_created)
def _take_turns_on_sqlite(connection: Any, **details: Any) -> None:
    if connection.vendor == "sqlite" and _in_turn not in connection.execute_wrappers:
        connection.execute_wrappers.insert(0, _in_turn)


def _in_turn(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]) -> Any:
    """Every statement that takes SQLite's lock comes through here, the sessions' and the rate limits' too."""
    sqlite = context["connection"].connection
    if sqlite.in_transaction or not sql.startswith(_WRITING):
        return execute(sql, params, many, context)
    with _waiting() as seconds, _turnstile(deadline := time.monotonic() + seconds):
        sqlite.execute(f"PRAGMA busy_timeout = {_POLL_MILLISECONDS}")
        try:
            while True:
                try:
                    return execute(sql, params, many, context)
                except OperationalError as error:
                    if "database is locked" not in str(error):
                        raise
                    if time.monotonic() > deadline:
                        raise Busy from error
        finally:
            sqlite.execute(f"PRAGMA busy_timeout = {int(seconds * 1000)}")


@contextmanager
def _turnstile(deadline: float) -> Iterator[None]:
    """SQLite keeps no queue, so a job that writes piece after piece would always be first.

    A writer holds this while it waits, and the one that has just finished must get it before it writes again.
    It only orders them: one that cannot get it in good time goes on without it.
    """
    deadline = min(deadline, time.monotonic() + _TURNSTILE_SECONDS)
    with ExitStack() as held:
        if _threads.acquire(timeout=max(0, deadline - time.monotonic())):
            held.callback(_threads.release)
            with suppress(OSError):
                file = held.enter_context((settings.DATA_DIR / "write-turn").open("a"))
                while not _has_locked(file) and time.monotonic() < deadline:
                    time.sleep(_POLL_MILLISECONDS / 2000)
        yield


def _has_locked(file: IO[str]) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
