"""The last failure of the seal and of the timestamp authority, kept in files so that noting one waits for no lock."""

import logging
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from django.conf import settings

from baremo.core import files
from baremo.core.errors import UserError

logger = logging.getLogger(__name__)
SEAL, AUTHORITY = "seal", "authority"


class Trouble(NamedTuple):
    at: datetime
    text: str


def _path(part: str) -> Path:
    return settings.DATA_DIR / "signing" / part


def note(part: str, text: str) -> None:
    logger.warning("The %s failed: %s", part, text)
    with suppress(UserError):
        files.write_at(_path(part), text.encode())


def clear(part: str) -> None:
    _path(part).unlink(missing_ok=True)


def last(part: str) -> Trouble | None:
    """None if it has worked since."""
    with suppress(FileNotFoundError):
        return Trouble(datetime.fromtimestamp(_path(part).stat().st_mtime, UTC), _path(part).read_text())
    return None
