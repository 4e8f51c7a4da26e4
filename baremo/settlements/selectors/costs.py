"""A year's costs: those entered, and those that other procedures have recognised."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils import timezone

from baremo.cases.models import Case, State
from baremo.core.formatting import short_date
from baremo.core.models import Party
from baremo.core.money import ZERO, from_cents
from baremo.core.text import fold
from baremo.deficit.models import Payment
from baremo.deficit.selectors.payments import charged_to
from baremo.remuneration.losses.selectors.adopted import adopted_incentives
from baremo.remuneration.transmission.models import CompanyFigures
from baremo.remuneration.transmission.selectors.inputs import PROCEDURE_KEY as TRANSMISSION
from baremo.settlements.intake.terms import ANNUITY, INCENTIVE, OTHER_DEBT
from baremo.settlements.models import CostEntry, DebtEntry, Year
from baremo.settlements.rules.records import MONTHS, TRANSPORT, Cost, Regime, Stream
from baremo.settlements.selectors.debts import debt_entries

PAYMENT, RECOGNISED, DEBT = "pago:", "reconocido", "deuda"
"""How a cost's `reference` starts, by where it comes from."""
Costs = list[tuple[str, Cost]]
"""Each with its party's key."""


@dataclass(frozen=True)
class Recognition:
    """What a decision in force sets for one item of one year, by party key."""

    item: str
    year: int
    source: str
    url: str
    amounts: dict[str, Decimal] = field(default_factory=dict)


def _resolutions() -> Iterator[Recognition]:
    """A resolution takes effect the day after it is published. A company that a rectification drops gets nothing."""
    in_force = Case.objects.filter(procedure=TRANSMISSION, state=State.PUBLISHED, published_on__lt=timezone.localdate())
    latest: dict[int, Recognition] = {}
    for case in in_force.order_by("pk"):
        totals = CompanyFigures.objects.filter(calculation=case.approved_id).values_list("company", "total_cents")
        amounts = dict.fromkeys(latest[case.year].amounts, ZERO) if case.year in latest else {}
        amounts |= {key: from_cents(amount) for key, amount in totals}
        source = f"Resolución {case.reference}, eficaz desde el {short_date(case.effective_on)}"
        latest[case.year] = Recognition(TRANSPORT, case.year, source, case.get_absolute_url(), amounts)
    yield from latest.values()


def _incentives() -> Iterator[Recognition]:
    """Those that are settled in one year add up."""
    by_year: dict[int, Recognition] = {}
    for adopted in adopted_incentives():
        earlier = by_year.get(adopted.year)
        amounts = dict(earlier.amounts) if earlier else {}
        amounts |= {party.key: amounts.get(party.key, ZERO) + amount for party, amount in adopted.amounts.items()}
        source = f"{earlier.source}; {adopted.source}" if earlier else adopted.source
        by_year[adopted.year] = Recognition(INCENTIVE, adopted.year, source, adopted.case.get_absolute_url(), amounts)
    yield from by_year.values()


def recognitions() -> list[Recognition]:
    return [*_resolutions(), *_incentives()]


def recognised_costs(year: Year) -> Costs:
    return [
        (key, Cost(found.item, amount, source=found.source, url=found.url, reference=RECOGNISED))
        for found in recognitions()
        if found.year == year.number
        for key, amount in sorted(found.amounts.items())
    ]


def months_paid_to_holders(year: Year, period: int) -> range:
    return range(1, min(period, MONTHS) + 1 if year.regime is Regime.COVERAGE else 1)


def holder_costs(year: Year, period: int) -> Costs:
    def cost(payment: Payment, month: int) -> Cost:
        url, reference = payment.get_absolute_url(), f"{PAYMENT}{payment.pk}"
        return Cost(ANNUITY, payment.amount, True, month, payment.label, url, reference)

    return [
        (payment.party.key, cost(payment, month))
        for month in months_paid_to_holders(year, period)
        for payment in charged_to(year.number, month).defer("stored_workings")
    ]


def debt_costs(year: Year) -> Costs:
    def cost(entry: DebtEntry) -> Cost:
        source = ". ".join(filter(None, [entry.name, entry.source]))
        return Cost(OTHER_DEBT, entry.amount, is_priority=True, source=source, reference=DEBT)

    entries = debt_entries().values() if year.regime is Regime.COVERAGE else ()
    return [(entry.party.key, cost(entry)) for entry in entries if entry.year_number == year.number and entry.amount]


def series_of(entry: CostEntry) -> tuple[int, str, int | None]:
    return entry.party_id, fold(entry.item), entry.period


def entries_in_force(year: Year) -> dict[tuple[int, str, int | None], CostEntry]:
    """An entry of zero withdraws its cost."""
    latest = {series_of(entry): entry for entry in year.costs.select_related("party")}
    return {series: entry for series, entry in latest.items() if entry.amount_cents}


def entered_source(entry: CostEntry) -> str:
    if entry.indexing:
        return f"Provisional: {entry.indexing}"
    return entry.source or ("Importado de un fichero" if entry.upload_id else "Introducido por el instructor")


def _entered_cost(entry: CostEntry) -> Cost:
    stream = Stream(entry.stream) if entry.stream else None
    return Cost(entry.item, entry.amount, entry.is_priority, entry.period, entered_source(entry), stream=stream)


def with_entered(year: Year, linked: Costs) -> Costs:
    """A recognised amount takes the place of whatever was entered for that party and item."""
    replaced = {(key, cost.item) for key, cost in linked if cost.reference == RECOGNISED}
    entered = [
        (entry.party.key, _entered_cost(entry))
        for entry in entries_in_force(year).values()
        if (entry.party.key, entry.item) not in replaced
    ]
    return entered + linked


def annual_amounts(year: Year, item: str) -> dict[Party, Decimal]:
    """What the year recognises today for an item, for the next one to be indexed from."""
    amounts: dict[str, Decimal] = defaultdict(lambda: ZERO)
    for key, cost in with_entered(year, recognised_costs(year)):
        if cost.item == item:
            amounts[key] += cost.amount
    return {party: amounts[party.key] for party in Party.objects.filter(key__in=amounts)}
