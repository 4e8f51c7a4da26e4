from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.urls import reverse

from baremo.cases.decisions import CALCULATIONS
from baremo.cases.editions import COMPLETE, PUBLIC, Audience, Edition, Stage
from baremo.cases.models import Calculation, Case, Document, Visibility
from baremo.cases.procedures import Progress, Rendered, procedure_of
from baremo.cases.services.acts import begin_editing, file_document, log, verification_code
from baremo.cases.services.calculations import reporting
from baremo.cases.services.leaks import search_editions
from baremo.core import files, jobs
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.models import Job, Party, StoredFile, User
from baremo.core.output import pdf
from baremo.core.signing.sealing import sealed


@dataclass(frozen=True)
class Prepared:
    """A rendered file that is on disk and not yet in the expediente."""

    edition: Edition
    title: str
    file: StoredFile
    code: str


@writes
def add_document(
    user: User, case: Case, title: str, file: StoredFile, visibility: str, party: Party | None
) -> Document:
    begin_editing(user, case)
    if (visibility == Visibility.OWNER) != (party is not None):
        raise UserError("Indique un interesado si, y solo si, el documento es para el regulador y ese interesado.")
    document = file_document(user, case, Document.Kind.OTHER, title, file, visibility=visibility, party=party)
    log(
        user,
        case,
        "case.document",
        f"Se incorpora el documento {document.number}: {title}",
        revises=False,
        sha256=file.sha256,
    )
    return document


def prepare(
    case: Case,
    calculation: Calculation,
    stage: Stage,
    audiences: Sequence[Audience],
    progress: Progress,
    dated: date | None = None,
) -> list[Prepared]:
    CALCULATIONS.require_intact(calculation)
    editions = [
        Edition.of(case, calculation, stage, audience, dated, "" if stage is Stage.DRAFT else verification_code())
        for audience in audiences
    ]
    with pdf.transcripts() as transcripts:
        rendered = procedure_of(case).render(calculation, editions, progress)
    texts = (
        (edition, transcripts[part.content])
        for edition, parts in zip(editions, rendered, strict=True)
        for part in parts
        if part.content in transcripts
    )
    search_editions(case, texts)
    return [_written(edition, part) for edition, parts in zip(editions, rendered, strict=True) for part in parts]


def _written(edition: Edition, part: Rendered) -> Prepared:
    title, name, content, has_code = part
    code = edition.code if has_code else ""
    file = files.write(name, sealed(content) if code else content)
    return Prepared(edition, f"{title} ({edition.audience.label})", file, code)


def file_prepared(user: User, case: Case, prepared: Sequence[Prepared], revision: int) -> list[Document]:
    def visibility(edition: Edition) -> str:
        if edition.stage is Stage.DRAFT or edition.audience == COMPLETE:
            return Visibility.STAFF
        return Visibility.PUBLIC if edition.audience == PUBLIC else Visibility.OWNER

    return [
        file_document(
            user,
            case,
            item.edition.stage.value,
            item.title,
            item.file,
            visibility=visibility(item.edition),
            party=item.edition.audience.party,
            calculation=item.edition.calculation,
            code=item.code,
            revision=revision,
        )
        for item in prepared
    ]


@writes
def start_draft(user: User, calculation: Calculation, audience: Audience = COMPLETE, next_url: str = "") -> Job:
    require(user.is_officer or user.is_approver)
    case = calculation.case
    _require_undecided(case)
    return jobs.enqueue(
        user,
        "draft",
        case.subject,
        f"Borrador de {case} ({audience.label})",
        case.get_absolute_url(),
        calculation=calculation.pk,
        complete=audience.is_regulator,
        party=audience.party.pk if audience.party else None,
        then=next_url,
    )


def _require_undecided(case: Case) -> None:
    case.refresh_from_db()
    if case.has_ended:
        raise UserError("El expediente ha terminado y ya no admite borradores.")


@jobs.handler("draft")
def draft(run: jobs.Run) -> None:
    arguments, user = run.job.arguments, run.job.requested_by
    calculation = Calculation.objects.get(pk=arguments["calculation"])
    case = calculation.case
    revision = case.revision
    audience = Audience(arguments["complete"], Party.objects.filter(pk=arguments["party"]).first())
    run.report(2, "Comprobando el sello del cálculo")
    prepared = prepare(case, calculation, Stage.DRAFT, [audience], reporting(run, "Componiendo el documento"))

    def store() -> str:
        _require_undecided(case)
        hashes = [document.file.sha256 for document in file_prepared(user, case, prepared, revision)]
        summary = f"Borrador con el cálculo {calculation.number} ({audience.label})"
        log(user, case, "case.drafted", summary, revises=False, sha256=hashes)
        return arguments.get("then") or reverse("cases:documents", args=[case.pk])

    run.finish(store)
