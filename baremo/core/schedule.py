"""What is done by the clock. An app registers its own sweeps in a module named `sweeps`, which is found by that name.

Every server and worker keeps a clock, so a sweep must be safe to repeat and to run beside itself.
"""

import threading
import time
from collections.abc import Callable
from functools import cache

from django.conf import settings
from django.utils.module_loading import autodiscover_modules

from baremo.core import background, locking

Sweep = Callable[[], None]
_SWEEPS: list[Sweep] = []


def regularly(sweep: Sweep) -> Sweep:
    _SWEEPS.append(sweep)
    return sweep


def hourly(sweep: Sweep) -> Sweep:
    """For one that walks a folder. It also runs when the process starts."""
    next_at = 0.0

    def when_due() -> None:
        nonlocal next_at
        if time.monotonic() >= next_at:
            next_at = time.monotonic() + 3600
            sweep()

    regularly(when_due)
    return sweep


def tick() -> None:
    autodiscover_modules("sweeps")
    with locking.brief_waits():
        for sweep in _SWEEPS:
            background.perform(sweep)


@cache
def start() -> None:
    def tick_forever() -> None:
        while True:
            tick()
            time.sleep(settings.JOB_SWEEP_SECONDS)

    background.allow()
    threading.Thread(target=tick_forever, name="baremo-clock", daemon=True).start()
