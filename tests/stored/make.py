"""Stores an archive of this release: `python -m tests.stored.make`, for the demo, or with `decisions` after it.

Earlier releases' archives stay.
"""

import io
import os
import shutil
import sys
import tempfile
import tomllib
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import django
import time_machine
from reportlab.pdfgen.canvas import Canvas

HERE = Path(__file__).resolve().parent


def placeholder(*arguments, **options):
    """Real PDFs would be nine tenths of the archive, and to the store they are only bytes."""
    page = Canvas(io.BytesIO(), invariant=True)
    page.drawString(72, 720, "Documento sintético")
    return page.getpdfdata()


def load_demo():
    from baremo.demo.loading import load

    stopped = load()
    assert not stopped, stopped


def load_decisions():
    from tests.stored.decisions import load

    with time_machine.travel(0) as clock:
        load(lambda *day: clock.move_to(datetime(*day, 12, tzinfo=ZoneInfo("UTC"))))


def make(folder, load, suffix):
    os.environ.update(BAREMO_DATA_DIR=str(folder), BAREMO_DEMO="1", DATABASE_URL="", REDIS_URL="")
    os.environ.update(DJANGO_SETTINGS_MODULE="baremo.config.settings", EMAIL_URL="dummymail://")
    from baremo.core.output import pdf

    pdf.render_pdf = placeholder
    django.setup()
    from baremo.core.backups import back_up
    from baremo.core.management.base import prepare_database

    django.conf.settings.JOB_RUNNER = "inline"
    prepare_database()
    load()
    back_up(folder / "new.zip")
    version = tomllib.loads((HERE.parent.parent / "pyproject.toml").read_text())["project"]["version"]
    return shutil.copyfile(folder / "new.zip", HERE / f"{version}{suffix}.zip")


if __name__ == "__main__":
    contents = (load_decisions, "-decisions") if sys.argv[1:] == ["decisions"] else (load_demo, "")
    with tempfile.TemporaryDirectory() as scratch:
        archive = make(Path(scratch), *contents)
    print(f"{archive}: {archive.stat().st_size // 1024} kB")
