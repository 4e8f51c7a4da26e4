"""Who downloaded what. Every file sent to someone signed in is recorded, unless an app says that it is public.

A download never waits for the write lock: it leaves a note on disk, which the clock takes to the audit log.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any
from uuid import UUID, uuid4

import msgspec
from django.conf import settings
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin
from django.utils.http import parse_header_parameters

from baremo.core import audit, files
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.models import AuditEntry, StoredFile, User

logger = logging.getLogger(__name__)

_SUBJECT = "download:"
_AT_ONCE = 50
"""Entries for one turn of the lock."""
_PUBLIC_TESTS: list[Callable[[StoredFile], bool]] = []


class Download(msgspec.Struct):
    token: UUID
    user: int
    username: str
    at: datetime
    name: str
    address: str
    sha256: str
    """Blank for a file that was made for the occasion."""

    @property
    def path(self) -> Path:
        return _folder() / f"{self.token}.download"


def _folder() -> Path:
    return settings.DATA_DIR / "held"


def exempt(is_public: Callable[[StoredFile], bool]) -> None:
    """What anyone may read is nobody's business to have read."""
    _PUBLIC_TESTS.append(is_public)


class RecordingMiddleware(MiddlewareMixin):
    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        disposition, options = parse_header_parameters(response.get("Content-Disposition", ""))
        if not disposition or response.status_code != 200 or request.method == "HEAD":
            return response
        user = getattr(request, "auth", request.user)  # the API's comes from its token
        stored = getattr(response, "stored", None)
        if isinstance(user, User) and not (stored and any(is_public(stored) for is_public in _PUBLIC_TESTS)):
            download = Download(
                token=uuid4(),
                user=user.pk,
                username=user.username,
                at=timezone.now(),
                name=options.get("filename", ""),
                address=request.get_full_path()[:500],
                sha256=stored.sha256 if stored else "",
            )
            try:
                files.write_at(download.path, msgspec.json.encode(download))
            except UserError:
                logger.exception("Could not note %r", download)
        return response


def waiting() -> list[Download]:
    found = []
    for path in _folder().glob("*.download"):
        with suppress(FileNotFoundError):
            found.append(msgspec.json.decode(path.read_bytes(), type=Download))
    return sorted(found, key=lambda download: download.at)


def record_waiting() -> None:
    """Raises `Busy` while they cannot be stored."""
    pending = iter(waiting())
    while some := list(islice(pending, _AT_ONCE)):
        _record(some)
        for download in some:
            download.path.unlink(missing_ok=True)


@writes
def _record(downloads: list[Download]) -> None:
    for download in downloads:
        subject = f"{_SUBJECT}{download.token}"
        if not AuditEntry.objects.filter(subject=subject).exists():  # another server's clock may have been first
            user = User.objects.filter(pk=download.user).first()
            summary = f"{user or download.username} descarga «{download.name}»"
            audit.record(user, "file.downloaded", subject, summary, **msgspec.to_builtins(download))


def recorded(query: str = "") -> QuerySet[AuditEntry]:
    """The latest first. Each word must be in the person's name, or in the file's name, address or digest."""
    entries = AuditEntry.objects.filter(subject__startswith=_SUBJECT).order_by("-sequence")
    for word in query.split():
        within = Q(summary__icontains=word)
        for key in ("username", "address", "sha256"):
            within |= Q(**{f"data__{key}__icontains": word})
        entries = entries.filter(within)
    return entries


def from_entry(data: dict[str, Any]) -> Download:
    return msgspec.convert(data, Download)
