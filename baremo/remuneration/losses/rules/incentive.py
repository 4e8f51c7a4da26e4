"""Arts. 3 and 4, and the second additional provision: from a distributor's hours to its incentive."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal, localcontext
from typing import Any, NamedTuple

from baremo.core.errors import UserError
from baremo.core.formatting import listing
from baremo.core.money import CENT, ZERO, cents
from baremo.remuneration.losses.rules.faults import Faults, FaultyHours
from baremo.remuneration.losses.rules.hourly import Distributor, Hourly, hourly_losses
from baremo.remuneration.losses.rules.hours import Hour, hours_of_year, named
from baremo.remuneration.losses.rules.metering import PRECISION, Meters
from baremo.remuneration.losses.rules.profiles import Profiled
from baremo.remuneration.losses.rules.published import tariff_key
from baremo.remuneration.losses.rules.setting import Setting

_KEPT = Decimal("1e-6")
_SETTLED, _WIDE = Decimal("1e-18"), Context(prec=60)
Exact = tuple[Any, ...]
"""The fields of a `Sums`, not rounded."""


@dataclass(frozen=True)
class Sums:
    """Over some hours: energies in kWh and the incentive in euros, to six decimals."""

    hours: int
    border: Decimal
    real: Decimal
    target: Decimal
    incentive: Decimal

    @property
    def consumed(self) -> Decimal:
        return self.border - self.real

    def percent(self, losses: Decimal) -> Decimal | None:
        """Of the border energy."""
        return losses * 100 / self.border if self.border > 0 else None


@dataclass(frozen=True)
class Result:
    distributor: Distributor
    year: int
    """Of the metering. The incentive is that of the year after."""
    first_hour: Hour
    total: Sums
    by_month: list[Sums]
    by_clock_hour: list[Sums]
    negative_hours: int
    excessive_hours: int
    gross: Decimal
    limit: Decimal
    incentive: Decimal
    warnings: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        return self.distributor.key

    @property
    def hours(self) -> range:
        return range(self.first_hour, self.first_hour + self.total.hours)

    @property
    def is_partial(self) -> bool:
        return self.hours != hours_of_year(self.year)

    @property
    def is_capped(self) -> bool:
        return not self.distributor.in_breach and self.incentive != self.gross

    @property
    def flagged_hours(self) -> int:
        return self.negative_hours + self.excessive_hours


class Subject(NamedTuple):
    """A distributor with its energy."""

    distributor: Distributor
    meters: Meters
    profiled: Sequence[Profiled]


def capped(gross: Decimal, limit: Decimal, *, in_breach: bool) -> Decimal:
    """Art. 4. A metering breach takes the full penalty, whatever the losses (second additional provision)."""
    return cents(-limit if in_breach else max(-limit, min(gross, limit)))


def implausible(hourly: Hourly, setting: Setting) -> tuple[list[Hour], list[Hour]]:
    """The hours of negative losses, and those of losses above the threshold. They count like any other."""
    threshold = setting.terms.umbral_aviso.fraction
    rows = zip(hourly.hours, hourly.real, hourly.border, strict=True)
    odd = [(hour, real) for hour, real, border in rows if not ZERO <= real <= threshold * border]
    return [hour for hour, real in odd if real < 0], [hour for hour, real in odd if real > 0]


def _exact_sums(hourly: Hourly, hours: range) -> Exact:
    """Over those of `hours`, which may have a step, that the distributor has."""
    start, stop = (end - hourly.hours.start for end in (hours.start, hours.stop))
    part = slice(start if start >= 0 else start % hours.step, max(stop, 0), hours.step)
    columns = (hourly.border, hourly.real, hourly.target, hourly.incentive)
    return len(hourly.hours[part]), *(sum(column[part], ZERO) for column in columns)


def _kept(parts: Sequence[Exact]) -> Sums:
    counts, *columns = zip(*parts, strict=True)
    return Sums(sum(counts), *(_settled(sum(column, ZERO), _KEPT) for column in columns))


def _settled(value: Decimal, unit: Decimal) -> Decimal:
    """Rounded without the residue of its quotients, so that thirds that add up to half a cent round as such."""
    rounded = value.quantize(_SETTLED, context=_WIDE).quantize(unit, ROUND_HALF_UP, _WIDE)
    return rounded or abs(rounded)


def sums_over(hourly: Hourly, hours: range) -> Sums:
    with localcontext(PRECISION):
        return _kept([_exact_sums(hourly, hours)])


def _warnings(distributor: Distributor, hourly: Hourly, setting: Setting) -> Iterator[str]:
    """What is no error, and may be an oversight."""
    for tariff in dict.fromkeys(load.concept.tariff for load in hourly.loads):
        if regulation := setting.official_tariffs.get(tariff_key(tariff)):
            yield f"No se han aportado coeficientes de la tarifa {tariff}: se aplican los estándar ({regulation})."
    if not all(hourly.consumed):
        given = {hour for load in hourly.loads for hour, _ in load.energies}
        if lacking := set(hourly.hours) - given:
            yield f"{distributor.key} no tiene ningún consumo, y todo cuenta como pérdida, en {named(lacking)}."


def warnings_in(results: Iterable[Result]) -> list[str]:
    return list(dict.fromkeys(warning for result in results for warning in result.warnings))


def result_of(subject: Subject, setting: Setting) -> Result:
    distributor, hourly = subject.distributor, hourly_losses(*subject, setting)
    negative, excessive = implausible(hourly, setting)
    limit = cents(distributor.previous_remuneration * setting.terms.limite.fraction)
    with localcontext(PRECISION):
        cells = [(cell, _exact_sums(hourly, cell.hours)) for cell in setting.cells]
        gross = _settled(sum((sums[-1] for _, sums in cells), ZERO), CENT)
        return Result(
            distributor=distributor,
            year=setting.year,
            first_hour=hourly.hours.start,
            total=_kept([sums for _, sums in cells]),
            by_month=[_kept([sums for cell, sums in cells if cell.month == month]) for month in range(1, 13)],
            by_clock_hour=[_kept([sums for cell, sums in cells if cell.clock_hour == hour]) for hour in range(24)],
            negative_hours=len(negative),
            excessive_hours=len(excessive),
            gross=gross,
            limit=limit,
            incentive=capped(gross, limit, in_breach=distributor.in_breach),
            warnings=tuple(_warnings(distributor, hourly, setting)),
        )


def results_of(subjects: Iterable[Subject], setting: Setting, faults: Faults) -> Iterator[Result]:
    """One distributor at a time. A faulty one does not stop the rest, so that all is reported together."""
    for subject in subjects:
        try:
            yield result_of(subject, setting)
        except FaultyHours as error:
            faults.absorb(error.faults)


def roster(listed: dict[str, Distributor], with_energy: Iterable[str]) -> tuple[list[str], list[str]]:
    """Who gets an incentive, and who is left out for having neither energy nor a breach. Keys are identities."""
    metered = set(with_energy)
    if unknown := sorted(metered - listed.keys()):
        raise UserError(
            f"Hay energía de distribuidoras que no figuran en el fichero de distribuidoras: {listing(unknown)}."
        )
    due = sorted(key for key, distributor in listed.items() if key in metered or distributor.in_breach)
    return due, [listed[key].key for key in sorted(listed.keys() - set(due))]


def left_out_warning(keys: Sequence[str]) -> list[str]:
    return [f"No se calcula el incentivo de quienes no tienen ninguna medida: {listing(keys)}."] if keys else []
