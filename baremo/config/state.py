"""Where an instance keeps its state: never in the installed code."""

import os
import secrets
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path


def data_dir() -> Path:
    if chosen := os.environ.get("BAREMO_DATA_DIR"):
        return Path(chosen).expanduser().resolve()
    base = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    return base / ("baremo-demo" if os.environ.get("BAREMO_DEMO") == "1" else "baremo")


@cache
def stored_secret(path: Path) -> str:
    """Generated on first use. Of two processes that start together, the first to link its file wins."""
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text().strip()
