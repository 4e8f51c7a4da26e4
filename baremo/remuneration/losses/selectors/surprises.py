"""A month that leaves out a distributor, or has its rows twice, is a sound file. Only another month shows it."""

from collections.abc import Iterator
from decimal import Decimal

from baremo.core.formatting import MONTHS, listing, number
from baremo.core.models import Upload
from baremo.remuneration.losses.intake.extracts import MonthIndex
from baremo.remuneration.losses.selectors.inputs import Input, in_force, month_of
from baremo.remuneration.losses.selectors.loading import extracts_of, month_index

_SURPRISING_RATIO = Decimal("1.7")


def surprises(upload: Upload, index: MonthIndex) -> Iterator[str]:
    """Against the version that it replaces, or else the nearest month."""
    month = month_of(upload)
    other = min(in_force(upload.year)[Input.METERING], key=lambda held: abs(month_of(held) - month), default=None)
    if other is None:
        return
    [before] = map(month_index, extracts_of([other.pk]))
    name = "la versión a la que sustituye" if month_of(other) == month else MONTHS[month_of(other) - 1]
    if absent := sorted(set(before.distributors) - set(index.distributors)):
        yield f"Se quedan sin medidas este mes, y las tenían en {name}: {listing(absent)}. Envíe todas juntas."
    for key, now in sorted(index.mean_consumption.items()):
        then = before.mean_consumption.get(key)
        if then is not None and max(now, then) > _SURPRISING_RATIO * min(now, then):
            yield (
                f"{key} consume de media {number(now, 0)} kWh por hora, frente a {number(then, 0)} en {name}. "
                "Compruebe que no hay filas repetidas ni de menos."
            )
