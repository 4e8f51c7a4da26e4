"""Files of the store that no row names: a refused form's, or those of a job that failed.

They are set aside for a week before they are deleted, and come back if a row names them meanwhile. So a server that
was started for a while on the wrong database loses nothing.
"""

import os
import shutil
from contextlib import suppress
from datetime import timedelta

from django.conf import settings

from baremo.core import files, held
from baremo.core.models import StoredFile

SET_ASIDE_FOR = timedelta(days=7)


def sweep() -> None:
    aside = settings.DATA_DIR / "orphans"
    old = list(files.older_than(files.ABANDONED_AFTER, settings.FILES_DIR.glob("??/*")))
    named = set(StoredFile.objects.values_list("sha256", flat=True))
    named |= {file.sha256 for filing in held.filings() for file in filing.files}
    aside.mkdir(exist_ok=True)
    # Its age is asked again: the same bytes may have been sent while the rows were being read.
    for path in files.older_than(files.ABANDONED_AFTER, (path for path in old if path.name not in named)):
        with suppress(FileNotFoundError):
            os.utime(shutil.move(path, aside / path.name))
    for path in aside.glob("*"):
        if path.name in named:
            home = StoredFile(sha256=path.name).path
            home.parent.mkdir(exist_ok=True)
            shutil.move(path, home)
    for path in files.older_than(SET_ASIDE_FOR, aside.glob("*")):
        path.unlink(missing_ok=True)
