"""Who pays whom (annex I.11.4), and what follows when someone does not (Ley 24/2013 art. 18.4)."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from baremo.core.money import ZERO, apportion, cents, total
from baremo.core.parameters.values import Parameter, Scalars
from baremo.settlements.rules.records import DEPOSIT, Movement, Result

DAYS_IN_YEAR = 365


def with_deposit(balances: Mapping[str, Decimal]) -> dict[str, Decimal]:
    return {**balances, DEPOSIT: -total(balances.values())}


def clear(balances: Mapping[str, Decimal]) -> tuple[Movement, ...]:
    """Each transfer exhausts a payer or a payee, largest first, so there is at least one fewer than parties."""
    everyone = with_deposit(balances)
    ranked = sorted(everyone, key=lambda key: (-abs(everyone[key]), key))
    payees = [key for key in reversed(ranked) if everyone[key] > 0]
    movements = []
    for payer in ranked:
        while everyone[payer] < 0:
            payee = payees[-1]
            amount = min(-everyone[payer], everyone[payee])
            movements.append(Movement(payer, payee, amount))
            everyone[payer] += amount
            everyone[payee] -= amount
            if not everyone[payee]:
                payees.pop()
    return tuple(movements)


def orders(result: Result) -> Iterator[tuple[Movement, bool]]:
    """All that a settlement has paid, each with whether it is `retribucion_fija`, which goes apart (annex I.9)."""
    for movement in result.movements:
        yield movement, False
    for position in result.positions:
        if fixed := position.period_fixed:
            yield Movement(position.key, DEPOSIT, fixed) if fixed > 0 else Movement(DEPOSIT, position.key, -fixed), True


def share_unpaid(unpaid: Decimal, collections: Mapping[str, Decimal], group: Set[str]) -> dict[str, Decimal]:
    """What each creditor goes without: first those of the debtor's `group`, then the others, pro rata."""
    creditors = {key: amount for key, amount in collections.items() if amount > 0}
    own = {key: amount for key, amount in creditors.items() if key in group}
    others = {key: amount for key, amount in creditors.items() if key not in group}
    within = min(unpaid, total(own.values()))
    shares = apportion(within, own) | apportion(unpaid - within, others)
    return {key: amount for key, amount in sorted(shares.items()) if amount}


def share_receipt(amount: Decimal, outstanding: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """A part payment goes to the charges still owed, pro rata, so that no beneficiary is preferred."""
    owed = {key: due for key, due in outstanding.items() if due > 0}
    return {key: part for key, part in apportion(amount, owed).items() if part}


@dataclass(frozen=True, slots=True)
class Stretch:
    """The days of delay that fall in one year."""

    year: int
    days: int
    legal_rate: Parameter
    surcharge: Parameter

    @property
    def rate(self) -> Decimal:
        return self.legal_rate.fraction + self.surcharge.fraction


def delay(due_on: date, paid_on: date, scalars: Scalars) -> Iterator[Stretch]:
    """From the day after the due date to the day of payment, both included."""
    first = due_on + timedelta(1)
    for year in range(first.year, paid_on.year + 1):
        days = (min(paid_on, date(year, 12, 31)) - max(first, date(year, 1, 1))).days + 1
        if days > 0:
            rates = (scalars.confirmed(f"liquidaciones.{key}", year) for key in ("interes_legal", "recargo_demora"))
            yield Stretch(year, days, *rates)


def late_interest(amount: Decimal, stretches: list[Stretch]) -> Decimal:
    """Simple interest, rounded once."""
    return cents(amount * sum((stretch.rate * stretch.days for stretch in stretches), ZERO) / DAYS_IN_YEAR)
