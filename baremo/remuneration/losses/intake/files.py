"""A whole calculation from files, with no database."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from baremo.core.errors import UserError
from baremo.core.formatting import listing
from baremo.core.intake import DecimalMark, Reading, read_path
from baremo.core.intake.reader import raise_problems
from baremo.core.parameters.values import Tables
from baremo.remuneration.losses.intake import schemas, sources, tables
from baremo.remuneration.losses.intake.metering import read_metering
from baremo.remuneration.losses.intake.processes import shared_out
from baremo.remuneration.losses.rules.faults import Faults
from baremo.remuneration.losses.rules.hours import day_of
from baremo.remuneration.losses.rules.incentive import Result, Subject, left_out_warning, roster, warnings_in
from baremo.remuneration.losses.rules.methods import HOURLY_YEARS, simulation_notice
from baremo.remuneration.losses.rules.published import Published
from baremo.remuneration.losses.rules.setting import NO_SYSTEM_DATA, Setting
from baremo.remuneration.losses.rules.terms import Terms


@dataclass(frozen=True)
class Paths:
    metering: Path
    prices: Sequence[Path]
    coefficients: Sequence[Path]
    distributors: Path
    system: Path | None = None
    profiled: Path | None = None
    profiles: Sequence[Path] = ()


class Files:
    """Reads them all, and raises all their problems together."""

    def __init__(self, paths: Paths, mark: DecimalMark | None = None) -> None:
        self._mark = mark
        metered = read_metering(paths.metering, mark, name=str(paths.metering))
        listed = read_path(paths.distributors, schemas.DISTRIBUTORS, mark)
        self._readings: list[Reading] = [metered, listed]
        self.metering, self.distributors = metered.metering, tables.distributors(listed.rows)
        self.prices = self._published(sources.PRICES, paths.prices)
        self.coefficients = self._published(sources.COEFFICIENTS, paths.coefficients)
        self.profiles = self._published(sources.PROFILES, paths.profiles)
        self.system = self._published(sources.SYSTEM, [paths.system]) if paths.system else None
        self.profiled = {}
        if paths.profiled:
            self._readings.append(read_path(paths.profiled, schemas.PROFILED, mark))
            self.profiled = tables.profiled(self._readings[-1])
        raise_problems(self._readings)
        self.notices = [f"{reading.name}: {notice}" for reading in self._readings for notice in reading.notices]

    def _published(self, source: sources.Source, paths: Sequence[Path]) -> Published:
        published, readings = sources.read_published(source, [(str(path), path) for path in paths], self._mark)
        self._readings += readings
        return published

    def _year(self) -> int:
        days = {day_of(hour) for span in self.metering.spans().values() for hour in (span[0], span[-1])}
        days |= {reading.first for readings in self.profiled.values() for reading in readings}
        if min(days).year != max(days).year:
            ends = listing(f"{day:%d/%m/%Y}" for day in (min(days), max(days)))
            raise UserError(f"Hay energía de más de un año natural ({ends}). El incentivo se calcula año por año.")
        return min(days).year

    def calculate(self, parameters: Tables) -> tuple[list[Result], list[str]]:
        """The results, and warnings about them."""
        year, faults = self._year(), Faults()
        due, left_out = roster(self.distributors, [*self.metering, *self.profiled])
        setting = Setting(
            year,
            Terms.of(parameters, year + 1),
            prices=self.prices,
            coefficients=self.coefficients,
            profiles=self.profiles,
            system=self.system,
            metered=self.metering.consumption,
            profiled=(reading for readings in self.profiled.values() for reading in readings),
        )
        subjects = [Subject(self.distributors[k], self.metering.get(k, {}), self.profiled.get(k, ())) for k in due]
        results = shared_out(subjects, setting, faults)
        faults.check()
        warnings = left_out_warning(left_out) + [NO_SYSTEM_DATA] * (self.system is None) + warnings_in(results)
        if year + 1 < HOURLY_YEARS.start:
            warnings.append(simulation_notice(year + 1))
        return results, warnings
