"""What grows with the data is made by a job, and kept for the next request.

A view asks for it where it would have worked it out. The job calls the same view again, as the same user, and this
time the work is done. So the view's own checks decide who gets it, on every request.
"""

import io
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar

import msgspec
from django.conf import settings
from django.http import FileResponse, HttpRequest
from django.utils.http import url_has_allowed_host_and_scheme

from baremo.core import files, jobs, progress
from baremo.core.access import Request
from baremo.core.digests import digest_of
from baremo.core.errors import Busy, UnderWay, UserError
from baremo.core.garbage import collector_paused
from baremo.core.models import Job
from baremo.core.rerun import Rerun

T = TypeVar("T")
Writer = Callable[[IO[bytes]], object]

JOB = "kept"
KEPT_FOR = timedelta(days=7)
_PROGRAM_WAITS_SECONDS = 280
_LONGEST_URL = 300
_waiting_programs = threading.BoundedSemaphore(3)


class Source(NamedTuple):
    """What something is made from."""

    rows: int
    """Roughly how many it reads. With few, it is made within the request and not kept."""
    version: object
    """Plain data that changes whenever the result would."""


class _JobRequest(Rerun):
    pass


class _Made(Exception):
    """The job has what it came for, and the rest of the view is of no use to it."""


def is_browser(request: HttpRequest) -> bool:
    """A program cannot follow a progress bar, so it is kept waiting for its answer."""
    return "text/html" in request.headers.get("Accept", "")


def is_large(source: Source) -> bool:
    return source.rows > settings.REQUEST_ROWS


def value(request: Request, title: str, source: Source, kind: type[T], make: Callable[[], T]) -> T:
    """Something that a page shows. `title` names it, on the progress page and among the other kept things."""
    if not is_large(source):
        return make()
    path = _path(request, title, source, lambda file: file.write(msgspec.json.encode(make())))
    return msgspec.json.decode(path.read_bytes(), type=kind)


def download(request: Request, name: str, source: Source, make: Callable[[], bytes]) -> Any:
    if not is_large(source):
        return files.download_bytes(name, make())
    return streamed(request, name, source, lambda file: file.write(make()))


def content(request: Request, name: str, source: Source, make: Callable[[], bytes]) -> bytes:
    """The bytes of a download, for a view that stores them itself."""
    return b"".join(download(request, name, source, make))


def streamed(request: Request, name: str, source: Source, write: Writer) -> FileResponse:
    """A download too big to hold in memory."""
    file: IO[bytes]
    if is_large(source):
        source = source._replace(version=[source.version, request.get_full_path()])
        file = _path(request, f"Descarga de «{name}»", source, write, is_download=True).open("rb")
    else:
        write(file := io.BytesIO())
        file.seek(0)
    return FileResponse(file, as_attachment=True, filename=files.safe_name(name), content_type=files.type_of(name))


def _folder() -> Path:
    return settings.DATA_DIR / "kept"


def _path(request: Request, title: str, source: Source, write: Writer, *, is_download: bool = False) -> Path:
    user = request.user
    reader = None if user.is_regulator else [user.pk, sorted(party.pk for party in user.represented)]
    path = _folder() / digest_of([title, source.version, reader])
    # A form is not sent off to a progress page, which would lose what was typed.
    if isinstance(request, _JobRequest) or request.method == "POST":
        if not path.exists():
            with files.writing_at(path) as file:
                write(file)
        if isinstance(request, _JobRequest):
            raise _Made
    elif not path.exists():
        job = jobs.active_jobs(f"{JOB}:{path.name}").first() or _start(request, title, path, is_download)
        if not (path.exists() or is_browser(request)):
            _wait_for(job)
        if not path.exists():
            raise UnderWay(job.get_absolute_url())
    return path


def _start(request: Request, title: str, path: Path, is_download: bool) -> Job:
    origin = request.headers.get("Referer", "")
    is_ours = url_has_allowed_host_and_scheme(origin, request.get_host()) and len(origin) <= _LONGEST_URL
    arguments: dict[str, Any] = {"address": request.get_full_path(), "is_download": is_download}
    return jobs.enqueue(request.user, JOB, f"{JOB}:{path.name}", title[:300], origin if is_ours else "/", **arguments)


def _wait_for(job: Job) -> None:
    if not _waiting_programs.acquire(blocking=False):
        raise Busy
    try:
        deadline = time.monotonic() + _PROGRAM_WAITS_SECONDS
        while Job.objects.filter(pk=job.pk, state__in=Job.ACTIVE).exists():
            if time.monotonic() > deadline:
                raise Busy
            time.sleep(0.2)
    finally:
        _waiting_programs.release()
    job.refresh_from_db()
    if job.error:
        raise UserError(job.error)


@jobs.handler(JOB)
@collector_paused()
def prepare(run: jobs.Run) -> None:
    run.report(10, "Leyendo los datos")
    with progress.heard_by(run.report), suppress(_Made):
        _JobRequest(run.job.requested_by, run.job.arguments["address"]).answer()
    run.finish(lambda: run.job.next_url)


def forget_old() -> None:
    for path in files.older_than(KEPT_FOR, _folder().glob("*")):
        path.unlink(missing_ok=True)


def forget_all() -> None:
    """For a start, which may be another release's. It spares what a running server is still writing."""
    for path in _folder().glob("[0-9a-f]" * 64):
        path.unlink(missing_ok=True)
