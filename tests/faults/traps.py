"""Faults inside a real process, each set off by a file in the folder that TRAPS names."""

import errno
import os
import resource
import signal
import time
from pathlib import Path

from django.apps import AppConfig

POISON = "VENENO"


class Traps(AppConfig):
    name = "tests.faults"

    def ready(self):
        from baremo.core import jobs
        from baremo.core.intake import containers
        from baremo.core.jobs import pieces

        folder = Path(os.environ["TRAPS"])
        finish, open_sheets, fsync = jobs.Run.finish, containers.open_sheets, os.fsync

        def pause(point):
            while (folder / f"pause-{point}").exists():
                (folder / f"paused-{os.getpid()}").touch()
                time.sleep(0.05)

        def read(content, *arguments, **options):
            pause("reading")
            if POISON.encode() in content:
                resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
                os.kill(os.getpid(), signal.SIGSEGV)
            return open_sheets(content, *arguments, **options)

        def finish_slowly(run, store):
            def store_and_pause():
                address = store()
                pause("storing")  # everything is written, and nothing committed
                return address

            finish(run, store_and_pause)

        def sync(handle):
            if (folder / "disk-full").exists():
                raise OSError(errno.ENOSPC, "No space left on device")
            fsync(handle)

        def write_slowly(run, rows, written):
            write(run, rows, lambda count: pause("piece"))

        write, pieces.write = pieces.write, write_slowly
        containers.open_sheets, jobs.Run.finish, os.fsync = read, finish_slowly, sync

        @jobs.handler("parent")
        def queue_another(run):
            def store():
                jobs.enqueue(run.job.requested_by, "child", "child", "Hija", "/")
                return "/"

            run.finish(store)

        jobs.handler("child")(lambda run: run.finish(lambda: "/"))
