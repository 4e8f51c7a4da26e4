"""Times the product's heavy paths on a synthetic inventory. Each runs in a new process, for its own peak memory."""

import io
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from django.conf import settings

from baremo.cases.models import Calculation, Document
from baremo.cases.services import calculations, documents, opening
from baremo.core import files
from baremo.core.errors import UserError
from baremo.core.formatting import number
from baremo.core.management.base import prepare_database
from baremo.core.models import Job, Party, Role, User
from baremo.core.parameters.tables import official_tables
from baremo.remuneration.transmission.intake.inventory import INVENTORY
from baremo.remuneration.transmission.models import InstallationFigures
from baremo.remuneration.transmission.procedure import TRANSMISSION
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.services import uploads
from baremo.remuneration.transmission.synthetic import synthetic_rows

YEAR = 2020


class Measurement(NamedTuple):
    seconds: float
    megabytes: int
    produced: str


def _inventory() -> Path:
    return settings.DATA_DIR / "inventario-sintetico.csv"


def _set_up(rows: int) -> Callable[[], str]:
    prepare_database()
    Party.objects.create(key="SINT", name="Empresa sintética", is_transmission_owner=True)
    opening.open_case(User.objects.create_user("benchmark", role=Role.OFFICER), TRANSMISSION, YEAR)
    _inventory().write_bytes(INVENTORY.write(synthetic_rows(rows, 1, "SINT", Parameters(official_tables(), YEAR))))
    return lambda: ""


def _upload_and_calculate(rows: int) -> Callable[[], str]:
    officer, party = User.objects.get(), Party.objects.get()
    uploads.send_inventory(officer, party, YEAR, files.write("inventario.csv", _inventory().read_bytes()))
    calculations.start_calculation(officer, party.cases.get())
    return lambda: f"{number(InstallationFigures.objects.count())} líneas selladas"


def _render(rows: int) -> Callable[[], str]:
    documents.start_draft(User.objects.get(), Calculation.objects.get())

    def produced() -> str:
        from pypdf import PdfReader

        content = Document.objects.get(file__name__endswith=".pdf").file.path.read_bytes()
        return f"{number(len(PdfReader(io.BytesIO(content)).pages))} páginas"

    return produced


PHASES = {
    "setup": ("", _set_up),
    "calculate": ("Del envío al resultado sellado", _upload_and_calculate),
    "render": ("PDF completo y anexo II en hoja de cálculo", _render),
}


def run_phase(phase: str, rows: int) -> None:
    """In the child process. Jobs run where they are queued, so the clock covers them."""
    settings.JOB_RUNNER = "inline"
    started = time.perf_counter()
    describe = PHASES[phase][1](rows)
    seconds, peak = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if failed := Job.objects.exclude(state=Job.State.DONE).first():
        raise UserError(failed.error)
    print(json.dumps(Measurement(seconds, peak // (2**20 if sys.platform == "darwin" else 2**10), describe())))


def measure(rows: int) -> dict[str, Measurement]:
    """Always on a scratch SQLite database, whatever the environment names."""
    inherited = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")}
    measured = {}
    with tempfile.TemporaryDirectory() as scratch:
        for phase, (label, _) in PHASES.items():
            program = f"import django; django.setup(); import {__name__} as b; b.run_phase({phase!r}, {rows})"
            child = subprocess.run(
                [sys.executable, "-c", program],
                env=inherited | {"BAREMO_DATA_DIR": scratch, "DJANGO_SETTINGS_MODULE": "baremo.config.settings"},
                cwd=settings.PACKAGE_DIR.parent,
                capture_output=True,
                text=True,
                check=False,
            )
            if child.returncode:
                raise UserError(f"La medición ha fallado:\n{child.stderr}")
            if label:
                measured[label] = Measurement(*json.loads(child.stdout))
    return measured
