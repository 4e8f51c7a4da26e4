"""A real server on the test's database and documents, with a Redis and a Celery worker of its own if asked."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, Request, build_opener

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from baremo.core.models import Upload
from baremo.demo.benchmarks.services import free_port, is_listening
from tests.support import ROOT, program

_PATIENCE_SECONDS = 180
_CSRF = "t" * 32


def database_url(name=None):
    """The address of the test's database, or of another on its server."""
    name = name or connection.settings_dict["NAME"]
    if connection.vendor == "sqlite":
        return f"sqlite:///{name}"
    return urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{name}").geturl()


class Instance:
    def __init__(self, desk, folder, with_celery):
        self.desk, self.folder, self.with_celery = desk, folder, with_celery
        self.port, self.redis_port = free_port(), free_port()
        self.processes = {}
        self.session = desk.client(desk.ree).cookies["sessionid"].value
        self.environment = {
            "DJANGO_SETTINGS_MODULE": "tests.faults.settings",
            "DATABASE_URL": database_url(),
            "REDIS_URL": f"redis://127.0.0.1:{self.redis_port}/0" if with_celery else "",
            "TRAPS": str(folder),
        }

    def start(self, *names):
        names = names or (("redis", "worker", "server") if self.with_celery else ("server",))
        for name in names:
            with (self.folder / "log").open("a") as log:
                self.processes[name] = subprocess.Popen(
                    list(map(str, self._command(name))),
                    env=os.environ | self.environment,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                )
        for port in ({"server": self.port, "redis": self.redis_port}.get(name) for name in names):
            self.wait_for(lambda port=port: port is None or is_listening(port))

    def _command(self, name):
        if name == "redis":
            address = ["--bind", "127.0.0.1", "--port", self.redis_port]
            return [program("redis-server"), *address, "--save", "", "--dir", self.folder]
        arguments = ["worker", "--concurrency=2"] if name == "worker" else ["serve", "--port", self.port]
        return [sys.executable, ROOT / "manage.py", *arguments]

    def kill(self, *names):
        """With no warning, as a power cut would."""
        for name in names or list(self.processes):
            process = self.processes.pop(name)
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def wait_for(self, condition):
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not (result := condition()):
            assert time.monotonic() < deadline, self.log
            time.sleep(0.05)
        return result

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def set_trap(self, name):
        (self.folder / name).touch()

    def clear_traps(self):
        for trap in [*self.folder.glob("pause-*"), *self.folder.glob("disk-full")]:
            trap.unlink()

    def paused_process(self):
        marks = self.wait_for(lambda: list(self.folder.glob("paused-*")))
        return int(marks[0].name.removeprefix("paused-"))

    def request(self, path, form=None, *, signed_in=True):
        cookies = f"csrftoken={_CSRF}; sessionid={self.session if signed_in else ''}"
        headers = {"Cookie": cookies, "X-CSRFToken": _CSRF, "Content-Type": MULTIPART_CONTENT}
        content = None if form is None else encode_multipart(BOUNDARY, form)
        request = Request(f"http://127.0.0.1:{self.port}{path}", content, headers)
        with build_opener(ProxyHandler({})).open(request, timeout=_PATIENCE_SECONDS) as response:
            return response.read().decode()

    def send(self, content):
        file = SimpleUploadedFile("inventario.csv", content.encode())
        form = {"party": self.desk.parties["REE"].pk, "year": 2020, "file": file}
        return self.request("/transporte/inventarios/enviar/", form)

    def upload(self, content):
        self.send(content)
        return Upload.objects.latest("pk")

    def ended(self, job):
        self.wait_for(lambda: job.refresh_from_db() or not job.is_active)
        return job
