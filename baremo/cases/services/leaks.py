"""No edition is issued with somebody else's secret in it, unless a reasoned release says that it is none."""

from collections.abc import Iterable, Sequence

from baremo.cases.editions import Edition, Stage
from baremo.cases.leaks import Leak, Secrets
from baremo.cases.models import Case, Document, DocumentText, FoundLeak, Release, Visibility, Withdrawal
from baremo.cases.services.acts import READING, log
from baremo.core import jobs
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import counted
from baremo.core.models import User
from baremo.core.output.pdf import text_of
from baremo.core.scanning import gate

_LISTED = 5
REMEDY = "Márquelo como confidencial, o libérelo con su motivo en «Redacción», «Buscar datos confidenciales»."


def search_editions(case: Case, texts: Iterable[tuple[Edition, str]]) -> None:
    """Notes what they leak, and refuses them if they are more than drafts, which stay with the regulator."""
    secrets, leaks, is_issued = Secrets(case), [], False
    for edition, text in texts:
        leaks += secrets.in_edition(text, edition.audience)
        is_issued = edition.stage is not Stage.DRAFT
    if leaks := list({leak.excerpt: leak for leak in reversed(leaks)}.values()):
        _note(case, leaks)
        if is_issued:
            raise UserError(" ".join(["No se ha emitido nada.", *map(str, leaks[:_LISTED]), REMEDY]))


@writes
def _note(case: Case, leaks: Sequence[Leak]) -> None:
    FoundLeak.objects.bulk_create(
        FoundLeak(case=case, revision=case.revision, excerpt=leak.excerpt, source=leak.source, audience=leak.audience)
        for leak in leaks
    )


@writes
def release(user: User, case: Case, excerpts: Sequence[str], reason: str) -> None:
    require(user.is_officer or user.is_approver)
    case.refresh_from_db()
    if case.has_ended:
        raise UserError("El expediente ha terminado y no admite cambios.")
    if not (excerpts and reason.strip()):
        raise UserError("Marque lo que se libera, e indique el motivo.")
    Release.objects.bulk_create(Release(case=case, excerpt=text, reason=reason, released_by=user) for text in excerpts)
    summary = f"{counted(len(excerpts), 'texto deja', 'textos dejan')} de tratarse como confidencial: {reason}"
    log(user, case, "case.released", summary, revises=False, excerpts=list(excerpts))


@writes
def withdraw(user: User, document: Document, reason: str) -> None:
    """At any time, since the harm goes on after the case has ended."""
    require(user.is_officer)
    is_public = Document.objects.filter(pk=document.pk, visibility=Visibility.PUBLIC, withdrawal=None).exists()
    if not (is_public and document.was_received):
        raise UserError("Solo se retira, y una sola vez, un fichero público que alguien presentó o incorporó.")
    Withdrawal.objects.create(document=document, reason=reason, withdrawn_by=user)
    summary = f"Deja de ser público el documento {document.number}: {reason}"
    log(user, document.case, "case.withdrawn", summary, shown_to=document.party, revises=False)


@jobs.handler(READING)
def read_document(run: jobs.Run) -> None:
    document = Document.objects.get(pk=run.job.arguments["document"])
    text = text_of(gate.cleared(document.file))

    def store() -> str:
        DocumentText.objects.get_or_create(document=document, defaults={"text": text})
        return run.job.next_url

    run.finish(store)
