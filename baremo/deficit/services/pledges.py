from decimal import Decimal

from django.utils import timezone

from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.identifiers import checked_nif
from baremo.core.models import Party, StoredFile, User
from baremo.core.money import ZERO
from baremo.deficit.models import Pledge, Right
from baremo.deficit.models.base import units
from baremo.deficit.rules.holdings import check_share, shown
from baremo.deficit.selectors.holders import pledged
from baremo.deficit.selectors.rights import Standing
from baremo.deficit.services.acts import decide, expect, log, receive, tell

State = Pledge.State


def _check_held(pledge: Pledge) -> None:
    standing, key, today = Standing(pledge.right), pledge.holder.key, timezone.localdate()
    free = max(ZERO, standing.holdings.least_from(key, today) - pledged(standing, today).get(key, ZERO))
    if pledge.share > free:
        raise UserError(f"No se puede pignorar el {shown(pledge.share)}: {pledge.holder} tiene libre el {shown(free)}.")


@writes
def communicate(
    user: User, right: Right, holder: Party, creditor_name: str, creditor_nif: str, share: Decimal, document: StoredFile
) -> Pledge:
    require(user.may_act_for(holder))
    if not right.is_assignable:
        raise UserError(f"El derecho de cobro de {right.year} no puede cederse ni gravarse.")
    check_share(share)
    nif = checked_nif(creditor_nif)
    pledge = Pledge(right=right, holder=holder, creditor_name=creditor_name, creditor_nif=nif, share_units=units(share))
    _check_held(pledge)
    receive(user, pledge, document, f"{holder} pignora el {shown(share)} a favor de {creditor_name}")
    return pledge


def _tell_holder(pledge: Pledge) -> None:
    tell([pledge.holder], f"{pledge}: {pledge.get_state_display().lower()}", pledge.get_absolute_url())


@writes
def resolve(user: User, pledge: Pledge, refusal: str | None = None) -> None:
    require(user.is_officer)
    expect(pledge, State.PENDING)
    if refusal is None:
        _check_held(pledge)
    decide(user, pledge, State.NOTED if refusal is None else State.REFUSED, refusal)
    _tell_holder(pledge)


@writes
def release(user: User, pledge: Pledge, reason: str) -> None:
    require(user.is_officer)
    expect(pledge, State.NOTED)
    pledge.state, pledge.released_on, pledge.reason = State.RELEASED, timezone.localdate(), reason
    pledge.save()
    log(user, "released", pledge, f"{pledge}: cancelada. {reason}", [pledge])
    _tell_holder(pledge)
