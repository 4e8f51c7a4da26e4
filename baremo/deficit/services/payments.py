"""Ordering payments. Nothing ordered is rewritten: what changes later is made up with new rows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

import msgspec
from django.db.models import Q
from django.utils import timezone

from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import counted, euros, short_date
from baremo.core.models import User
from baremo.core.money import ZERO, to_cents, total
from baremo.deficit.models import Order, Payment, Right
from baremo.deficit.models.payments import Workings
from baremo.deficit.rules import YEARS
from baremo.deficit.rules.payments import MONTHS, Part, interest_on, monthly_parts, year_end_parts
from baremo.deficit.rules.schedule import in_euros
from baremo.deficit.selectors.payments import charged_to
from baremo.deficit.selectors.rights import Standing
from baremo.deficit.services.acts import log

Kind = Payment.Kind


class _Ledger:
    """Compares what each holder is due with what has been ordered, and yields the differences as unsaved rows."""

    def __init__(self, right: Right, cause: Kind, until: date | None) -> None:
        self.standing, self.cause, self.until = Standing(right), cause, until
        self.ordered: dict[tuple[bool, int, int], list[Payment]] = defaultdict(list)
        for payment in right.payments.exclude(kind=Kind.INTEREST).select_related("party").defer("stored_workings"):
            self.ordered[payment.kind == Kind.EARLY, payment.year, payment.month].append(payment)

    def month(self, year: int, month: int) -> Iterator[Payment]:
        if year not in self.standing.right.years or (annuity := self.standing.annuity(year)) is None:
            return
        earlier, schedule = self.ordered[False, year, month], self.standing.schedule
        parts = monthly_parts(annuity, self.standing.holdings, year, month)
        for key, difference, workings in self._differences(annuity, parts, earlier):
            yield self._row(key, self.cause if earlier else Kind.INSTALMENT, year, month, difference, workings)
            paid = [(p.party.key != key, p.paid_on) for p in earlier if p.paid_on]  # its own date, if it has one
            if schedule and self.until and paid:
                interest = interest_on(difference, schedule.conditions, min(paid)[1], self.until)
                if interest.amount:
                    yield self._row(key, Kind.INTEREST, year, month, interest.amount, Workings(interest=interest))

    def early_repayments(self) -> Iterator[Payment]:
        for span in self.standing.schedule.final if self.standing.schedule else ():
            amount = in_euros(span.repaid_early)
            parts = year_end_parts(amount, self.standing.holdings, span.year)
            for key, difference, workings in self._differences(amount, parts, self.ordered[True, span.year, 12]):
                yield self._row(key, Kind.EARLY, span.year, 12, difference, workings)

    def _differences(
        self, annuity: Decimal, parts: dict[str, Part], earlier: list[Payment]
    ) -> Iterator[tuple[str, Decimal, Workings]]:
        before: dict[str, Decimal] = defaultdict(lambda: ZERO)
        for payment in earlier:
            before[payment.party.key] += payment.amount
        for key in sorted({*parts, *before}):
            part = parts.get(key)
            if difference := (part.amount if part else ZERO) - before[key]:
                yield key, difference, Workings(annuity, part, before[key])

    def _row(self, key: str, kind: Kind, year: int, month: int, amount: Decimal, workings: Workings) -> Payment:
        return Payment(
            right=self.standing.right,
            terms=self.standing.terms,
            party=self.standing.parties[key],
            kind=kind,
            year=year,
            month=month,
            amount_cents=to_cents(amount),
            stored_workings=msgspec.to_builtins(workings),
        )


def regularise(user: User, right: Right, cause: Kind, interest_until: date | None = None) -> list[Payment]:
    """Bring every ordered month into line with the right as it now is. For use inside a service."""
    ledger = _Ledger(right, cause, interest_until)
    rows = [row for order in Order.objects.all() for row in ledger.month(order.year, order.month)]
    if rows := Payment.objects.bulk_create([*rows, *ledger.early_repayments()]):
        log(user, "regularised", right, f"{right}: {counted(len(rows), 'pago nuevo', 'pagos nuevos')}", rows)
    return rows


@writes
def order_month(user: User, year: int, month: int) -> list[Payment]:
    """Order a month's instalments, with whatever was waiting for an order. A second call adds nothing."""
    require(user.is_officer or user.is_approver)
    if month not in MONTHS or not 1998 <= year <= YEARS[-1] + 50:
        raise UserError("El mes o el año no son válidos.")
    if not Order.objects.filter(year=year, month=month).exists():
        order = Order.objects.create(year=year, month=month, ordered_by=user)
        for right in Right.objects.all():
            Payment.objects.bulk_create(_Ledger(right, Kind.INSTALMENT, None).month(year, month))
        accrued = Q(year__lt=year) | Q(year=year, month__lte=month)
        Payment._base_manager.filter(accrued, order=None).exclude(kind=Kind.EARLY).update(order=order)
        rows = list(order.payments.all())
        log(user, "ordered", order, f"Pagos de {order} a los titulares: {euros(total(p.amount for p in rows))}", rows)
    return list(charged_to(year, month))


@writes
def record_paid(user: User, payments: Iterable[Payment], paid_on: date) -> None:
    """One that is already paid keeps its date."""
    require(user.is_officer or user.is_approver)
    if paid_on > timezone.localdate():
        raise UserError("La fecha de pago no puede ser futura.")
    rows = list(Payment.objects.filter(pk__in=[payment.pk for payment in payments], paid_on=None))
    for payment in rows:
        if not payment.is_payable:
            raise UserError(f"{payment}: aún no se ha ordenado.")
        if paid_on.year < payment.year:
            raise UserError(f"{payment}: no pudo pagarse antes de {payment.year}.")
        payment.paid_on = paid_on
        payment.save()
    if rows:
        summary = f"{counted(len(rows), 'pago abonado', 'pagos abonados')} el {short_date(paid_on)}"
        log(user, "paid", rows[0].order or rows[0].right, summary, rows)
