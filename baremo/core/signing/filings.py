"""The signatures of what parties file. A job checks them afterwards, so a failed check never refuses a filing."""

from datetime import datetime
from pathlib import Path

from django.utils import timezone
from msgspec import to_builtins

from baremo.core import arrival, jobs
from baremo.core.audit import subject_of
from baremo.core.models import SignatureCheck, StoredFile, User
from baremo.core.scanning import gate
from baremo.core.signing.verdicts import Verdict

JOB = "signatures"
_SIGNABLE = (".pdf", ".xsig", ".xml", ".csig", ".p7m", ".p7s")


def check_later(user: User, file: StoredFile) -> None:
    """For use inside a service, with a file that has just been saved."""
    if Path(file.name).suffix.lower() in _SIGNABLE:
        _enqueue(user, file, arrival.now())


def check_again(user: User) -> None:
    """After the trusted authorities change. A valid signature stays so."""
    for earlier in SignatureCheck.objects.select_related("file"):
        if not all(verdict.is_valid for verdict in earlier.verdicts):
            _enqueue(user, earlier.file, earlier.arrived_at)


def _enqueue(user: User, file: StoredFile, arrived_at: datetime) -> None:
    jobs.enqueue(user, JOB, subject_of(file), f"Firmas de {file.name}", "/", file=file.pk, at=arrived_at.isoformat())


def _verdicts_of(content: bytes, at: datetime) -> list[Verdict]:
    if content.startswith(b"%PDF-") and b"/ByteRange" not in content:
        return []  # most are unsigned, and need none of the libraries
    from baremo.core.signing import checking

    return checking.check(content, at)


@jobs.handler(JOB)
def check(run: jobs.Run) -> None:
    file = StoredFile.objects.get(pk=run.job.arguments["file"])
    arrived_at = datetime.fromisoformat(run.job.arguments["at"])
    found = _verdicts_of(gate.cleared(file).read_bytes(), arrived_at)

    def store() -> str:
        if found:
            outcome = {"arrived_at": arrived_at, "checked_at": timezone.now(), "found": to_builtins(found)}
            SignatureCheck.objects.update_or_create(file=file, defaults=outcome)
        return "/"

    run.finish(store)
