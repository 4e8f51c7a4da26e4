"""How much an account may upload in 30 days. Refused files count too, since they stay on disk until they are swept.

The count is kept in files, so that a busy database cannot cost a filing its turn.
"""

from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils import timezone

from baremo.core import files
from baremo.core.formatting import number
from baremo.core.models import User

PERIOD = timedelta(days=30)


def _folder() -> Path:
    return settings.DATA_DIR / "quota"


def used_by(user: User) -> int:
    since = f"{user.pk}-{timezone.localdate() - PERIOD}"
    days = (day for day in _folder().glob(f"{user.pk}-*") if day.name > since)
    return sum(int(size) for day in days for size in day.read_text().split())


def charge(user: User, received: Sequence[Any]) -> None:
    """Count a form's files, or else give each a `refusal`, which its form field raises."""
    if not (size := sum(file.size for file in received)):
        return
    most = settings.QUOTA_BYTES if user.is_regulator or user.represented else settings.PUBLIC_QUOTA_BYTES
    if used_by(user) + size > most:
        for file in received:
            file.refusal = (
                f"Con este envío su cuenta pasaría de los {number(most // 2**20)} MB que puede subir en "
                f"{PERIOD.days} días. Envíe menos, o pida a un administrador que amplíe el límite."
            )
        return
    with suppress(OSError):  # a full disk is reported when the file itself is written
        _folder().mkdir(exist_ok=True)
        with (_folder() / f"{user.pk}-{timezone.localdate()}").open("a") as day:
            day.write(f"{size}\n")


def forget_old() -> None:
    for day in files.older_than(2 * PERIOD, _folder().glob("*")):
        day.unlink(missing_ok=True)
