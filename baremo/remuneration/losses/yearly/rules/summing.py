"""A balance's energies, added up from a whole year's hourly metering."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal, localcontext

from baremo.remuneration.losses.rules.faults import Faults
from baremo.remuneration.losses.rules.hours import hours_of_year
from baremo.remuneration.losses.rules.metering import BORDER, PRECISION, Meters, Series, consumption_series
from baremo.remuneration.losses.rules.profiles import Profiled
from baremo.remuneration.losses.yearly.rules.records import Balance


def summed(balance: Balance, year: int, meters: Meters, profiled: Iterable[Profiled], faults: Faults) -> Balance:
    """`year` is that of the metering. A missing hour is noted in `faults`: nothing is filled in."""
    border, consumption = meters.get(BORDER, Series()), consumption_series(meters)
    hours, unmetered = set(hours_of_year(year)), [reading.energy for reading in profiled]
    faults.note(f"{balance.key} no tiene energía en frontera", hours.difference(border.hours))
    if not unmetered:
        lacking = set(border.hours).difference(*(series.hours for series in consumption))
        faults.note(f"{balance.key} no tiene ningún consumo", lacking)
    with localcontext(PRECISION):
        entered = sum((energy for _, energy in border), Decimal(0))
        consumed = sum((energy for series in consumption for _, energy in series), sum(unmetered, Decimal(0)))
    return replace(balance, border=entered, consumed=consumed, is_summed=True)
