"""Python's collector of reference cycles, which is wasted on rows."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that builds millions of objects and no cycles: the collector would walk them again and again.

    The switch is the whole process's. Of two threads, the first to finish turns it back on, which only costs time.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
