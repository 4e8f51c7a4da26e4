"""Stores the demo as this release's archive: `python -m tests.stored.make`. Earlier releases' archives stay."""

import io
import os
import shutil
import tempfile
import tomllib
from pathlib import Path

import django
from reportlab.pdfgen.canvas import Canvas

HERE = Path(__file__).resolve().parent


def placeholder(*arguments, **options):
    """Real PDFs would be nine tenths of the archive, and to the store they are only bytes."""
    page = Canvas(io.BytesIO(), invariant=True)
    page.drawString(72, 720, "Documento sintético")
    return page.getpdfdata()


def make(folder):
    os.environ.update(BAREMO_DATA_DIR=str(folder), BAREMO_DEMO="1", DATABASE_URL="", REDIS_URL="")
    os.environ.update(DJANGO_SETTINGS_MODULE="baremo.config.settings", EMAIL_URL="dummymail://")
    from baremo.core.output import pdf

    pdf.render_pdf = placeholder
    django.setup()
    from baremo.core.backups import back_up
    from baremo.core.management.base import prepare_database
    from baremo.demo.loading import load

    django.conf.settings.JOB_RUNNER = "inline"
    prepare_database()
    stopped = load()
    assert not stopped, stopped
    back_up(folder / "new.zip")
    version = tomllib.loads((HERE.parent.parent / "pyproject.toml").read_text())["project"]["version"]
    return shutil.copyfile(folder / "new.zip", HERE / f"{version}.zip")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        archive = make(Path(scratch))
    print(f"{archive}: {archive.stat().st_size // 1024} kB")
