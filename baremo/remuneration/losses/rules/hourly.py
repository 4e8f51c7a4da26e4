"""Art. 3: a distributor's real and target losses, hour by hour."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from operator import gt, mul, sub
from typing import NamedTuple

from baremo.core.money import ONE, ZERO
from baremo.remuneration.losses.rules.faults import Faults
from baremo.remuneration.losses.rules.hours import Hour
from baremo.remuneration.losses.rules.metering import BORDER, PRECISION, Concept, Meters, Series, note_gaps, span_of
from baremo.remuneration.losses.rules.profiles import Profiled
from baremo.remuneration.losses.rules.setting import Setting

_QUOTIENT_SLACK = Decimal("1e-15")


@dataclass(frozen=True)
class Distributor:
    key: str
    previous_remuneration: Decimal
    peak_factor: Decimal = ONE
    off_peak_factor: Decimal = ONE
    in_breach: bool = False


class Load(NamedTuple):
    """Consumers who share a coefficient, metered by the hour or else spread by a profile."""

    concept: Concept
    profile: str
    energies: Iterable[tuple[Hour, Decimal]]


@dataclass(frozen=True)
class Hourly:
    """Each list has a value for each of `hours`. Energies are in kWh."""

    hours: range
    loads: list[Load]
    border: list[Decimal]
    consumed: list[Decimal]
    raised: list[Decimal]
    """Σ E · (1 + k)."""
    zone: list[Decimal]
    transmission: list[Decimal]
    """The transmission losses times F."""
    real: list[Decimal]
    target: list[Decimal]
    incentive: list[Decimal]
    """α · P · (target − real), in euros and not rounded."""


def hourly_losses(distributor: Distributor, meters: Meters, profiled: Sequence[Profiled], setting: Setting) -> Hourly:
    """Raises `FaultyHours` for whatever is missing: nothing is filled in."""
    faults = Faults()
    spread = setting.profiles.spread(profiled, faults)
    spans = [range(min(curve), max(curve) + 1) for curve in spread.values()]
    hours = span_of([*spans, *(series.span for series in meters.values())])
    note_gaps(faults, distributor.key, hours, meters, (hour for curve in spread.values() for hour in curve))
    faults.note("Falta el precio", (hour for hour in setting.unpriced if hour in hours))
    faults.note("Faltan los datos del sistema", (hour for hour in setting.without_system if hour in hours))
    loads = [Load(concept, "", meters[concept]) for concept in sorted(meters) if concept != BORDER]
    loads += [Load(Concept(tariff), profile, curve.items()) for (tariff, profile), curve in spread.items()]
    places = setting.places(hours)
    with localcontext(PRECISION):
        consumed, raised = _consumption(loads, hours, setting, faults)
        if setting.has_system:
            _note_excess(faults, distributor, hours, consumed, setting)
        faults.check()
        border = meters.get(BORDER, Series()).over(hours)
        zone = [distributor.peak_factor if peak else distributor.off_peak_factor for peak in setting.is_peak[places]]
        # Whole columns at a time: a loop over the hours takes twice as long.
        real = list(map(sub, border, consumed))
        transmission = list(map(mul, consumed, setting.transmission_rates[places]))
        target = list(map(sub, map(sub, map(mul, raised, zone), consumed), transmission))
        incentive = list(map(mul, setting.weighted_prices[places], map(sub, target, real)))
    return Hourly(hours, loads, border, consumed, raised, zone, transmission, real, target, incentive)


def _consumption(
    loads: Iterable[Load], hours: range, setting: Setting, faults: Faults
) -> tuple[list[Decimal], list[Decimal]]:
    """Σ E and Σ E · (1 + k)."""
    consumed, raised, first = [ZERO] * len(hours), [ZERO] * len(hours), hours.start
    for concept, _, energies in loads:
        factors, lacking = setting.factors(concept), []
        for hour, energy in energies:
            index = hour - first
            consumed[index] += energy
            try:
                raised[index] += energy * factors[hour]
            except KeyError:
                lacking.append(hour)
        needed = "" if concept.period else ", horario o sin periodo"
        faults.note(f"Falta el coeficiente de pérdidas de la tarifa {concept}{needed},", lacking)
    return consumed, raised


def _note_excess(
    faults: Faults, distributor: Distributor, hours: range, consumed: list[Decimal], setting: Setting
) -> None:
    """F cannot be above 1. The system's consumption is then likely to be in MWh."""
    totals = setting.system_totals[setting.places(hours)]
    if any(map(gt, consumed, totals)):
        rows = zip(hours, consumed, totals, strict=True)
        excess = {hour for hour, used, everyone in rows if used - everyone > _QUOTIENT_SLACK}
        faults.note(f"El consumo de {distributor.key} supera al de todo el sistema", excess - setting.without_system)
