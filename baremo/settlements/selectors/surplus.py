"""The surplus account (Ley 24/2013 art. 19.4): what each year put in, where it went, and what is left."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from baremo.core.formatting import euros
from baremo.core.money import ZERO, to_cents, total
from baremo.deficit.models import Right
from baremo.deficit.selectors.rights import Standing
from baremo.settlements.intake.terms import SURPLUS
from baremo.settlements.models import OpeningBalance, Release, Settlement, Year
from baremo.settlements.rules.records import DEPOSIT, FIRST_LIMITED_YEAR, RIGHT_UNIT, Cost, Regime, Stream
from baremo.settlements.selectors.carried import reference_of
from baremo.settlements.selectors.costs import Costs
from baremo.settlements.selectors.years import approved, closing_of

RELEASED_IN, RELEASED_OUT = "liberado", "cedido"
"""The `reference` of a release in the settlements of the year that takes it, and of the open year that gives it."""
ARTICLE = "Ley 24/2013, artículo 19.4"


@dataclass(frozen=True)
class Outflow:
    use: str
    destination: str
    provision: str
    amount: Decimal
    on: date | None
    url: str
    release: Release | None = None
    """None for what a settlement did by itself."""


@dataclass(frozen=True)
class Surplus:
    """One year in the account."""

    year: int
    credited: Decimal
    origin: str
    url: str
    is_final: bool
    outflows: list[Outflow]

    @property
    def released(self) -> Decimal:
        return total(outflow.amount for outflow in self.outflows)

    @property
    def balance(self) -> Decimal:
        """Negative if a later settlement has lowered the surplus below what was released."""
        return self.credited - self.released

    @property
    def available(self) -> Decimal:
        return max(self.balance, ZERO)


def releases() -> QuerySet[Release]:
    return Release.objects.filter(annulled_because="").select_related("party", "right", "transfer")


def opening_balances() -> dict[int, OpeningBalance]:
    latest = {entry.year_number: entry for entry in OpeningBalance.objects.all()}
    return {number: entry for number, entry in latest.items() if entry.amount_cents}


def _outflow(release: Release) -> Outflow:
    made = release.transfer or release.right
    url = made.get_absolute_url() if made else reverse("settlements:year", args=[release.to_year])
    on = timezone.localdate(release.entered_at)
    return Outflow(release.use, release.destination, release.provision, release.amount, on, url, release)


def _by_settlements(number: int, closing: Settlement | None, latest: list[Settlement]) -> Iterator[Outflow]:
    """Release 0.1.0 applied a surplus unasked. Today a settlement only takes back what a revision leaves overdrawn."""
    if closing and closing.repaid:
        destination, on = f"Amortización de deuda, al aprobar {closing.reference}", closing.decided_on
        yield Outflow(Release.Use.REPAYMENT, destination, ARTICLE, closing.repaid, on, closing.get_absolute_url())
    for settlement in latest:
        year = settlement.year
        for fund in settlement.inputs.brought_forward:
            if fund.reference == reference_of(SURPLUS, number):
                destination = f"{'Ingreso' if fund.amount > 0 else 'Repuesto con ingresos'} de {year.number}"
                destination += f", desde el periodo {fund.period}"
                provision = ARTICLE if fund.amount > 0 else "Ley 24/2013, artículo 18.2"
                yield Outflow(Release.Use.INCOME, destination, provision, fund.amount, None, year.get_absolute_url())


def _annulled_since(latest: Settlement) -> Decimal:
    """What an open year's latest settlement counts as income, and has gone back to the year that released it."""
    counted = total(fund.amount for fund in latest.inputs.brought_forward if fund.reference == RELEASED_IN)
    return max(counted - total(each.amount for each in _released_into(latest.year, latest.period)), ZERO)


def _released_into(year: Year, period: int) -> QuerySet[Release]:
    return releases().filter(use=Release.Use.INCOME, to_year=year.number, period__lte=period)


def surpluses() -> dict[int, Surplus]:
    """By year, those that have or had a surplus."""
    outflows: dict[int, list[Outflow]] = {}
    for release in releases():
        outflows.setdefault(release.from_year, []).append(_outflow(release))
    found = [
        Surplus(number, entry.amount, f"Saldo inicial: {entry.source}", "", True, outflows.get(number, []))
        for number, entry in opening_balances().items()
    ]
    latest = [last for year in Year.objects.filter(regime_key=Regime.COVERAGE) if (last := approved(year).last())]
    for last in latest:
        number, closing, result = last.year.number, closing_of(last.year), last.income - last.costs
        given = -total(fund.amount for fund in last.inputs.brought_forward if fund.reference == RELEASED_OUT)
        annulled = ZERO if closing else _annulled_since(last)
        credited = max(result, ZERO) + given if closing else max(result + given - annulled, ZERO)
        origin = f"{last} ({last.reference})" + (f", más {euros(given)} liberados antes de ella" if given else "")
        origin += f", menos {euros(annulled)} que recibió de liberaciones ya anuladas" if annulled else ""
        own = [*_by_settlements(number, closing, latest), *outflows.get(number, [])]
        found.append(Surplus(number, credited, origin, last.get_absolute_url(), closing is not None, own))
    return {each.year: each for each in sorted(found, key=lambda each: each.year) if each.credited or each.outflows}


def funds_of(year: Year, period: int) -> Costs:
    """What the account adds to an open year's income, or takes from it."""
    if year.regime is not Regime.COVERAGE:
        return []
    url, funds = reverse("settlements:surplus"), []

    def fund(amount: Decimal, source: str, reference: str, since: int | None, stream: str = Stream.CHARGES) -> Cost:
        return Cost(SURPLUS, amount, period=since, source=source, url=url, reference=reference, stream=Stream(stream))

    for each in _released_into(year, period):
        source = f"Superávit de {each.from_year}, liberado por {each.provision}"
        funds.append(fund(each.amount, source, RELEASED_IN, each.period, each.stream))
    for each in releases().filter(from_year=year.number):
        source = f"Liberado de este ejercicio por {each.provision}. {each.destination}"
        funds.append(fund(-each.amount, source, RELEASED_OUT, 1, each.stream))
    for surplus in surpluses().values():
        if surplus.is_final and surplus.year < year.number and surplus.balance < 0:
            source = f"El superávit de {surplus.year} queda en {euros(surplus.credited)}, menos que lo ya liberado"
            funds.append(fund(surplus.balance, source, reference_of(SURPLUS, surplus.year), period))
    return [(DEPOSIT, each) for each in funds]


def open_years() -> list[Year]:
    """Those that can take a release as income, the earliest first."""
    return [year for year in Year.objects.filter(regime_key=Regime.COVERAGE).order_by("number") if not closing_of(year)]


def _as_income(surplus: Surplus, amount: Decimal) -> Iterator[Release]:
    later = [year for year in open_years() if year.number > surplus.year]
    begun = [year for year in later if year.number <= timezone.localdate().year]
    for year in begun[-1:] or later[:1]:
        last = approved(year).last()
        period = last.period + 1 if last else 1
        yield Release(use=Release.Use.INCOME, to_year=year.number, period=period, amount_cents=to_cents(amount))


def proposed_releases() -> list[Release]:
    """Unsaved, what art. 19.4 asks for: the rights of 2014 and later, the dearest first, then the open year's income.

    A right with no rates cannot be repaid yet, so what it is owed is held back.
    """
    this_year = timezone.localdate().year
    standings = [Standing(right) for right in Right.objects.filter(year__gte=FIRST_LIMITED_YEAR, year__lt=this_year)]
    standings.sort(key=lambda standing: (standing.schedule is None, -(standing.terms.final_rate or 0)))
    owed = {standing.right: standing.outstanding_at(this_year) for standing in standings}
    proposed = []
    for surplus in (each for each in surpluses().values() if each.is_final):
        left, own = surplus.available, []
        for standing in standings:
            part = min(left // RIGHT_UNIT * RIGHT_UNIT, owed[standing.right])
            left, owed[standing.right] = left - part, owed[standing.right] - part
            if part and standing.schedule:
                use = Release.Use.REPAYMENT
                own.append(Release(use=use, right=standing.right, to_year=this_year, amount_cents=to_cents(part)))
        for release in [*own, *(_as_income(surplus, left) if left else ())]:
            release.from_year, release.provision = surplus.year, ARTICLE
            proposed.append(release)
    return proposed
