import io
import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import docx
import pytest
from django.db import connection
from docx.text.paragraph import Paragraph
from docx.text.run import Run
from pypdfium2 import PdfDocument

from baremo.core.models import IssuingBody

ROOT = Path(__file__).resolve().parent.parent
EXTRACT = ROOT / "baremo" / "demo" / "data"


def program(*names):
    """The path of a program. Its absence skips the test, except in CI, which installs it."""
    for name in names:
        if found := shutil.which(name):
            return found
    if os.environ.get("CI"):
        pytest.fail(f"{names[0]} is not installed")
    pytest.skip(f"{names[0]} is not installed")


def reference_data(folder):
    """Other people's files, which are kept beside the checkout. Their absence skips the test, except in CI."""
    if not (path := ROOT.parent / "shared" / "data" / folder).exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"the reference data in {folder} are absent")
    return path


def baremo(*arguments, root=ROOT, **environment):
    """Run a command in a process of its own."""
    inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    return subprocess.run(
        [sys.executable, root / "manage.py", *map(str, arguments)],
        capture_output=True,
        text=True,
        env=inherited | environment,
        timeout=600,
        check=False,
    )


def pdf_text(content):
    with PdfDocument(content) as pages:
        text = " ".join(page.get_textpage().get_text_bounded() for page in pages)
    return " ".join(text.replace("\x02", "-").split())  # its sign for a hyphen at the end of a line


def at_once(*actions):
    """Run each action in a thread with its own connection, all released together. Returns results or errors."""
    barrier = threading.Barrier(len(actions))

    def perform(action):
        barrier.wait()
        try:
            return action()
        except Exception as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(perform, actions))


def tamper(statement, *values):
    """Change the database behind the application's back."""
    with connection.cursor() as cursor:
        cursor.execute(statement, values)


def body(response):
    return b"".join(response.streaming_content) if response.streaming else response.content


def name_signatories():
    IssuingBody(president="Presidencia sintética", secretary="Secretaría sintética").save()


def doubts_in(response):
    return [doubt.text for doubt in response.context["review"].doubts]


def confirm(client, address, data=None):
    """Send a check page's form with every doubt that it shows acknowledged."""
    review = client.get(address).context.get("review")
    ticks = {"acknowledged": [doubt.key for doubt in review.doubts], "reviewed": review.fingerprint}
    return client.post(address, {**(data or {}), **ticks}, follow=True)


def saved_by_libreoffice(content, folder):
    """A DOCX after LibreOffice has opened it and saved it in its own way."""
    (folder / "borrador.docx").write_bytes(content)
    command = [program("soffice"), f"-env:UserInstallation=file://{folder}/profile", "--headless", "--convert-to"]
    subprocess.run(
        [*command, "docx:MS Word 2007 XML", "--outdir", folder / "out", folder / "borrador.docx"],
        check=True,
        timeout=180,
    )
    return (folder / "out" / "borrador.docx").read_bytes()


def edited_in_word(content, edit):
    document = docx.Document(io.BytesIO(content))
    edit(document)
    document.save(saved := io.BytesIO())
    return saved.getvalue()


def run_with(document, text):
    return next(
        Run(found, Paragraph(found.getparent(), document))
        for found in document.element.xpath("//w:r")
        if text in found.text
    )
