"""What closed years leave to the next open settlement (Ley 24/2013 arts. 18.2 and 19.4).

Each amount is what is due, less what its own year settled, less what approved settlements have carried already. So it
enters once, in whichever settlement is approved first, and a later rectification brings only its own difference.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from baremo.core.formatting import euros
from baremo.core.money import ZERO, total
from baremo.settlements.intake.terms import SHORTFALL, SURPLUS
from baremo.settlements.models import OnAccount, Settlement, Year
from baremo.settlements.rules.records import DEPOSIT, Cost, Inputs, Regime
from baremo.settlements.selectors.costs import Costs, Recognition, recognitions
from baremo.settlements.selectors.years import approved, closing_of

CARRIED = "arrastre:"


def costs_in(inputs: Inputs) -> Costs:
    own = [(account.key, cost) for account in inputs.accounts for cost in account.costs]
    return own + [(DEPOSIT, fund) for fund in inputs.brought_forward]


def carried_in(settlement: Settlement | None) -> Costs:
    found = costs_in(settlement.inputs) if settlement else []
    return [(key, cost) for key, cost in found if cost.reference.startswith(CARRIED)]


@dataclass(frozen=True)
class _Claim:
    due: Recognition
    settled: dict[str, Decimal]


class Ledger:
    def __init__(self, year: Year) -> None:
        self.year = year
        self._years = {other.number: other for other in Year.objects.all()}
        self._latest = {number: approved(other).last() for number, other in self._years.items()}
        self._closings = {
            number: closing
            for number, other in self._years.items()
            if number < year.number and (closing := closing_of(other))
        }
        self._recognitions = [found for found in recognitions() if found.year < year.number]

    def unreckoned(self) -> list[Recognition]:
        """Decisions on years settled outside Baremo, which wait to be told what was paid on account."""
        return [
            found
            for found in self.outside()
            if any(key not in on_account(found.year, found.item) for key in found.amounts)
        ]

    def outside(self) -> list[Recognition]:
        return [found for found in self._recognitions if found.year not in self._years]

    def pending(self, period: int) -> Costs:
        if not (claims := list(self._claims())):
            return []
        carried: dict[tuple[str, str], Decimal] = defaultdict(lambda: ZERO)
        for key, cost in (line for latest in self._latest.values() for line in carried_in(latest)):
            carried[cost.reference, key] += cost.amount
        found: Costs = []
        for claim in claims:
            due, reference = claim.due, f"{CARRIED}{claim.due.item}:{claim.due.year}"
            for key in sorted({*due.amounts, *(key for name, key in carried if name == reference)}):
                owed, paid = due.amounts.get(key, ZERO), claim.settled.get(key, ZERO) + carried[reference, key]
                if owed != paid:
                    source = (
                        f"Regularización de {due.year}. {due.source}: {euros(owed)}, menos {euros(paid)} ya aplicados"
                    )
                    found.append((key, Cost(due.item, owed - paid, False, period, source, due.url, reference)))
        return found

    def _claims(self) -> Iterator[_Claim]:
        waiting = self.unreckoned()
        for found in self._recognitions:
            if found.year in self._closings and (latest := self._latest[found.year]):
                yield _Claim(found, _settled(latest, found.item))
            elif found.year not in self._years and found not in waiting:
                yield _Claim(found, on_account(found.year, found.item))
        if self.year.regime is Regime.COVERAGE:
            for number, closing in self._closings.items():
                if closing.year.regime is Regime.COVERAGE and (latest := self._latest[number]):
                    yield from _left_by(latest, closing)


def _settled(latest: Settlement, item: str) -> dict[str, Decimal]:
    return {
        account.key: total(c.amount for c in account.costs if c.item == item and not c.reference.startswith(CARRIED))
        for account in latest.inputs.accounts
    }


def _left_by(latest: Settlement, closing: Settlement) -> Iterator[_Claim]:
    """Costs that were neither covered nor turned into a right, and a surplus that repaid no debt."""
    number, url, result = latest.year.number, latest.get_absolute_url(), latest.result
    uncovered = {position.key: position.uncovered for position in result.positions}
    surplus = {DEPOSIT: max(result.income - result.costs, ZERO)}
    yield _Claim(
        Recognition(SHORTFALL, number, f"Costes sin cubrir en {latest.reference}", url, uncovered), closing.to_debt
    )
    yield _Claim(Recognition(SURPLUS, number, f"Superávit de {latest.reference}", url, surplus), closing.to_debt)


def on_account(year: int, item: str) -> dict[str, Decimal]:
    entries = OnAccount.objects.filter(year_number=year, item=item).select_related("party")
    return {entry.party.key: entry.amount for entry in entries}
