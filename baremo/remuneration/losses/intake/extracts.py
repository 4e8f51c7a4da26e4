"""What was read from an upload, as bytes that load at once. Stored files have these forms: never change them."""

import io
import zipfile
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import Self, TypeVar

from msgspec import msgpack

from baremo.remuneration.losses.rules.hours import Hour, days_of, hours_of
from baremo.remuneration.losses.rules.metering import (
    Concept,
    Metering,
    Meters,
    Series,
    by_hour,
    consumption_series,
    span_of,
)
from baremo.remuneration.losses.rules.published import Curve

T = TypeVar("T")
_INDEX = "index"
_Packed = list[tuple[Concept, list[Hour], str]]


def pack(content: object) -> bytes:
    return msgpack.encode(content)


def unpack(path: Path, kind: type[T]) -> T:
    return msgpack.decode(path.read_bytes(), type=kind)


@dataclass(frozen=True)
class MonthIndex:
    distributors: list[str]
    consumption: Curve
    """Of all of them."""
    days: dict[date, int]
    """For each day with any metering, how many distributors have all its hours."""
    mean_consumption: dict[str, Decimal] = field(default_factory=dict)
    """Each distributor's, in kWh an hour."""


def index_of(metering: Metering) -> MonthIndex:
    """Of metering with no gaps."""
    spans = metering.spans().values()
    days = {
        day: sum(hours_of(day)[0] in span and hours_of(day)[-1] in span for span in spans)
        for day in days_of(span_of(spans))
    }
    consumed = {key: by_hour(consumption_series(meters)) for key, meters in metering.items()}
    means = {key: sum(curve.values(), Decimal(0)) / len(curve) for key, curve in consumed.items() if curve}
    return MonthIndex(sorted(metering), by_hour(curve.items() for curve in consumed.values()), days, means)


def pack_metering(metering: Metering, index: MonthIndex) -> bytes:
    """A ZIP with an entry for each distributor, so that a job reads only its own."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_INDEX), pack(index))
        for number, key in enumerate(index.distributors):
            packed = [(concept, *_in_order(series)) for concept, series in sorted(metering[key].items())]
            archive.writestr(zipfile.ZipInfo(str(number)), pack(packed))
    return buffer.getvalue()


def _in_order(series: Series) -> tuple[list[Hour], str]:
    if all(earlier < later for earlier, later in pairwise(series.hours)):
        return series.hours.tolist(), series.energies.decode().strip()
    sums = sorted(by_hour([series]).items())
    return [hour for hour, _ in sums], " ".join(str(energy) for _, energy in sums)


def read_index(path: Path) -> MonthIndex:
    with zipfile.ZipFile(path) as archive:
        return msgpack.decode(archive.read(_INDEX), type=MonthIndex)


class Months(ExitStack):
    """The metering of several months, open to be read one distributor at a time."""

    def __init__(self, months: Iterable[tuple[Path, Sequence[str]]]) -> None:
        """Each month's extract, and the distributors in its index."""
        super().__init__()
        self._months = list(months)

    def __enter__(self) -> Self:
        self._archives = [self.enter_context(zipfile.ZipFile(path)) for path, _ in self._months]
        return self

    def meters(self, key: str) -> Meters:
        found = Metering()
        for archive, (_, keys) in zip(self._archives, self._months, strict=True):
            if key in keys:
                for concept, hours, energies in msgpack.decode(archive.read(str(keys.index(key))), type=_Packed):
                    found.add(key, concept, hours, energies)
        return found.get(key, {})
