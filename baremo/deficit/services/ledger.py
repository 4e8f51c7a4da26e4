"""Compares what each holder is due with what has been ordered. The outcome does not depend on the order of acts."""

from calendar import isleap
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

import msgspec

from baremo.core.money import ZERO, to_cents, total
from baremo.core.rule_corrections import undone
from baremo.deficit.models import Payment, Right
from baremo.deficit.models.payments import Workings
from baremo.deficit.rules import FEBRUARY
from baremo.deficit.rules.payments import (
    Part,
    interest_on,
    month_ends,
    monthly_parts,
    share_out,
    year_end_parts,
)
from baremo.deficit.rules.schedule import in_euros
from baremo.deficit.selectors.rights import Standing

Kind = Payment.Kind


Due = dict[str, tuple[Decimal, Workings]]
_PRINCIPAL = (Kind.INSTALMENT, Kind.ASSIGNMENT, Kind.TERMS)


class Ledger:
    """Yields the differences as unsaved rows."""

    def __init__(self, right: Right, cause: Kind) -> None:
        self.standing, self.cause = Standing(right), cause
        self.ordered: dict[tuple[int, int], list[Payment]] = defaultdict(list)
        for payment in right.payments.select_related("party").defer("stored_workings"):
            self.ordered[payment.year, payment.month].append(payment)

    def month(self, year: int, month: int) -> Iterator[Payment]:
        """A February that was ordered over 29 days stays so, or any later act would move money between its holders."""
        if not self.rests_on_leap_day(year, month):
            return self.by_todays_rules(year, month)
        with undone([FEBRUARY]):
            return iter(list(self.by_todays_rules(year, month)))

    def rests_on_leap_day(self, year: int, month: int) -> bool:
        if month != 2 or not isleap(year):
            return False
        parts = (payment.workings.part for payment in self._rows(year, month, _PRINCIPAL))
        return any(part and part.rests_on_leap_day for part in parts)

    def by_todays_rules(self, year: int, month: int) -> Iterator[Payment]:
        if year not in self.standing.right.years or (annuity := self.standing.annuity(year)) is None:
            return
        parts = monthly_parts(annuity, self.standing.holdings, year, month)
        kind = self.cause if self._rows(year, month, _PRINCIPAL) else Kind.INSTALMENT
        yield from self._differences(kind, _PRINCIPAL, year, month, _as_due(annuity, parts))
        yield from self._differences(Kind.INTEREST, [Kind.INTEREST], year, month, self._interest(year, month, parts))

    def early_repayments(self) -> Iterator[Payment]:
        for span in self.standing.schedule.final if self.standing.schedule else ():
            amount = in_euros(span.repaid_early)
            due = _as_due(amount, year_end_parts(amount, self.standing.holdings, span.year))
            yield from self._differences(Kind.EARLY, [Kind.EARLY], span.year, 12, due)

    def _rows(self, year: int, month: int, kinds: Iterable[str]) -> list[Payment]:
        return [payment for payment in self.ordered[year, month] if payment.kind in kinds]

    def _interest(self, year: int, month: int, parts: dict[str, Part]) -> Due:
        """On what new terms changed, and not on what an assignment moved between holders."""
        schedule, terms = self.standing.schedule, self.standing.terms
        first = self._rows(year, month, [Kind.INSTALMENT])
        paid = {payment.party.key: payment.paid_on for payment in first}
        if not (schedule and any(paid.values()) and first[0].terms_id != terms.pk):
            return {}
        as_first = share_out(total(p.amount for p in first), self.standing.holdings, *month_ends(year, month))
        anyones = min(filter(None, paid.values()))  # for a later assignee, who has no date of its own
        sums: dict[str, list[tuple[Decimal, date]]] = defaultdict(list)
        for key, part in parts.items():
            if day := paid.get(key, anyones):
                sums[key].append((part.amount - as_first[key].amount, day))
        for payment in self._rows(year, month, [Kind.TERMS, Kind.INTEREST]):
            if payment.paid_on and paid.get(payment.party.key, anyones):
                sums[payment.party.key].append((-payment.amount, payment.paid_on))
        due = {key: interest_on(own, schedule.conditions, terms.regularised_on) for key, own in sums.items()}
        return {key: (interest.amount, Workings(interest=interest)) for key, interest in due.items()}

    def _differences(self, kind: Kind, against: Iterable[str], year: int, month: int, due: Due) -> Iterator[Payment]:
        before: dict[str, Decimal] = defaultdict(lambda: ZERO)
        for payment in self._rows(year, month, against):
            before[payment.party.key] += payment.amount
        for key in sorted({*due, *before}):
            amount, workings = due.get(key, (ZERO, Workings()))
            if amount != before[key]:
                yield Payment(
                    right=self.standing.right,
                    terms=self.standing.terms,
                    party=self.standing.parties[key],
                    kind=kind,
                    year=year,
                    month=month,
                    amount_cents=to_cents(amount - before[key]),
                    stored_workings=msgspec.to_builtins(replace(workings, ordered_before=before[key])),
                )


def _as_due(annuity: Decimal, parts: dict[str, Part]) -> Due:
    return {key: (part.amount, Workings(annuity, part)) for key, part in parts.items()}
