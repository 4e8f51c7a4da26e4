"""Lets long work deep in a call tell whichever job is running it how far it has got."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import ContextVar

from baremo.core.context import setting

Listener = Callable[[int, str], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def heard_by(listener: Listener) -> AbstractContextManager[None]:
    return setting(_listener, listener)


def report(percent: int, message: str) -> None:
    if listener := _listener.get():
        listener(percent, message)
