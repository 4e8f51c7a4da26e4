"""Loading all of an expediente's files in one step. Each then becomes an upload like any other."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from django.urls import reverse

from baremo.cases.models import Case
from baremo.cases.services.acts import begin_editing, log
from baremo.core import files, jobs
from baremo.core.audit import subject_of
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import listing
from baremo.core.garbage import collector_paused
from baremo.core.intake import DecimalMark, Reading, read_table
from baremo.core.intake.layout import IGNORED_COLUMN
from baremo.core.intake.recognition import recognise
from baremo.core.models import Job, Party, StoredFile, Upload, User
from baremo.core.scanning import gate
from baremo.core.text import fold
from baremo.core.uploads import services as uploads
from baremo.core.uploads.kinds import UploadKind
from baremo.remuneration.transmission.intake.corrections import CORRECTIONS
from baremo.remuneration.transmission.intake.inventory import COMPANY
from baremo.remuneration.transmission.selectors import inputs
from baremo.remuneration.transmission.services.uploads import INVENTORY_KIND, case_files, owner_field

JOB = "case_files"
MOST_FILES = 40
_PROBLEMS_SHOWN = 10


class _Part(NamedTuple):
    kind: UploadKind
    file: StoredFile
    mark: DecimalMark | None
    party: Party | None = None


@writes
def start_loading(user: User, case: Case, sent: Sequence[StoredFile], mark: DecimalMark | None = None) -> Job:
    begin_editing(user, case)
    if not 1 <= len(sent) <= MOST_FILES:
        raise UserError(f"Elija entre 1 y {MOST_FILES} ficheros.")
    kept = [files.saved(file) for file in sent]
    summary = f"Se envían, para cargarlos juntos, {listing(f'«{file.name}»' for file in kept)}"
    log(user, case, "transmission.loading", summary, sha256=[file.sha256 for file in kept])
    back = reverse("transmission:load_files", args=[case.pk])
    title, chosen = f"Carga de los ficheros de {case}", [file.pk for file in kept]
    return jobs.enqueue(user, JOB, case.subject, title, back, case=case.pk, files=chosen, mark=mark or "")


@jobs.handler(JOB)
def load(run: jobs.Run) -> None:
    """Nothing is received unless every file can be read. An attempt that follows a lost one checks what is left."""
    case, user = Case.objects.get(pk=run.job.arguments["case"]), run.job.requested_by
    received = Upload.objects.filter(job=run.job).order_by("pk")
    if not received.exists():
        parts = _parts(run, case)

        @writes
        def receive() -> None:
            run.confirm()
            begin_editing(user, case)
            for kind, file, mark, party in parts:
                subject = subject_of(party) if party else case.subject
                uploads.receive(user, kind, case.year, subject, file, party=party, mark=mark, checked_by=run.job)

        receive()
    for upload in received.filter(state=Upload.State.PENDING):
        uploads.check_within(run, upload)
    run.finish(lambda: run.job.next_url)


@collector_paused()
def _parts(run: jobs.Run, case: Case) -> list[_Part]:
    """Inventories go first and corrections next, since the other files cite their codes."""
    kinds = [INVENTORY_KIND, *sorted(case_files(case.year), key=lambda kind: kind.key != CORRECTIONS.name)]
    schemas = {kind.key: kind.schema(case.year) for kind in kinds}
    inventory = schemas[INVENTORY_KIND.key]
    schemas[inventory.name] = inventory.with_columns(replace(inventory.by_name[COMPANY.name], field=owner_field()))
    mark = DecimalMark(run.job.arguments["mark"]) if run.job.arguments["mark"] else None
    parts: list[_Part] = []
    refusals: list[str] = []
    for file in StoredFile.objects.filter(pk__in=run.job.arguments["files"]).order_by("pk"):
        run.report(5, f"Leyendo «{file.name}»")
        path = gate.cleared(file)
        try:
            schema = recognise(content := path.read_bytes(), file.name, list(schemas.values()))
            reading = _sound(read_table(content, schema, mark, name=file.name))
            kind = next(kind for kind in kinds if kind.key == schema.name)
            parts += _inventories(file, reading, mark, case) if kind is INVENTORY_KIND else [_Part(kind, file, mark)]
        except UserError as error:
            refusals.append(str(error))
    for (label, party), count in Counter((part.kind.label, part.party) for part in parts).items():
        if count > 1:
            refusals.append(f"Hay {count} ficheros de «{label}»{f' de {party.key}' if party else ''}. Deje solo uno.")
    if refusals:
        raise UserError("\n".join(["No se ha cargado ningún fichero.", *refusals]))
    return sorted(parts, key=lambda part: kinds.index(part.kind))


def _sound(reading: Reading) -> Reading:
    if problems := reading.sorted_problems():
        shown = [f"{reading.name}: {problem}" for problem in problems[:_PROBLEMS_SHOWN]]
        if left := problems[_PROBLEMS_SHOWN:]:
            shown.append(f"{reading.name}: y {len(left)} errores más. Envíelo por separado para verlos todos.")
        raise UserError("\n".join(shown))
    return reading


def _inventories(file: StoredFile, reading: Reading, mark: DecimalMark | None, case: Case) -> Iterator[_Part]:
    """A company can download its upload, so a file that holds several companies is split, and none gets it whole."""
    owners = {party.key: party for party in inputs.transmission_owners()}
    by_company = defaultdict(list)
    for row in reading.rows:
        by_company[row.values.get(COMPANY.name)].append(row)
    if set(by_company) == {None}:
        words = set(map(fold, re.split(r"[\W_]+", PurePath(file.name).stem)))
        if len(named := [key for key in owners if fold(key) in words]) != 1:
            raise UserError(f"{file.name}: no dice de qué empresa es. Añada la columna empresa, o su clave al nombre.")
        yield _Part(INVENTORY_KIND, file, mark, owners[named[0]])
    elif None in by_company:
        raise UserError(f"{file.name}: fila {by_company[None][0].number}: falta la empresa.")
    elif len(by_company) == 1:
        yield _Part(INVENTORY_KIND, file, mark, owners[reading.rows[0].values[COMPANY.name]])
    elif ignored := [notice for notice in reading.notices if notice.startswith(IGNORED_COLUMN)]:
        raise UserError(f"{file.name}: al repartirlo por empresas se perdería una columna. {' '.join(ignored)}")
    else:
        schema = INVENTORY_KIND.schema(case.year)
        for key, rows in by_company.items():
            own = files.write(f"inventario-{key}.csv", schema.write(schema.dump(row.values) for row in rows))
            yield _Part(INVENTORY_KIND, own, DecimalMark.POINT, owners[str(key)])
