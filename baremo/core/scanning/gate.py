"""What stands between a file from outside and whoever would read or serve it."""

import logging
from pathlib import Path
from typing import IO

from django.db.models import Q, QuerySet
from django.urls import reverse

from baremo.core.checks import Doubt
from baremo.core.errors import AwaitsScanner, Infected
from baremo.core.models import Scan, StoredFile, User
from baremo.core.scanning import clamd

logger = logging.getLogger(__name__)
_FORM_WAITS_SECONDS = 30


def cleared(file: StoredFile) -> Path:
    """Where to read a file that may have come from outside. A job that is told to wait goes on by itself later."""
    if file.pk is None and file.is_unscanned:
        with file.path.open("rb") as content:
            scan_at_once(file.name, content)
        file.is_unscanned = False
    elif error := objection_to(file):
        raise error
    return file.path


def objection_to(file: StoredFile) -> AwaitsScanner | Infected | None:
    """The same bytes are infected under any name, but wait only where they have just arrived."""
    if file.pk is None:
        return None
    scans = unclean().filter(Q(file=file) | Q(state=Scan.State.INFECTED, file__sha256=file.sha256))
    if infected := next((scan for scan in scans if scan.is_infected), None):
        return Infected(file.name, infected.finding)
    if scans:
        return AwaitsScanner(f"«{file.name}» está a la espera del antivirus. Se podrá abrir después.", file.pk)
    return None


def scan_at_once(name: str, content: IO[bytes]) -> None:
    """For a file that its form reads there and then, and so cannot wait."""
    if not clamd.is_set():
        return
    try:
        clamd.version()
        content.seek(0)
        finding = clamd.finding_in(content, _FORM_WAITS_SECONDS)
        content.seek(0)
    except clamd.Unanswered as error:
        raise AwaitsScanner(f"«{name}» no se puede leer sin analizarlo. {error} Inténtelo más tarde.") from error
    if finding:
        logger.warning("A form was refused for a file infected with %s", finding)
        raise Infected(name, finding)


def unclean() -> QuerySet[Scan]:
    return Scan.objects.filter(state__in=(Scan.State.WAITING, Scan.State.INFECTED))


def waiting() -> QuerySet[Scan]:
    return Scan.objects.filter(state=Scan.State.WAITING)


def doubts_about(file_ids: QuerySet) -> list[Doubt]:
    """A doubt and no bar: otherwise anyone could stop a decision with a file that the antivirus cannot judge."""
    text = "Hay ficheros a la espera del antivirus. Han llegado, pero no se han leído ni se han tenido en cuenta."
    return [Doubt(text, reverse("core:scans"))] if waiting().filter(file__in=file_ids).exists() else []


def version() -> list[tuple[int, str]]:
    """Plain data that changes whenever a file is held or let through."""
    return list(unclean().order_by("pk").values_list("pk", "state"))


def unclean_for(user: User) -> QuerySet[Scan]:
    """Staff do not learn of the files of a party's draft."""
    visible = Q(sender=user) | Q(is_private=False) if user.is_regulator else Q(sender=user)
    return unclean().filter(visible).select_related("file", "sender")
