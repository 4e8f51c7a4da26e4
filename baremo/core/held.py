"""Filings that arrived while the database was busy. They wait on disk, and are filed with their time of arrival."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime, timedelta
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlencode
from uuid import UUID, uuid4

import msgspec
from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.db import InterfaceError, OperationalError
from django.forms import BaseForm, BoundField, FileField
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.urls import reverse

from baremo.core import arrival, audit, files
from baremo.core.access import Request
from baremo.core.errors import Busy, UserError
from baremo.core.models import SpentToken, StoredFile, User
from baremo.core.rerun import Rerun

logger = logging.getLogger(__name__)

View = TypeVar("View", bound=Callable[..., Any])
KEPT_FOR = timedelta(days=30)
"""How long a filing's outcome can be read, and a program may take to send again what it could not store."""
_TOKENS = ("csrfmiddlewaretoken", "once", "intent")


class HeldFile(msgspec.Struct):
    field: str
    name: str
    sha256: str


class Held(msgspec.Struct):
    token: UUID
    user: int
    label: str
    arrived_at: datetime
    address: str
    fields: dict[str, list[str]]
    files: list[HeldFile]
    typed: list[tuple[str, str]] = []
    """The form's answers as its sender saw them, each with its label."""
    filed_at_url: str = ""
    messages: list[str] = []
    refusal: str = ""
    is_seen: bool = False

    def get_absolute_url(self) -> str:
        return reverse("core:held", args=[self.token])

    @property
    def is_waiting(self) -> bool:
        return not (self.filed_at_url or self.refusal)

    @property
    def content(self) -> object:
        """Equal for one form sent from two tabs."""
        return self.address, self.files, {name: texts for name, texts in self.fields.items() if name not in _TOKENS}

    @property
    def path(self) -> Path:
        return _folder() / f"{self.user}-{self.token}.json"

    def save(self) -> None:
        files.write_at(self.path, msgspec.json.encode(self))


class HeldRequest(Rerun):
    """A form page answers it with a `UserError`, and not with the form again."""


def _folder() -> Path:
    return settings.DATA_DIR / "held"


def filings(user: User | None = None) -> list[Held]:
    """In the order in which they arrived."""
    found = []
    for path in _folder().glob(f"{user.pk if user else '*'}-*.json"):
        with suppress(FileNotFoundError):
            found.append(msgspec.json.decode(path.read_bytes(), type=Held))
    return sorted(found, key=lambda filing: filing.arrived_at)


def filing(label: str) -> Callable[[View], View]:
    """Marks a view whose form is filed with the regulator, so that a busy database costs it neither time nor text."""

    def mark(view: Any) -> Any:
        @wraps(view)
        def holding(request: Request, *args: Any, **kwargs: Any) -> HttpResponse:
            request.is_filing = True  # type: ignore[attr-defined]
            try:
                return view(request, *args, **kwargs)
            except Busy:
                if request.method != "POST" or isinstance(request, HeldRequest):
                    raise
                return redirect(_hold(request, label).get_absolute_url())

        return holding

    return mark


def is_filing(request: HttpRequest) -> bool:
    return hasattr(request, "is_filing")


def note_typed(request: HttpRequest, form: BaseForm) -> None:
    """For the page of a valid form that is about to be held."""
    request.typed = [(str(field.label), text) for field in form if (text := _answer(field))]  # type: ignore[attr-defined]


def _answer(field: BoundField) -> str:
    if field.is_hidden or not field.data or isinstance(field.field, FileField):
        return ""
    if field.data is True:
        return "Sí"
    given = field.data if isinstance(field.data, list) else [field.data]
    labels = {str(key): str(label) for key, label in getattr(field.field, "choices", ())}
    return ", ".join(labels.get(text, text) for text in map(str, given))


def token_of(request: HttpRequest) -> UUID | None:
    """What makes a form that is sent twice count once."""
    try:
        return UUID(request.POST.get("once", ""))
    except ValueError:
        return None


def _hold(request: Request, label: str) -> Held:
    token = token_of(request) or uuid4()
    fields = dict(request.POST.lists()) | {"once": [str(token)]}
    attached = [
        HeldFile(field, file.name or "", files.write(file.name or "", file.chunks()).sha256)
        for field, received in request.FILES.lists()
        for file in received
    ]
    held = Held(token, request.user.pk, label, arrival.now(), request.get_full_path(), fields, attached)
    held.typed = getattr(request, "typed", [])
    for earlier in filings(request.user):
        is_repeated = earlier.is_waiting and earlier.content == held.content
        if is_repeated or (earlier.token == token and not earlier.refusal):
            return earlier
    held.save()
    return held


def file_waiting() -> None:
    """Raises `Busy` while they still cannot be stored."""
    for held in filings():
        if held.is_waiting:
            _file(held)


def _file(held: Held) -> None:
    user = User.objects.get(pk=held.user)
    request = HeldRequest(user, held.address, "POST")
    request.POST = QueryDict(urlencode(held.fields, doseq=True))
    try:
        with ExitStack() as opened, arrival.at(held.arrived_at):
            for file in held.files:
                path = StoredFile(sha256=file.sha256).path
                content = UploadedFile(opened.enter_context(path.open("rb")), file.name, size=path.stat().st_size)
                request.FILES.appendlist(file.field, content)
            request.answer()
    except Busy:
        raise
    except UserError as error:
        held.refusal = str(error)
    except (OperationalError, InterfaceError):
        raise
    except Exception:  # or it would keep every later filing waiting
        logger.exception("Held filing %s failed", held.token)
        held.refusal = "Se ha producido un error inesperado. Avise a un administrador."
    if spent := SpentToken.objects.filter(token=held.token, user=user).first():  # perhaps by another server
        held.filed_at_url, held.messages, held.refusal = spent.next_url, request.messages, ""
        held.fields, held.files, held.typed = {}, [], []
    else:
        held.refusal = held.refusal or "El formulario ya no se puede presentar."
        summary = f"{held.label}: llegó con la base de datos ocupada, y no ha podido registrarse. {held.refusal}"
        audit.record(user, "filing.refused", user, summary, arrived_at=held.arrived_at.isoformat())
    held.save()


@contextmanager
def keeping_time(user: User, request_sha256: str) -> Iterator[None]:
    """For a program, which sends again by itself: the same request then counts from its first attempt."""
    note = _folder() / f"{user.pk}-{request_sha256}.time"
    try:
        arrived_at = datetime.fromisoformat(note.read_text())
    except FileNotFoundError:
        arrived_at = arrival.now()
    try:
        with arrival.at(arrived_at):
            yield
    except Busy:
        if not note.exists():
            files.write_at(note, arrived_at.isoformat().encode())
        raise
    note.unlink(missing_ok=True)


def forget_old() -> None:
    waiting = {held.path for held in filings() if held.is_waiting}
    for path in files.older_than(KEPT_FOR, _folder().glob("*")):
        if path not in waiting:
            path.unlink(missing_ok=True)
