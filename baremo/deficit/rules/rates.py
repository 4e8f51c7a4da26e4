"""The two rates of a right, from market quotes (annexes I and II)."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from baremo.core.calendars import target_days
from baremo.core.errors import UserError
from baremo.core.formatting import short_date
from baremo.core.money import total
from baremo.deficit.rules.holdings import Shares

SWAP, BOND = "IRS", "BONO"
Quotes = Mapping[str, Mapping[date, Decimal]]
"""By series and day. A comparator's series is its CDS, in basis points."""


def report_due(year: int) -> date:
    """Before 10 December (art. 13.5)."""
    return date(year + 1, 12, 9)


def quoted_days(series: str, year: int) -> list[date]:
    if series == BOND:
        return target_days(date(year + 1, 8, 1), date(year + 1, 10, 31))
    return target_days(date(year, 10, 1), date(year, 12, 31))


def _three_places(rate: Decimal) -> Decimal:
    return rate.quantize(Decimal("0.001"), ROUND_HALF_UP) + 0


@dataclass(frozen=True)
class Mean:
    quotes: dict[date, Decimal]

    @property
    def sum(self) -> Decimal:
        return total(self.quotes.values())

    @property
    def value(self) -> Decimal:
        return self.sum / len(self.quotes)


def mean_of(quotes: Quotes, series: str, year: int) -> Mean:
    if series not in quotes:
        raise UserError(f"Faltan las cotizaciones de la serie {series}.")
    days = quoted_days(series, year)
    if missing := [short_date(day) for day in days if day not in quotes[series]]:
        raise UserError(f"Faltan días hábiles TARGET en la serie {series}: {', '.join(missing)}.")
    return Mean({day: quotes[series][day] for day in days})


@dataclass(frozen=True)
class Comparator:
    key: str
    share: Decimal
    spread: Decimal
    """In basis points."""
    cds: Mean | None
    """Without it, the spread is that of its own bond issues."""


@dataclass(frozen=True)
class DerivedRate:
    """A reference plus a spread, each taken to three decimals."""

    mean: Mean
    basis_points: Decimal
    comparators: tuple[Comparator, ...] = ()

    @property
    def reference(self) -> Decimal:
        return _three_places(self.mean.value)

    @property
    def spread(self) -> Decimal:
        return _three_places(self.basis_points / 100)

    @property
    def rate(self) -> Decimal:
        return self.reference + self.spread

    def weight(self, comparator: Comparator) -> Decimal:
        return 100 * comparator.share / total(each.share for each in self.comparators)


def initial_rate(year: int, quotes: Quotes, shares: Shares, own_spreads: Shares, most: int) -> DerivedRate:
    """The `most` largest financiers among those that have a spread, with their shares rescaled to 100."""
    swap, comparators = mean_of(quotes, SWAP, year), []
    usable = sorted((key for key in shares if key in quotes or key in own_spreads), key=lambda k: (-shares[k], k))
    for key in usable[:most]:
        cds = mean_of(quotes, key, year) if key in quotes else None
        comparators.append(Comparator(key, shares[key], cds.value if cds else own_spreads[key], cds))
    if not comparators:
        raise UserError("Ningún financiador tiene cotizaciones de CDS ni diferencial de sus emisiones.")
    # One division, so that a mean that ends in an exact half rounds as it should.
    days = len(swap.quotes)
    weighted = total(c.share * (c.cds.sum if c.cds else c.spread * days) for c in comparators)
    return DerivedRate(swap, weighted / (days * total(c.share for c in comparators)), tuple(comparators))


def final_rate(year: int, quotes: Quotes, basis_points: Decimal) -> DerivedRate:
    return DerivedRate(mean_of(quotes, BOND, year), basis_points)
