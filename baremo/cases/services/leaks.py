"""No edition is issued with somebody else's secret in it, unless a reasoned release says that it is none."""

from collections.abc import Iterable, Sequence

from baremo.cases.editions import Edition, Stage
from baremo.cases.leaks import Leak, Secrets
from baremo.cases.models import Case, FoundLeak, Release
from baremo.cases.services.acts import log
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import counted
from baremo.core.models import User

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
