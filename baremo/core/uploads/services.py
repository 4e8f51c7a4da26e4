from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from itertools import repeat

from msgspec import Raw

from baremo.core import arrival, audit, files, jobs, row_seals
from baremo.core.access import require
from baremo.core.db import insert_rows, next_number, next_registry_number, writes
from baremo.core.digests import canonical_text, digest_of_rows
from baremo.core.errors import Infected, UserError
from baremo.core.garbage import collector_paused
from baremo.core.intake import DecimalMark, Problem, Reading, read_table
from baremo.core.jobs import pieces
from baremo.core.models import Attachment, Job, Party, StoredFile, Upload, UploadRow, User
from baremo.core.output.delimited import table_csv
from baremo.core.output.tables import Heading, Table
from baremo.core.scanning import gate
from baremo.core.signing import filings
from baremo.core.text import identity
from baremo.core.uploads.kinds import KINDS, Review, UploadKind
from baremo.core.uploads.understood import understood

SHOWN_ON_SCREEN = 200
Attached = Sequence[tuple[str, StoredFile]]


def may_change(user: User, upload: Upload) -> bool:
    return user.may_act_for(upload.party) if upload.party else user.is_officer


@writes
def receive(
    user: User,
    kind: UploadKind,
    year: int,
    subject: str,
    file: StoredFile,
    *,
    party: Party | None = None,
    mark: DecimalMark | None = None,
    attachments: Attached = (),
    checked_by: Job | None = None,
) -> Upload:
    """Keep the file and queue its check, unless a job that is running will `check_within` itself."""
    upload = Upload(kind=kind.key, year=year, subject=subject, party=party, uploaded_by=user, job=checked_by)
    upload.uploaded_at = checked_by.created_at if checked_by else arrival.now()
    require(may_change(user, upload))
    upload.file, upload.decimal_mark = files.saved(file), mark or ""
    upload.save()
    summary = f"Recibido el fichero «{file.name}» ({kind.label.lower()}, {year})"
    attached = _store_attachments(user, upload, attachments)
    audit.record(user, "upload.received", subject, summary, upload=upload.pk, sha256=file.sha256, attached=attached)
    if checked_by is None:
        _queue_check(user, upload)
    return upload


@writes
def choose_mark(user: User, upload: Upload, mark: DecimalMark) -> None:
    require(may_change(user, upload))
    upload.refresh_from_db()
    if upload.state != Upload.State.ASKING:
        raise UserError("Este fichero ya no espera el separador decimal.")
    upload.state, upload.decimal_mark = Upload.State.PENDING, mark
    audit.record(user, "upload.mark", upload.subject, f"Separador decimal de «{upload.file.name}»: {mark}")
    _queue_check(user, upload)


@writes
def attach(user: User, upload: Upload, attachments: Attached) -> None:
    require(may_change(user, upload))
    if not (upload.is_accepted and KINDS[upload.kind].takes_attachments):
        raise UserError("Este envío no admite documentos adjuntos.")
    attached = _store_attachments(user, upload, attachments)
    audit.record(user, "upload.attached", upload.subject, f"Documentos añadidos a {upload.receipt}", attached=attached)


@writes
def enter(user: User, kind: UploadKind, year: int, subject: str, rows: Sequence[dict[str, str]]) -> Upload:
    """Rows typed into a form become a file, and a version like any other."""
    require(user.is_officer)
    schema = kind.schema(year)
    content = schema.write(rows)
    file = files.write(f"{schema.name}-introducido-a-mano.csv", content)
    upload = Upload.objects.create(
        kind=kind.key, year=year, subject=subject, file=files.saved(file), uploaded_by=user, decimal_mark="punto"
    )
    reading = read_table(content, schema, DecimalMark.POINT)
    review = kind.review(upload, reading)
    if reading.problems:
        raise UserError(" ".join(problem.message for problem in reading.problems))
    insert_rows(*_rows_to_store(upload, reading))
    _conclude(upload, reading, review, _full_report(reading, review))
    return upload


@writes
def enter_row(
    user: User,
    kind: UploadKind,
    year: int,
    subject: str,
    *,
    current: Upload | None,
    was_seen: bool,
    number: int | None,
    row: dict[str, str] | None,
) -> Upload:
    """A new version with one row added (no `number`), changed, or removed (no `row`).

    `was_seen` says whether `current` is the version that the officer had on screen.
    """
    if not was_seen:
        raise UserError("Los datos han cambiado mientras tanto. Vuelva a abrirlos y repita el cambio.")
    row_seals.require_intact([current] if current else [])
    held = dict(current.rows.order_by("number").values_list("number", "cells")) if current else {}
    rows = [cells for cells in (held | {number or 0: row}).values() if cells]
    if not rows and not kind.schema(year).may_be_empty:
        raise UserError("Es la única fila. Para quitarla, retire el envío o sustitúyalo por otro.")
    return enter(user, kind, year, subject, rows)


def _store_attachments(user: User, upload: Upload, attachments: Attached) -> list[str]:
    for kind, file in attachments:
        Attachment.objects.create(
            upload=upload, kind=kind, file=files.saved(file), added_by=user, added_at=arrival.now()
        )
        filings.check_later(user, file)
    return [file.sha256 for _, file in attachments]


def _queue_check(user: User, upload: Upload) -> None:
    title = f"Comprobación de «{upload.file.name}»"
    upload.job = jobs.enqueue(
        user, "upload", upload.subject, title, upload.get_absolute_url(), owner=upload.party, upload=upload.pk
    )
    upload.save()


@jobs.handler("upload")
def check(run: jobs.Run) -> None:
    run.finish(_checked(run, Upload.objects.get(pk=run.job.arguments["upload"])))


def check_within(run: jobs.Run, upload: Upload) -> None:
    """One of several that a job checks in turn, each with the earlier ones in force."""
    conclude = _checked(run, upload)

    @writes
    def store() -> None:
        run.confirm()
        conclude()

    store()


@collector_paused()
def _checked(run: jobs.Run, upload: Upload) -> Callable[[], str]:
    """Returns what stores the outcome."""
    kind = KINDS[upload.kind]
    try:
        gate.cleared(upload.file)
    except Infected as error:
        return partial(_reject, upload, str(error))
    run.report(10, "Leyendo el fichero")
    mark = DecimalMark(upload.decimal_mark) if upload.decimal_mark else None
    reading = kind.read(upload, mark, lambda done: run.report(10 + int(40 * done), "Leyendo el fichero"))
    run.report(50, "Comprobando las filas")
    review = kind.review(upload, reading)
    report = _full_report(reading, review)
    run.report(70, "Guardando")
    pieces.discard(upload.rows.all(), run)  # an earlier attempt's
    rows = None if reading.problems else _rows_to_store(upload, reading)
    if rows and pieces.needs_pieces(count := len(reading.rows)):
        pieces.write(run, rows, lambda written: run.report(70 + 25 * written // count, "Guardando"))
        rows = None

    def store() -> str:
        if rows:
            insert_rows(*rows)
        return _conclude(upload, reading, review, report)

    return store


def _reject(upload: Upload, why: str) -> str:
    upload.state, upload.error_count = Upload.State.REJECTED, 1
    upload.report = {"errors": [asdict(Problem(why))], "warnings": [], "notices": [], "summary": []}
    upload.save()
    audit.record(upload.uploaded_by, "upload.checked", upload.subject, why, upload=upload.pk, sha256=upload.file.sha256)
    return upload.get_absolute_url()


def discard_abandoned_rows() -> None:
    """Those that a check wrote in pieces before it failed."""
    abandoned = Upload.objects.filter(state=Upload.State.PENDING, job__state=Job.State.FAILED)
    pieces.discard(UploadRow.objects.filter(upload__in=abandoned))


def _conclude(upload: Upload, reading: Reading, review: Review, full_report: StoredFile | None) -> str:
    kind = KINDS[upload.kind]
    upload.sheet = reading.sheet[:200]
    upload.error_count, upload.warning_count = len(reading.problems), len(review.warnings)
    upload.full_report = files.saved(full_report) if full_report else None
    upload.report = {
        "errors": [asdict(problem) for problem in reading.sorted_problems()[:SHOWN_ON_SCREEN]],
        "warnings": [asdict(warning) for warning in review.warnings[:SHOWN_ON_SCREEN]],
        "notices": reading.notices,
        "summary": [] if reading.problems else review.summary,
    }
    if reading.problems:
        only_the_mark = reading.needs_decimal_mark and len(reading.problems) == 1
        upload.state = Upload.State.ASKING if only_the_mark else Upload.State.REJECTED
        summary = f"«{upload.file.name}»: {upload.get_state_display().lower()}"
    else:
        upload.report["understood"] = understood(upload, reading)
        kind.accept(upload, reading)
        upload.state = Upload.State.ACCEPTED
        upload.version = next_number(f"upload:{upload.kind}:{upload.year}:{upload.subject}")
        upload.receipt = next_registry_number(upload.uploaded_at)
        upload.row_count = kind.row_count(reading)
        summary = f"{kind.label} de {upload.year}: aceptada la versión {upload.version} ({upload.receipt})"
    upload.save()
    audit.record(
        upload.uploaded_by, "upload.checked", upload.subject, summary, upload=upload.pk, sha256=upload.file.sha256
    )
    return upload.get_absolute_url()


def _rows_to_store(upload: Upload, reading: Reading) -> pieces.Rows:
    """It also sets the upload's digest of them."""
    schema, values = KINDS[upload.kind].schema_for(upload), [row.values for row in reading.rows]
    keys = map(identity, map(" ".join, zip(*schema.key_columns(values), strict=True))) if schema.unique else repeat("")
    texts = map(canonical_text, map(schema.dump, values))
    rows = list(zip((row.number for row in reading.rows), keys, texts, strict=False))
    upload.rows_sha256 = digest_of_rows((number, key, Raw(cells)) for number, key, cells in rows)
    return pieces.Rows(UploadRow, ["upload", "number", "key", "cells"], ((upload.pk, *row) for row in rows))


def _full_report(reading: Reading, review: Review) -> StoredFile | None:
    findings: list[tuple[str, Problem]] = [("Error", problem) for problem in reading.sorted_problems()]
    findings += [("Aviso", warning) for warning in review.warnings]
    if not findings:
        return None
    headings = [Heading(label) for label in ("Tipo", "Fila", "Columna", "Valor", "Qué ocurre y qué hacer")]
    rows = [(level, str(found.row or ""), found.column, found.value, found.message) for level, found in findings]
    return files.write("informe-de-comprobacion.csv", table_csv(Table("Informe", headings, rows)))
