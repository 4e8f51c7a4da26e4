"""The signatures of what parties file. A job checks them afterwards, so a failed check never refuses a filing."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

from django.utils import timezone
from msgspec import to_builtins

from baremo.core import arrival, jobs
from baremo.core.audit import subject_of
from baremo.core.models import SignatureCheck, StoredFile, User
from baremo.core.scanning import gate

JOB = "signatures"
_SIGNABLE = (".pdf", ".xsig", ".xml", ".csig", ".p7m", ".p7s")
_READ_UNDER_THE_LOCK = 10 * 2**20


def check_later(user: User, file: StoredFile) -> None:
    """For use inside a service, with a file that has just been saved."""
    if Path(file.name).suffix.lower() in _SIGNABLE and not _is_plainly_unsigned(file):
        _enqueue(user, file, arrival.now())


def _is_plainly_unsigned(file: StoredFile) -> bool:
    """Most PDFs are, and a job for each would take three more turns at the write lock on a hearing's last day."""
    if file.size > _READ_UNDER_THE_LOCK or not file.name.lower().endswith(".pdf"):
        return False
    with suppress(OSError):
        return b"/ByteRange" not in file.path.read_bytes()
    return False


def check_again(user: User) -> None:
    """After the trusted authorities change. A valid signature stays so."""
    for earlier in SignatureCheck.objects.select_related("file"):
        if not all(verdict.is_valid for verdict in earlier.verdicts):
            _enqueue(user, earlier.file, earlier.arrived_at)


def _enqueue(user: User, file: StoredFile, arrived_at: datetime) -> None:
    jobs.enqueue(user, JOB, subject_of(file), f"Firmas de {file.name}", "/", file=file.pk, at=arrived_at.isoformat())


@jobs.handler(JOB)
def check(run: jobs.Run) -> None:
    from baremo.core.signing import checking

    file = StoredFile.objects.get(pk=run.job.arguments["file"])
    arrived_at = datetime.fromisoformat(run.job.arguments["at"])
    found = checking.check(gate.cleared(file).read_bytes(), arrived_at)

    def store() -> str:
        if found:
            outcome = {"arrived_at": arrived_at, "checked_at": timezone.now(), "found": to_builtins(found)}
            SignatureCheck.objects.update_or_create(file=file, defaults=outcome)
        return "/"

    run.finish(store)
