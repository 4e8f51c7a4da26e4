"""Which days of a year have their data."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from itertools import groupby

from baremo.core.formatting import MONTHS
from baremo.core.models import Upload
from baremo.remuneration.losses.rules.hours import Hour, days_of, hours_of, hours_of_year
from baremo.remuneration.losses.rules.published import SYSTEM_CONSUMPTION, merged, spelled
from baremo.remuneration.losses.selectors.inputs import Input
from baremo.remuneration.losses.selectors.loading import extracts_of, month_index, named_sources


class Status(StrEnum):
    COMPLETE = "completo"
    INCOMPLETE = "incompleto"
    MISSING = "ausente"
    DUPLICATED = "duplicado"

    @property
    def sign(self) -> str:
        """So that colour is not all that tells them apart."""
        return {"completo": "✓", "incompleto": "½", "ausente": "·", "duplicado": "2"}[self]


@dataclass(frozen=True)
class Calendar:
    title: str
    days: Mapping[date, Status]

    @property
    def months(self) -> list[tuple[str, list[tuple[date, Status]]]]:
        return [(MONTHS[month - 1], list(days)) for month, days in groupby(self.days.items(), lambda d: d[0].month)]

    @property
    def tally(self) -> list[tuple[Status, int]]:
        counts = Counter(self.days.values())
        return [(status, counts[status]) for status in Status]


def calendars_of(source: Input, year: int, uploads: Sequence[Upload]) -> list[Calendar]:
    """One for each tariff or profile, and none for what is not by the hour."""
    extracts, days = extracts_of(upload.pk for upload in uploads), days_of(hours_of_year(year))
    if source is Input.METERING:
        indexes = [month_index(extract) for extract in extracts]
        everyone = len({key for index in indexes for key in index.distributors})
        metered = {day: count for index in indexes for day, count in index.days.items()}
        found = {day: Status.COMPLETE if count == everyone else Status.INCOMPLETE for day, count in metered.items()}
        return [Calendar(f"Medidas de {year}", {day: found.get(day, Status.MISSING) for day in days})]
    if not source.accumulates:
        return []
    whole, _ = merged(named_sources(extracts), "")
    whole.curves.pop(SYSTEM_CONSUMPTION, None)
    title = {Input.PRICES: "Precios", Input.SYSTEM: "Datos del sistema", Input.PROFILES: "Perfil {}"}.get(
        source, "Tarifa {}"
    )
    curves = whole.curves or ({} if "{}" in title else {"": {}})
    return [
        Calendar(
            f"{title.format(spelled(key))} de {year}",
            {day: _status(hours_of(day), curve, whole.repeated.get(key, set())) for day in days},
        )
        for key, curve in sorted(curves.items())
    ]


def _status(hours: Iterable[Hour], curve: Mapping[Hour, object], repeated: set[Hour]) -> Status:
    present = [hour in curve for hour in hours]
    if not all(present):
        return Status.INCOMPLETE if any(present) else Status.MISSING
    return Status.COMPLETE if repeated.isdisjoint(hours) else Status.DUPLICATED
