"""A PostgreSQL and a Redis of the benchmark's own, on loopback. Those that the environment names are never touched."""

import os
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from baremo.core.errors import UserError
from baremo.demo.benchmarks.processes import running, wait_until


class Unavailable(UserError):
    """A program that a measurement needs is not installed. The benchmark says so and goes on."""


def program(name: str) -> str:
    """Debian keeps PostgreSQL's programs off the path."""
    installed = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    if found := shutil.which(name) or (installed and str(installed[-1])):
        return found
    raise Unavailable(f"Falta el programa {name}.")


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def postgres() -> Iterator[str]:
    """Yields its DATABASE_URL. It keeps the default settings, so every commit reaches the disk."""
    initdb, pg_ctl, port = program("initdb"), program("pg_ctl"), free_port()
    owner = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
    with tempfile.TemporaryDirectory() as folder:

        def run(*command: str) -> None:
            done = subprocess.run(
                [*command, "-D", folder], user=owner, cwd=folder, capture_output=True, text=True, check=False
            )
            if done.returncode:
                raise UserError(f"El PostgreSQL de la medición ha fallado:\n{done.stderr}")

        if owner:
            shutil.chown(folder, owner)
        run(initdb, "-U", "baremo", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync")
        run(pg_ctl, "start", "-w", "-l", f"{folder}/log", "-o", f"-h 127.0.0.1 -p {port} -k ''")
        try:
            yield f"postgres://baremo@127.0.0.1:{port}/postgres"
        finally:
            run(pg_ctl, "stop", "-m", "fast")


@contextmanager
def redis(folder: Path) -> Iterator[str]:
    """Yields its REDIS_URL."""
    port, log = free_port(), folder / "redis.log"
    with running([program("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", folder], log):
        wait_until(lambda: is_listening(port), log)
        yield f"redis://127.0.0.1:{port}/0"
