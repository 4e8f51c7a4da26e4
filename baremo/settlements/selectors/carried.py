"""What closed years leave to the next open settlement (Ley 24/2013 art. 18.2).

Each amount is what is due, less what its own year settled, less what approved settlements have carried already. So it
enters once, in whichever settlement is approved first, and a later rectification brings only its own difference.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from baremo.core.formatting import euros
from baremo.core.money import ZERO, from_cents, total
from baremo.settlements.intake.terms import SHORTFALL
from baremo.settlements.models import InstalmentPlan, OnAccount, Settlement, Year
from baremo.settlements.rules.amounts import instalment
from baremo.settlements.rules.records import DEPOSIT, Cost, Inputs, Regime
from baremo.settlements.selectors.costs import Costs, Recognition, recognitions
from baremo.settlements.selectors.years import approved, closing_of

CARRIED = "arrastre:"


def reference_of(item: str, year: int) -> str:
    return f"{CARRIED}{item}:{year}"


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


@dataclass(frozen=True)
class Difference:
    """What one party is due for one item of a closed year, against what it has had."""

    due: Recognition
    key: str
    settled: Decimal
    carried: Decimal
    plan: InstalmentPlan | None

    @property
    def whole(self) -> Decimal:
        return self.due.amounts.get(self.key, ZERO) - self.settled

    @property
    def left(self) -> Decimal:
        return self.whole - self.carried

    def cost_in(self, year: int, period: int) -> Cost:
        due, plan, amount = self.due, self.plan, self.left
        owed, paid = euros(self.whole + self.settled), euros(self.settled + self.carried)
        source = f"Regularización de {due.year}. {due.source}: {owed}, menos {paid} ya aplicados"
        if plan:
            before, number = from_cents(plan.carried_cents), min(year - plan.first_year + 1, plan.count)
            amount = instalment(self.whole - before, self.carried - before, number, plan.count)
            source += f". Plazo {number} de {plan.count} de {euros(self.whole - before)}, según {plan.source}"
        reference = reference_of(due.item, due.year)
        return Cost(due.item, amount, period=period, source=source, url=due.url, reference=reference)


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

    def differences(self) -> list[Difference]:
        if not (claims := list(self._claims())):
            return []
        carried: dict[tuple[str, str], Decimal] = defaultdict(lambda: ZERO)
        for key, cost in (line for latest in self._latest.values() for line in carried_in(latest)):
            carried[cost.reference, key] += cost.amount
        plans = {(p.item, p.year_number, p.party.key): p for p in InstalmentPlan.objects.select_related("party")}
        found = []
        for claim in claims:
            due, reference = claim.due, reference_of(claim.due.item, claim.due.year)
            for key in sorted({*due.amounts, *(key for name, key in carried if name == reference)}):
                settled, plan = claim.settled.get(key, ZERO), plans.get((due.item, due.year, key))
                found.append(Difference(due, key, settled=settled, carried=carried[reference, key], plan=plan))
        return [difference for difference in found if difference.left]

    def pending(self, period: int) -> Costs:
        found = [(difference.key, difference.cost_in(self.year.number, period)) for difference in self.differences()]
        return [(key, cost) for key, cost in found if cost.amount]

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
                    yield _uncovered(latest, closing)


def _settled(latest: Settlement, item: str) -> dict[str, Decimal]:
    return {
        account.key: total(c.amount for c in account.costs if c.item == item and not c.reference.startswith(CARRIED))
        for account in latest.inputs.accounts
    }


def _uncovered(latest: Settlement, closing: Settlement) -> _Claim:
    """Costs that were neither covered nor turned into a right."""
    source, url = f"Costes sin cubrir en {latest.reference}", latest.get_absolute_url()
    uncovered = {position.key: position.uncovered for position in latest.result.positions}
    return _Claim(Recognition(SHORTFALL, latest.year.number, source, url, uncovered), closing.to_debt)


def on_account(year: int, item: str) -> dict[str, Decimal]:
    entries = OnAccount.objects.filter(year_number=year, item=item).select_related("party")
    return {entry.party.key: entry.amount for entry in entries}
