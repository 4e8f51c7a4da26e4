"""An assignment is communicated by the holder, confirmed by the assignee and registered by an officer (art. 8)."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.utils import timezone

from baremo.core import arrival
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import short_date
from baremo.core.identifiers import checked_nif
from baremo.core.models import Party, StoredFile, User
from baremo.core.money import ZERO, total
from baremo.core.text import fold
from baremo.deficit.models import Assignment, HolderDetails, Payment, Right
from baremo.deficit.models.base import units
from baremo.deficit.rules.decree import IN_FORCE_FROM
from baremo.deficit.rules.holdings import Holdings, check_share, shown
from baremo.deficit.selectors.holders import assignee_of
from baremo.deficit.selectors.rights import Standing, transfer_of
from baremo.deficit.services.acts import decide, expect, log, receive, tell
from baremo.deficit.services.holders import request_change
from baremo.deficit.services.payments import regularise

State = Assignment.State


def available(right: Right, holder: Party, day: date) -> Decimal:
    """What it holds on that day and ever after, less what it has promised in assignments still under way."""
    promised = right.assignments.filter(assignor=holder, state__in=(State.UNCONFIRMED, State.COMPLETE))
    return max(ZERO, Standing(right).holdings.least_from(holder.key, day) - total(row.share for row in promised))


def _check_day(right: Right, day: date) -> None:
    first, last = max(right.starts_on, IN_FORCE_FROM), min(date(right.years[-1], 12, 31), timezone.localdate())
    if not first <= day <= last:
        raise UserError(f"Una cesión de este derecho debe tener fecha del {short_date(first)} al {short_date(last)}.")


def _check_deed(right: Right, deed_on: date) -> None:
    first, last = max(right.starts_on, IN_FORCE_FROM), date(right.years[-1], 12, 31)
    if not first <= deed_on <= last:
        raise UserError(f"La fecha del documento debe estar entre el {short_date(first)} y el {short_date(last)}.")


def _named_on_paper(name: str, nif: str) -> Party:
    """Nobody confirms a paper, so its name and its NIF must agree on who is to be paid."""
    if party := Party.objects.filter(nif=nif).first():
        if fold(party.name) != fold(name):
            raise UserError(f"El NIF {nif} es de «{party}». Revíselo, o escriba esa denominación.")
        return party
    if any(fold(name) == fold(other) for other in Party.objects.values_list("name", flat=True)):
        raise UserError(f"«{name}» ya es un sujeto, y no consta con ese NIF. Corrija antes sus datos.")
    return Party.objects.create(key=nif, name=name, nif=nif, kind=Party.Kind.HOLDER)


@writes
def communicate(
    user: User,
    right: Right,
    assignor: Party,
    assignee_name: str,
    assignee_nif: str,
    share: Decimal,
    document: StoredFile,
    *,
    received_on: date | None = None,
    corrects: Assignment | None = None,
    deed_on: date | None = None,
) -> Assignment:
    """With `received_on`, an officer enters a communication that came complete and on paper."""
    require(user.is_officer if received_on else assignor in user.represented)
    if not right.is_assignable:
        raise UserError(f"El derecho de cobro de {right.year} no puede cederse.")
    day, nif = received_on or arrival.today(), checked_nif(assignee_nif)
    check_share(share)
    _check_day(right, day)
    if deed_on:
        _check_deed(right, deed_on)
    if nif == assignor.nif:
        raise UserError("Nadie puede cederse a sí mismo.")
    if share > (free := available(right, assignor, day)):
        raise UserError(
            f"No puede ceder el {shown(share)}: desde el {short_date(day)}, {assignor} dispone del {shown(free)}, "
            "descontadas sus cesiones en trámite."
        )
    if corrects:
        require((corrects.right, corrects.assignor) == (right, assignor))
        expect(corrects, State.TO_CORRECT)
        corrects.state = State.REPLACED
        corrects.save()
        log(user, "replaced", corrects, f"{corrects}: subsanada", [corrects])
    assignment = Assignment(
        right=right,
        assignor=assignor,
        assignee_name=assignee_name,
        assignee_nif=nif,
        share_units=units(share),
        corrects=corrects,
        deed_on=deed_on,
    )
    if received_on:
        assignment.assignee = _named_on_paper(assignee_name, nif)
        assignment.state, assignment.effective_on = State.COMPLETE, received_on
    receive(user, assignment, document, f"{assignor} comunica la cesión del {shown(share)} a {assignee_name}")
    told = [assignee_of(assignment), assignor if received_on else None]
    tell(told, f"Se ha comunicado la cesión {assignment.registry_number}", assignment.get_absolute_url())
    return assignment


def needs_details(party: Party) -> bool:
    """Art. 8.4: the communication is complete only with the new holder's account."""
    return not HolderDetails.objects.filter(party=party).exclude(state=HolderDetails.State.REFUSED).exists()


@writes
def confirm(user: User, assignment: Assignment, details: Mapping[str, str] | None = None) -> None:
    """Completes the communication, which counts from today. `details` still need their second person."""
    expect(assignment, State.UNCONFIRMED)
    assignee, today = assignee_of(assignment), arrival.today()
    require(assignee in user.represented)
    assert assignee
    _check_day(assignment.right, today)
    if assignee == assignment.assignor:
        raise UserError("Nadie puede cederse a sí mismo.")
    if needs_details(assignee):
        if details is None:
            raise UserError("Faltan los datos identificativos y la cuenta bancaria del cesionario.")
        request_change(user, assignee, {**details, "nif": assignment.assignee_nif}, assignment.document)
    assignment.assignee, assignment.assignee_name, assignment.confirmed_by = assignee, assignee.name, user
    assignment.state, assignment.effective_on = State.COMPLETE, today
    assignment.save()
    log(user, "confirmed", assignment, f"{assignment}: la confirma {assignee}", [assignment])
    tell([assignment.assignor], f"{assignment}: el cesionario la ha confirmado", assignment.get_absolute_url())


def may_drop(user: User, assignment: Assignment) -> bool:
    """Once complete it is irrevocable (art. 10.3), and only an officer can find that it never was valid."""
    if user.is_officer:
        return not assignment.is_frozen()
    is_party = assignment.assignor in user.represented or assignee_of(assignment) in user.represented
    return is_party and assignment.state in (State.UNCONFIRMED, State.TO_CORRECT)


def _tell_both(assignment: Assignment) -> None:
    text = f"{assignment}: {assignment.get_state_display().lower()}"
    tell([assignment.assignor, assignee_of(assignment)], text, assignment.get_absolute_url())


@writes
def drop(user: User, assignment: Assignment, reason: str) -> None:
    assignment.refresh_from_db()
    if not may_drop(user, assignment):
        raise UserError("La cesión es irrevocable desde que su comunicación está completa.")
    decide(user, assignment, State.DROPPED, reason)
    _tell_both(assignment)


@writes
def ask_for_correction(user: User, assignment: Assignment, reason: str) -> None:
    require(user.is_officer)
    expect(assignment, State.COMPLETE)
    decide(user, assignment, State.TO_CORRECT, reason)
    _tell_both(assignment)


@writes
def register(user: User, assignment: Assignment) -> list[Payment]:
    """Returns the regularisations of the months that had been ordered without it."""
    require(user.is_officer)
    expect(assignment, State.COMPLETE)
    standing, transfer = Standing(assignment.right), transfer_of(assignment)
    if assignment.assignee and needs_details(assignment.assignee):
        raise UserError("Antes hay que anotar los datos y la cuenta del cesionario, en su página de titular.")
    Holdings(standing.initial_shares, [*standing.holdings.transfers, transfer])
    decide(user, assignment, State.REGISTERED)
    Party.objects.filter(key=transfer.assignee).update(is_holder=True)
    _tell_both(assignment)
    return regularise(user, assignment.right, Payment.Kind.ASSIGNMENT)
