"""What the system owes: the collection rights of the register, and the other debts that an officer enters."""

from decimal import Decimal

from baremo.core.money import total
from baremo.core.text import fold
from baremo.deficit.models import Right
from baremo.deficit.selectors.rights import Standing
from baremo.settlements.models import DebtEntry, Settlement
from baremo.settlements.rules.records import FIRST_LIMITED_YEAR


def debt_entries() -> dict[tuple[str, int], DebtEntry]:
    """Those in force, by folded name and year. An entry of zeros withdraws its year."""
    latest = {(fold(entry.name), entry.year_number): entry for entry in DebtEntry.objects.select_related("party")}
    return {key: entry for key, entry in sorted(latest.items()) if entry.amount_cents or entry.outstanding_cents}


def debts_missing(year: int) -> list[str]:
    """The other debts that were still owed at their last entry before a year, and have none for it."""
    entries = debt_entries()
    last = {name: entry for (name, number), entry in entries.items() if number < year}
    return [entry.name for name, entry in last.items() if entry.outstanding_cents and (name, year) not in entries]


def debt_before(year: int) -> tuple[Decimal, Decimal]:
    """What earlier years' rights owe at a year's end: those that count towards the limit, and the older ones."""
    owed = {right.year: Standing(right).outstanding_at(year) for right in Right.objects.filter(year__lt=year)}
    older = total(amount for number, amount in owed.items() if number < FIRST_LIMITED_YEAR)
    return total(owed.values()) - older, older


def older_debt_read_by(closing: Settlement) -> Decimal:
    """What the rights from before 2014 owed, on the terms that they had when a closing was calculated."""
    number, owed = closing.year.number, []
    for right in Right.objects.filter(year__lt=min(number, FIRST_LIMITED_YEAR)):
        if terms := right.terms.filter(set_at__lte=closing.entered_at).last():
            standing = Standing(right)
            standing.terms = terms
            owed.append(standing.outstanding_at(number))
    return total(owed)
