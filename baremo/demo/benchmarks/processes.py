"""Work is measured in a new process, so that it starts cold and has a peak memory of its own."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from baremo.core.errors import UserError

Environment = Mapping[str, str]
_STOPWATCH = Path(__file__).with_name("stopwatch.py")
_PATIENCE_SECONDS = 120
_ROUNDS, _ENOUGH_SECONDS = 5, 120


class Measurement(NamedTuple):
    seconds: float
    megabytes: int
    result: Any
    """A program's standard output, or what a function returned."""
    runs: int = 1
    slowest_seconds: float = 0


def in_turns(*measures: Callable[[], Measurement], once: bool = False) -> list[Measurement]:
    """Each one's fastest run. Taking turns gives them all the same machine, whose other work only ever adds time."""
    rounds: list[list[Measurement]] = []
    while len(rounds) < (1 if once else _ROUNDS) and sum(run.seconds for run in chain(*rounds)) < _ENOUGH_SECONDS:
        rounds.append([measure() for measure in measures])
    return [
        min(runs, key=attrgetter("seconds"))._replace(
            megabytes=max(run.megabytes for run in runs),
            runs=len(runs),
            slowest_seconds=max(run.seconds for run in runs),
        )
        for runs in zip(*rounds, strict=True)
    ]


def timed(program: Sequence[object], environment: Environment | None = None) -> Measurement:
    """A whole process, from its start to its exit."""
    with tempfile.NamedTemporaryFile("r") as report:
        command = [sys.executable, "-I", "-S", str(_STOPWATCH), report.name, *map(str, program)]
        done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", check=False)
        if done.returncode:
            raise UserError(f"La medición ha fallado:\n{done.stderr}")
        seconds, megabytes = json.load(report)
    return Measurement(seconds, megabytes, done.stdout)


@contextmanager
def running(program: Sequence[object], log: Path, environment: Environment | None = None) -> Iterator[None]:
    """A server or a worker, stopped on leaving."""
    with log.open("a") as file:
        process = subprocess.Popen(list(map(str, program)), env=environment, stdout=file, stderr=file)
    try:
        yield
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def wait_until(is_ready: Callable[[], object], log: Path) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not is_ready():
        if time.monotonic() > deadline:
            raise UserError(f"Un proceso de la medición no ha arrancado:\n{log.read_text()[-2000:]}")
        time.sleep(0.05)
