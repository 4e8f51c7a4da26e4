"""What has been declared, and what is missing, late or unusual."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet
from django.utils import timezone
from msgspec import convert

from baremo.core.models import Party, User
from baremo.settlements.intake.declarations import Line, amounts_of
from baremo.settlements.models import Declaration, Year
from baremo.settlements.rules.amounts import added, unusual
from baremo.settlements.rules.deadlines import Deadlines, period_name
from baremo.settlements.rules.records import MONTHS, Amounts, Concept
from baremo.settlements.selectors.years import deadlines_of


def declarations_for(user: User) -> QuerySet[Declaration]:
    found = Declaration.objects.select_related("year", "party", "entered_by", "upload__file")
    return found if user.is_regulator else found.filter(party__in=user.represented)


@dataclass(frozen=True, slots=True)
class InForce:
    pk: int
    version: int
    first_received_on: date
    amounts: dict[Concept, Decimal]


class Declared:
    """A year's declarations in force, by party id and period."""

    def __init__(self, year: Year, parties: list[Party] | None = None) -> None:
        self.year = year
        self._own = self._read(year.number, parties)
        self._parties = parties
        self._year_before: dict[int, dict[int, InForce]] | None = None

    @staticmethod
    def _read(number: int, parties: list[Party] | None) -> dict[int, dict[int, InForce]]:
        rows = Declaration.objects.filter(year__number=number)
        rows = rows if parties is None else rows.filter(party__in=parties)
        found: dict[int, dict[int, InForce]] = defaultdict(dict)
        for pk, party, period, version, day, lines in rows.values_list(
            "pk", "party", "period", "version", "received_on", "stored_lines"
        ):
            first = earlier.first_received_on if (earlier := found[party].get(period)) else day
            found[party][period] = InForce(pk, version, first, amounts_of(convert(lines, list[Line])))
        return found

    def of(self, party_id: int) -> dict[int, InForce]:
        return self._own.get(party_id, {})

    def through(self, party_id: int, period: int) -> dict[Concept, Decimal]:
        return added(found.amounts for month, found in self.of(party_id).items() if month <= period)

    def ids_through(self, period: int) -> list[int]:
        return sorted(found.pk for months in self._own.values() for month, found in months.items() if month <= period)

    def unusual(self, party_id: int, period: int, amounts: Amounts, tolerance: Decimal) -> dict[Concept, Decimal]:
        """Periods after December only bill what was left of the year, so they compare with nothing."""
        if period > MONTHS:
            return {}
        if self._year_before is None:
            self._year_before = self._read(self.year.number - 1, self._parties)
        before = sorted(item for item in self._year_before.get(party_id, {}).items() if item[0] <= MONTHS)
        months = before + sorted(item for item in self.of(party_id).items() if item[0] < period)
        return unusual(amounts, [found.amounts for _, found in months], tolerance)


def tolerance_of(deadlines: Deadlines) -> Decimal:
    return deadlines.scalars.get("liquidaciones.umbral_aviso", deadlines.year).fraction


@dataclass(frozen=True, slots=True)
class Cell:
    period: int
    name: str
    due_on: date
    found: InForce | None
    is_missing: bool
    is_awaited: bool
    unusual: dict[Concept, Decimal]

    @property
    def is_late(self) -> bool:
        return self.found is not None and self.found.first_received_on > self.due_on

    @property
    def status(self) -> str:
        if self.found is None:
            return "Falta" if self.is_missing else "En plazo" if self.is_awaited else ""
        return ("Recibida tarde" if self.is_late else "Recibida") + (", con cifras atípicas" if self.unusual else "")

    @property
    def needs_attention(self) -> bool:
        return self.is_missing or self.is_late or bool(self.unusual)


class Control:
    """How each party stands with each period's declaration, today."""

    def __init__(self, year: Year, parties: list[Party] | None = None) -> None:
        self.declared, deadlines = Declared(year, parties), deadlines_of(year)
        self._tolerance, self._today, self._regime = tolerance_of(deadlines), timezone.localdate(), year.regime
        self.periods = range(1, year.regime.closing_period + 1)
        self.names = {period: period_name(year.number, period) for period in self.periods}
        self._dates = {period: (deadlines.opening(period), deadlines.declaration(period)) for period in self.periods}

    def cell(self, party_id: int, period: int, declares: bool) -> Cell:
        found, (opens_on, due_on) = self.declared.of(party_id).get(period), self._dates[period]
        is_owed = declares and found is None and period <= self._regime.last_monthly
        far = self.declared.unusual(party_id, period, found.amounts, self._tolerance) if found else {}
        is_missing, is_awaited = is_owed and self._today > due_on, is_owed and opens_on <= self._today <= due_on
        return Cell(period, self.names[period], due_on, found, is_missing, is_awaited, far)

    def row(self, party_id: int, declares: bool) -> list[Cell]:
        return [self.cell(party_id, period, declares) for period in self.periods]
