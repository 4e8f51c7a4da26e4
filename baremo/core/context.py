from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")


@contextmanager
def setting(variable: ContextVar[T], value: T) -> Iterator[None]:
    """A context variable, set for the length of a `with`."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
