"""A Baremo that lasts for one measurement, whatever instance the environment names."""

import json
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from django.conf import settings
from django.urls import reverse

from baremo.core.errors import UserError
from baremo.core.models import Job
from baremo.demo.benchmarks import services
from baremo.demo.benchmarks.processes import Measurement, running, timed, wait_until

_BAREMO = (sys.executable, "-P", "-c", "from baremo.config.cli import main; main()")
_CALL = (sys.executable, "-P", "-c", f"import django; django.setup(); import {__name__} as i; i.answer_call()")
_NOT_INHERITED = ("BAREMO_", "DATABASE_URL", "REDIS_URL", "EMAIL_URL", "PYTHONDONTWRITEBYTECODE")
"""An installed package has its bytecode, as do the peers."""


@dataclass(frozen=True)
class Instance:
    folder: Path
    """Its data folder, and a place for the measurement's files."""
    environment: dict[str, str]

    def command(self, *arguments: object) -> Measurement:
        """`baremo ARGUMENTS`, start-up included. `command("prepare")` makes the database."""
        return timed([*_BAREMO, *arguments], self.environment)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Measurement:
        """A module-level function, in a new process of this instance. The time is the function's alone.

        Arguments and result travel as JSON, and paths as text. Without Redis, jobs run where they are queued.
        """
        request = json.dumps([function.__module__, function.__name__, arguments], default=str)
        whole = timed([*_CALL, request], self.environment)
        seconds, result = json.loads(whole.result.splitlines()[-1])
        return Measurement(seconds, whole.megabytes, result)

    def inline(self) -> "Instance":
        """The same instance without Redis, to set it up before there are workers."""
        return Instance(self.folder, self.environment | {"REDIS_URL": ""})

    @contextmanager
    def serving(self) -> Iterator[str]:
        """Yields the address of `baremo serve`, with no final slash."""
        port, log = services.free_port(), self.folder / "server.log"
        with running([*_BAREMO, "serve", "--port", port], log, self.environment):
            wait_until(lambda: services.is_listening(port), log)
            yield f"http://127.0.0.1:{port}"

    @contextmanager
    def working(self, workers: int) -> Iterator[None]:
        """That many `baremo worker`, of one task at a time each, all ready."""
        log = self.folder / "workers.log"
        log.write_text("")
        with ExitStack() as stack:
            for _ in range(workers):
                stack.enter_context(running([*_BAREMO, "worker", "--concurrency", 1], log, self.environment))
            wait_until(lambda: log.read_text().count(" ready.") >= workers, log)
            yield


@contextmanager
def scratch_instance(*, postgres: bool = False, redis: bool = False) -> Iterator[Instance]:
    """Empty, and on SQLite unless asked. Raises `Unavailable` if a server is not installed."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="baremo-benchmark-")))
        environment = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)} | {
            "BAREMO_DATA_DIR": str(folder),
            "DJANGO_SETTINGS_MODULE": "baremo.config.settings",
            "PYTHONPATH": str(settings.PACKAGE_DIR.parent),
        }
        if postgres:
            environment["DATABASE_URL"] = stack.enter_context(services.postgres())
        if redis:
            environment["REDIS_URL"] = stack.enter_context(services.redis(folder))
        yield Instance(folder, environment)


def answer_call() -> None:
    """The other end of `Instance.call`."""
    module, name, arguments = json.loads(sys.argv[1])
    function = getattr(import_module(module), name)
    if not settings.REDIS_URL:
        settings.JOB_RUNNER = "inline"
    reverse("cases:home")  # loads every view, as a running server has
    started = time.perf_counter()
    result = function(*arguments)
    print(json.dumps([time.perf_counter() - started, result], default=str))


def check_jobs() -> None:
    """A job that fails ends early, and would pass for a fast one."""
    if unfinished := Job.objects.exclude(state=Job.State.DONE).first():
        raise UserError(f"La tarea «{unfinished}» no ha terminado. {unfinished.error}")
