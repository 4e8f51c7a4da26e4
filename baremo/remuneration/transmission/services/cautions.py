"""Working off the warnings."""

from collections.abc import Sequence

from django.utils import timezone

from baremo.allegations.services.assessing import check_reasons
from baremo.cases.models import Calculation, Case, Notification
from baremo.cases.services.acts import begin_editing, log
from baremo.cases.services.notifications import request_from
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import counted, number
from baremo.core.models import Party, User
from baremo.remuneration.transmission.intake.corrections import stored_correction
from baremo.remuneration.transmission.models import Amendment, Disposal, StoredCaution
from baremo.remuneration.transmission.selectors.assessment import Citation
from baremo.remuneration.transmission.selectors.cautions import pending
from baremo.remuneration.transmission.services.corrections import correct

MOST_AT_ONCE = 2000
Kind = Disposal.Kind


@writes
def dispose(
    user: User,
    calculation: Calculation,
    cautions: Sequence[StoredCaution],
    *,
    kind: str,
    reasons: str,
    cited: Citation | None = None,
    days: int = 10,
    column: str = "",
    value: str = "",
) -> None:
    """All or none. A request gives each company `days` for its own; a correction sets `column` to `value` in each."""
    case = calculation.case
    begin_editing(user, case)
    check_reasons(reasons)
    if not 1 <= len(cautions) <= MOST_AT_ONCE:
        raise UserError(f"Marque entre 1 y {number(MOST_AT_ONCE)} avisos.")
    if pending(calculation).filter(pk__in=[caution.pk for caution in cautions]).count() < len(cautions):
        raise UserError("Alguno de esos avisos ya se ha tramitado. Vuelva a la lista.")
    if kind == Kind.DOCUMENTED and cited is None:
        raise UserError("Elija el documento. Si aún no está en el expediente, incorpórelo antes en «Documentos».")
    requests = _requests(user, case, cautions, reasons, days) if kind == Kind.REQUESTED else {}
    amendments: dict[str, Amendment] = {}
    if kind == Kind.CORRECTED:
        codes = list(dict.fromkeys(caution.code for caution in cautions))
        if "" in codes:
            raise UserError("Solo se corrige un aviso que trata de una instalación.")
        changes = [stored_correction(code, column, value, reason=reasons) for code in codes]
        amendments = dict(zip(codes, correct(user, case, changes, cited), strict=True))
    Disposal.objects.bulk_create(
        Disposal(
            case=case,
            **{name: getattr(caution, name) for name in ("concern", "company", "code", "text")},
            kind=kind,
            reasons=reasons,
            cited_file=cited.file if cited else None,
            cited_as=cited.label[:500] if cited else "",
            request=requests.get(caution.company),
            amendment=amendments.get(caution.code),
            made_by=user,
        )
        for caution in cautions
    )
    summary = f"{counted(len(cautions), 'aviso', 'avisos')}. {Kind(kind).label}: {reasons}"
    about = [[caution.concern, caution.code or caution.text] for caution in cautions]
    log(user, case, "transmission.disposed", summary, cautions=about, sha256=cited and cited.file.sha256)


def _requests(
    user: User, case: Case, cautions: Sequence[StoredCaution], reasons: str, days: int
) -> dict[str, Notification]:
    requests = {}
    for company in dict.fromkeys(caution.company for caution in cautions):
        if (party := Party.objects.filter(key=company).first()) is None:
            raise UserError("Solo se requiere por un aviso que trata de una empresa o de sus instalaciones.")
        own = [": ".join(filter(None, (c.code, c.text))) for c in cautions if c.company == company]
        title = f"Aclaración de {counted(len(own), 'aviso', 'avisos')} del cálculo de {case.year}"
        body = "\n".join([reasons, "", *own])
        requests[company] = request_from(user, case, party, Notification.Kind.INFORMATION, title, body, days)
    return requests


@writes
def reopen(user: User, disposal: Disposal) -> None:
    """A request that it sent, or a correction that it made, stays."""
    begin_editing(user, disposal.case)
    disposal.refresh_from_db()
    if disposal.undone_at:
        raise UserError("Ese aviso ya se ha reabierto.")
    disposal.undone_at = timezone.now()
    disposal.save()
    log(user, disposal.case, "transmission.reopened", f"Se reabre un aviso: {disposal.code} {disposal.text}")
