"""Who acts for a party. The party's own administrator decides it, and so may the regulator's."""

import re
from datetime import timedelta
from itertools import chain, count

from django.db.models import Q, QuerySet
from django.utils import timezone

from baremo.core import audit, mail
from baremo.core.access import Request, require
from baremo.core.accounts import invitations
from baremo.core.accounts.services import invite
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.models import AuditEntry, Party, User

INVITATIONS_A_DAY = 30
"""For a party's administrator, whose invitations go out under the regulator's name."""


def managed_by(user: User) -> QuerySet[Party]:
    if user.is_administrator:
        return Party.objects.all()
    return Party.objects.none() if user.is_regulator else user.administered_parties.filter(users=user)


def _require_manager(user: User, party: Party) -> None:
    require(managed_by(user).filter(pk=party.pk).exists())


@writes
def add(request: Request, party: Party, name: str, email: str, *, administers: bool = False) -> User:
    """Whoever has no account gets one, with an invitation. Only the regulator names a party's administrator."""
    _require_manager(request.user, party)
    require(request.user.is_administrator or not administers)
    email = email.lower()
    person = _holder_of(email) or User.objects.create_user(_free_username(email), email, first_name=name)
    is_promoted = administers and not party.administrators.filter(pk=person.pk).exists()
    if party.users.filter(pk=person.pk).exists() and not is_promoted:
        raise UserError(f"{email} ya representa a {party}.")
    person.parties.add(party)
    if administers:
        person.administered_parties.add(party)
    if invitations.Invitation(person).is_accepted:
        mail.tell([person], "Nueva representación en Baremo", f"Desde ahora representa en Baremo a {party}.", "/")
    else:
        _invite(request, person)
    post = "representa y administra" if administers else "representa"
    _record(request.user, "added", party, person, f"{person} ({email}) {post} desde ahora a {party}")
    return person


@writes
def invite_again(request: Request, person: User) -> None:
    require(request.user.is_administrator or managed_by(request.user).filter(users=person).exists())
    if invitations.Invitation(person).is_accepted:
        raise UserError(f"{person} ya ha aceptado su invitación.")
    _invite(request, person)


@writes
def remove(user: User, party: Party, person: User) -> None:
    """The account stays, with its acts and with any other party that it represents."""
    _require_manager(user, party)
    if person == user:
        raise UserError("No puede darse de baja a sí mismo. Pídalo al regulador.")
    if not party.users.filter(pk=person.pk).exists():
        raise UserError(f"{person} ya no representa a {party}.")
    person.parties.remove(party)
    person.administered_parties.remove(party)
    if invitations.Invitation(person).is_accepted:
        text = f"Por decisión de {user}, deja de representar en Baremo a {party}"
        mail.tell([person], "Fin de una representación en Baremo", text, "/")
    _record(
        user, "removed", party, person, f"{person} ({person.email or person.username}) deja de representar a {party}"
    )


def _record(user: User, action: str, party: Party, person: User, summary: str) -> None:
    audit.record(user, f"representative.{action}", party, summary, user=person.pk)
    if party.email and party.email.lower() != person.email:
        mail.post(
            party.email, "Cambio de representantes en Baremo", f"Por decisión de {user}:\n\n{summary}\n", party=party
        )


def _invite(request: Request, person: User) -> None:
    since = timezone.now() - timedelta(days=1)
    sent = AuditEntry.objects.filter(actor=request.user, action=invitations.INVITED, at__gt=since)
    if not request.user.is_administrator and sent.count() >= INVITATIONS_A_DAY:
        raise UserError(f"Ya ha enviado {INVITATIONS_A_DAY} invitaciones en un día. Siga mañana.")
    invite(request, person)


def _holder_of(email: str) -> User | None:
    """Anyone can register with another's address, so it counts only if confirmed, or given by an administrator."""
    confirmed = Q(emailaddress__email=email, emailaddress__verified=True)
    person = User.objects.filter(confirmed).first()
    if person is None:
        holders = list(User.objects.filter(email__iexact=email))
        person = next((holder for holder in holders if _was_vouched_for(holder)), None)
        if holders and person is None:
            raise UserError("Alguien se registró con ese correo, y no lo ha confirmado. Debe hacerlo en «Mi cuenta».")
    if person and (person.is_regulator or not person.is_active):
        raise UserError("Ese correo es de una cuenta que no puede representar a un sujeto. Consulte al regulador.")
    return person


def _was_vouched_for(person: User) -> bool:
    acts = AuditEntry.objects.filter(subject=audit.subject_of(person), action__in=(invitations.INVITED, "admin.added"))
    return person.is_regulator or person.parties.exists() or acts.exists()


def _free_username(email: str) -> str:
    stem = re.sub(r"[^\w.+-]", "", email.rpartition("@")[0])[:100] or "usuario"
    names = chain([stem], (f"{stem}{number}" for number in count(2)))
    return next(name for name in names if not User.objects.filter(username__iexact=name).exists())
