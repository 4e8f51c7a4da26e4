"""Filing an allegation: from then on it never changes."""

from datetime import date

from baremo.allegations.claims import Request
from baremo.allegations.documents import content_of, receipt_pdf
from baremo.allegations.models import Allegation, Claim, Receipt
from baremo.allegations.services.drafting import (
    begin_drafting,
    check_size,
    require_comments_open,
    require_filings_open,
    vet_claims,
)
from baremo.cases.models import Document, Visibility
from baremo.cases.services.acts import file_document, log, tell_officer, verification_code
from baremo.core import arrival, files, jobs
from baremo.core.audit import subject_of
from baremo.core.db import next_registry_number, writes
from baremo.core.digests import digest_of
from baremo.core.errors import UserError
from baremo.core.models import Holiday, Job, StoredFile, User
from baremo.core.signing.sealing import sealed


@writes
def file_allegation(user: User, allegation: Allegation, *, declares_none: bool = False) -> Job:
    """The filing stands from this transaction. The job that it returns only renders the receipt."""
    begin_drafting(user, allegation)
    case = allegation.case
    require_filings_open(case)
    if allegation.is_comment:
        require_comments_open(user, case)
        check_size(allegation)
    _check_content(allegation, declares_none)
    allegation.declares_none, allegation.filed_at = declares_none, arrival.now()
    # Ley 39/2015 art. 31.2.b: what is filed on a non-business day counts on the next business day.
    allegation.counted_on = Holiday.calendar().on_or_after(allegation.received_on_paper or arrival.today())
    allegation.is_late = allegation.counted_on > (allegation.last_day or date.max)
    allegation.registry_number = next_registry_number()
    allegation.sha256 = digest_of(content_of(allegation))
    allegation.save()
    for evidence in allegation.evidence.select_related("file"):
        title = f"Adjunto del escrito {allegation.registry_number}: {evidence.file.name}"
        _file(allegation, title, evidence.file, is_public=not evidence.is_confidential)
    what = "declara que no tiene alegaciones" if declares_none else "presenta alegaciones"
    summary = (
        f"{allegation.shown_sender} {what} ({allegation.registry_number}{', fuera de plazo' * allegation.is_late})"
    )
    log(user, case, "allegation.filed", summary, shown_to=allegation.party, sha256=allegation.sha256)
    if user != case.officer:
        tell_officer(case, "ha llegado un escrito", allegation.get_absolute_url())
    return queue_receipt(user, allegation)


def queue_receipt(user: User, allegation: Allegation) -> Job:
    title, url = f"Justificante de {allegation.registry_number}", allegation.get_absolute_url()
    return jobs.enqueue(
        user, "receipt", subject_of(allegation), title, url, owner=allegation.party, allegation=allegation.pk
    )


def _check_content(allegation: Allegation, declares_none: bool) -> None:
    has_points = allegation.points.exists()
    if declares_none and has_points:
        raise UserError("El escrito tiene puntos. Quítelos si quiere declarar que no tiene alegaciones.")
    if not (declares_none or has_points or allegation.evidence.exists()):
        raise UserError("Suba su escrito, añada al menos un punto, o declare que no tiene alegaciones.")
    if claims := [Request.of(claim) for claim in Claim.objects.filter(point__allegation=allegation)]:
        _, problems = vet_claims(allegation, claims)
        if problems:
            raise UserError(" ".join(map(str, problems)))


def _file(allegation: Allegation, title: str, file: StoredFile, *, is_public: bool = False, code: str = "") -> Document:
    visibility = Visibility.PUBLIC if is_public else Visibility.OWNER
    fields = {"visibility": visibility, "party": allegation.party, "code": code}
    return file_document(allegation.author, allegation.case, Document.Kind.FILING, title, file, **fields)


@jobs.handler("receipt")
def issue_receipt(run: jobs.Run) -> None:
    allegation, code = Allegation.objects.get(pk=run.job.arguments["allegation"]), verification_code()
    run.report(20, "El escrito ya está presentado. Componiendo su justificante")
    file = files.write(f"justificante-{allegation.registry_number}.pdf", sealed(receipt_pdf(allegation, code)))

    def store() -> str:
        if not Receipt.objects.filter(allegation=allegation).exists():
            title = f"Escrito {allegation.registry_number}, con su justificante"
            Receipt.objects.create(allegation=allegation, document=_file(allegation, title, file, code=code))
            log(run.job.requested_by, allegation.case, "allegation.receipt", title, revises=False, sha256=file.sha256)
        return allegation.get_absolute_url()

    run.finish(store)
