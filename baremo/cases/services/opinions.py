from baremo.cases.models import Case, Opinion
from baremo.cases.selectors import awaited_opinion, opinion_open_to
from baremo.cases.services.acts import log, tell_officer
from baremo.core import mail
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.models import Role, User

_WHEN = "El visto bueno precede a la audiencia, y lo da quien no lo ha preparado. El informe jurídico la sigue."


def ask_for_opinion(case: Case) -> None:
    """For use inside a service that has moved the expediente."""
    if kind := awaited_opinion(case):
        people = User.objects.filter(role=Role.COUNSEL if kind == Opinion.Kind.LEGAL else Role.APPROVER)
        text = f"El expediente {case} espera su {kind.label.lower()}"
        mail.tell(people, text, f"{text}.", case.get_absolute_url())


@writes
def give_opinion(user: User, case: Case, is_favourable: bool, text: str, seen_revision: int | None = None) -> Opinion:
    """A clearance holds only for the expediente as it stood. A legal opinion does not bind (Ley 39/2015 art. 80.1)."""
    require(user.is_regulator and not user.is_administrator)
    case.refresh_from_db()
    if (kind := opinion_open_to(user, case)) is None:
        raise UserError(f"Ahora no le corresponde informar este expediente. {_WHEN}")
    if seen_revision not in (None, case.revision):
        raise UserError("El expediente ha cambiado desde que abrió esta página. Revíselo de nuevo.")
    if not text.strip() and (kind == Opinion.Kind.LEGAL or not is_favourable):
        raise UserError("Escriba sus razones.")
    summary = f"{kind.label} {'favorable' if is_favourable else 'desfavorable'}"
    log(user, case, "case.opinion", summary, revises=kind == Opinion.Kind.LEGAL, text=text)
    tell_officer(case, f"se ha emitido el {kind.label.lower()}", case.get_absolute_url())
    fields = {"kind": kind, "is_favourable": is_favourable, "text": text, "revision": case.revision}
    return Opinion.objects.create(case=case, given_by=user, **fields)
