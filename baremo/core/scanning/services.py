"""The queue of files to scan, and who hears of an infected one."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import timedelta

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from baremo.core import arrival, audit, background, jobs, mail
from baremo.core.access import require
from baremo.core.context import setting
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.models import Job, Role, Scan, StoredFile, User
from baremo.core.scanning import clamd, gate

RETRY_AFTER = timedelta(minutes=2)
"""For a file that a live daemon could not judge, so that it does not hold up the others."""
_SCAN_SECONDS = 300
_INFECTED = "El antivirus ha bloqueado un fichero"


@dataclass
class Delivery:
    """One form's or one API call's files."""

    sender: User
    scans: list[int] = field(default_factory=list)

    def shows_at(self, page: str) -> None:
        if self.scans:
            Scan.objects.filter(pk__in=self.scans).update(page=page)


_delivery: ContextVar[Delivery | None] = ContextVar("delivery", default=None)


@contextmanager
def delivered_by(sender: User) -> Iterator[Delivery]:
    delivery = Delivery(sender)
    with setting(_delivery, delivery):
        yield delivery


def enlist(file: StoredFile, *, is_private: bool) -> None:
    """For use inside the service that saves its row."""
    delivery = _delivery.get()
    sender = delivery.sender if delivery else None
    scan = Scan.objects.create(file=file, sender=sender, is_private=is_private, arrived_at=arrival.now())
    if delivery:
        delivery.scans.append(scan.pk)
    transaction.on_commit(scan_soon, robust=True)


def disclose(file: StoredFile) -> None:
    """For use inside a service that files what was in a draft."""
    if scan := Scan.objects.filter(file=file, is_private=True).first():
        scan.is_private = False
        scan.save()
        if delivery := _delivery.get():
            delivery.scans.append(scan.pk)
        if scan.is_infected:
            _tell_officers(scan)


def scan_soon() -> None:
    if gate.waiting().exists():
        background.soon("scanner", scan_waiting)
    resume_jobs()


def scan_waiting() -> None:
    """In order of arrival. Those left waiting when the scanner is unset go through, like any new file."""
    for scan in gate.waiting().exclude(retry_at__gt=timezone.now()).select_related("file").order_by("pk"):
        if not clamd.is_set():
            _conclude(scan, Scan.State.INFECTED if scan.finding else Scan.State.SKIPPED, scan.finding)
        elif clamd.fault():
            return
        else:
            _scan(scan)


def _scan(scan: Scan) -> None:
    try:
        with scan.file.path.open("rb") as content:
            finding = clamd.finding_in(content, _SCAN_SECONDS)
    except clamd.Unanswered as error:
        _put_off(scan, str(error))
    except OSError:
        _put_off(scan, "No se puede leer el fichero guardado.")
    else:
        _conclude(scan, Scan.State.INFECTED if finding else Scan.State.CLEAN, finding)


@writes
def _put_off(scan: Scan, trouble: str) -> None:
    gate.waiting().filter(pk=scan.pk).update(trouble=trouble, retry_at=timezone.now() + RETRY_AFTER)


@writes
def _conclude(scan: Scan, state: str, finding: str = "") -> None:
    scan.refresh_from_db()
    if scan.state != Scan.State.WAITING:  # another server was sooner
        return
    scan.state, scan.finding, scan.trouble, scan.scanned_at = state, finding[:200], "", timezone.now()
    scan.save()
    if scan.is_infected:
        audit.record(None, "file.infected", scan, f"{_INFECTED}: {scan.finding}", sha256=scan.file.sha256)
        body = f"{_INFECTED} que usted envió. Consta su llegada, pero nadie puede abrirlo. Envíe una copia limpia."
        mail.tell(filter(None, [scan.sender]), _INFECTED, body, reverse("core:scans"))
        if not scan.is_private:
            _tell_officers(scan)
    elif state == Scan.State.SKIPPED:
        summary = "Un fichero que esperaba pasa sin analizar: ya no hay antivirus"
        audit.record(None, "file.unscanned", scan, summary, sha256=scan.file.sha256)
    resume_jobs()


def _tell_officers(scan: Scan) -> None:
    officers = User.objects.filter(role=Role.OFFICER).exclude(pk=scan.sender_id or 0)
    mail.tell(officers, _INFECTED, f"{_INFECTED} recibido. Consta su llegada, y no se abre.", reverse("core:scans"))


def resume_jobs() -> None:
    ready = Job.objects.filter(awaited__isnull=False).exclude(awaited__scan__state=Scan.State.WAITING)
    if ready.exists():
        jobs.resume(ready)


@writes
def scan_again(user: User, scan: Scan) -> None:
    """After a limit was raised, or a signature that matched a harmless file was corrected."""
    require(user.is_administrator)
    scan.refresh_from_db()
    if not (clamd.is_set() and gate.unclean().filter(pk=scan.pk).exists()):
        raise UserError("Solo se analiza de nuevo, y con un antivirus configurado, un fichero que sigue retenido.")
    scan.state, scan.retry_at = Scan.State.WAITING, None
    scan.save()
    audit.record(user, "file.rescanned", scan, "Se pide analizar de nuevo un fichero", sha256=scan.file.sha256)
    transaction.on_commit(scan_soon, robust=True)
