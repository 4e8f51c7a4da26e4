"""Approval: the settlement is numbered, served and turned into transfers, and a closing one reaches the debt."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.utils import timezone

from baremo.core import audit, notices
from baremo.core.access import require
from baremo.core.db import next_number, writes
from baremo.core.errors import UserError
from baremo.core.models import Party, User
from baremo.core.money import apportion, to_cents, total
from baremo.core.navigation import Crumb
from baremo.deficit.models import InitialShare
from baremo.deficit.rules.holdings import shares_in_proportion
from baremo.deficit.services.rights import create_shortfall
from baremo.settlements.decisions import APPROVED, SETTLEMENTS, approval_facts
from baremo.settlements.models import Notice, Settlement, Transfer
from baremo.settlements.rules.payments import orders
from baremo.settlements.rules.records import DEPOSIT, RIGHT_UNIT, Closing
from baremo.settlements.selectors.inputs import staleness
from baremo.settlements.selectors.years import deadlines_of
from baremo.settlements.services.calculations import expect_pending
from baremo.settlements.services.holders import order_early_repayments, report_payments


def blockers(user: User, settlement: Settlement) -> Iterator[str]:
    yield from SETTLEMENTS.approval_blockers(user, settlement)
    if stale := staleness(settlement):
        yield f"Desde que se calculó {stale}. Un instructor debe calcularla de nuevo."
    if closing := settlement.result.closing:
        held = InitialShare.objects.filter(right__year=settlement.year.number).select_related("party")
        parts = _in_the_right(closing)
        if held and {row.party.key: row.share for row in held} != (shares_in_proportion(parts) if parts else {}):
            yield (
                f"Ya existe un derecho de cobro de {settlement.year.number}, y sus titulares y porcentajes no son los "
                "de quienes financian este cierre. Aprobarla pagaría el déficit dos veces, o a quien no lo financia."
            )


def _in_the_right(closing: Closing) -> dict[str, Decimal]:
    """The odd euros go to the next year."""
    amount = closing.total_financed // RIGHT_UNIT * RIGHT_UNIT
    return {key: part for key, part in apportion(amount, closing.financed).items() if part}


@writes
def approve(user: User, settlement: Settlement) -> None:
    require(user.is_approver)
    expect_pending(settlement)
    if found := list(blockers(user, settlement)):
        raise UserError(" ".join(found))
    year, today = settlement.year, timezone.localdate()
    parties = {party.key: party for party in Party.objects.all()}
    settlement.state, settlement.number = Settlement.State.APPROVED, next_number(f"settlement:{year.number}")
    settlement.decided_by, settlement.decided_on = user, today
    deadlines, is_definitive = deadlines_of(year), settlement.kind == Settlement.Kind.DEFINITIVE
    settlement.due_on = due_on = deadlines.definitive_payment(today) if is_definitive else deadlines.payment(today)
    if closing := settlement.result.closing:
        _reach_the_debt(user, settlement, closing, parties, today)
    settlement.save()
    Transfer.objects.bulk_create(
        Transfer(
            year=year,
            settlement=settlement,
            kind=Transfer.Kind.FIXED if is_fixed else Transfer.Kind.BALANCE,
            payer=None if movement.payer == DEPOSIT else parties[movement.payer],
            payee=None if movement.payee == DEPOSIT else parties[movement.payee],
            amount_cents=to_cents(movement.amount),
            due_on=due_on,
            entered_by=user,
        )
        for movement, is_fixed in orders(settlement.result)
    )
    order_early_repayments(user, year, due_on)
    _serve(settlement, parties)
    summary = f"Aprobada y notificada: {settlement} ({settlement.reference})"
    audit.record(user, APPROVED, settlement, summary, **approval_facts(settlement))
    report_payments(user, year)


def _reach_the_debt(user: User, settlement: Settlement, closing: Closing, parties: dict[str, Party], on: date) -> None:
    """Ley 24/2013 art. 19.3. A surplus needs nothing done: it stays in its account until it is released."""
    origin = Crumb(f"{settlement} ({settlement.reference})", settlement.get_absolute_url())
    if parts := _in_the_right(closing):
        financed = {parties[key]: part for key, part in parts.items()}
        right = create_shortfall(user, settlement.year.number, total(parts.values()), on, financed, origin)
        settlement.debt_cents = {key: to_cents(part) for key, part in parts.items()}
        settlement.right_url = right.get_absolute_url()


def _serve(settlement: Settlement, parties: dict[str, Party]) -> None:
    for position in settlement.result.positions:
        balance = to_cents(position.period_balance)
        notices.serve(Notice(settlement=settlement, party=parties[position.key], balance_cents=balance))
    notices.serve(Notice(settlement=settlement, party=settlement.year.ministry, is_copy=True))


@writes
def acknowledge(user: User, notice: Notice) -> None:
    if notices.open_once(user, notice):
        summary = f"{notice.party} acusa recibo de {notice.settlement.reference}"
        audit.record(user, "settlements.acknowledged", notice.settlement, summary)
