"""A result carried forward year by year, with nothing built or retired beyond what its inventory says."""

from collections.abc import Iterator
from dataclasses import replace

from baremo.core.parameters.values import Tables
from baremo.remuneration.transmission.rules.calculation import Result, calculate
from baremo.remuneration.transmission.rules.carry import inherit
from baremo.remuneration.transmission.rules.parameters import YEARS, Parameters
from baremo.remuneration.transmission.rules.records import Inputs


def project(start: Result, tables: Tables) -> Iterator[Result]:
    """Each later year. Availability, θ, β, other income and ratios stay as in `start`."""
    companies = tuple(
        replace(
            held.company,
            availability=held.availability.achieved,
            minimum_availability=held.availability.minimum,
            plan_reduction=None,
        )
        for held in start.companies
    )
    rulings, result = tuple(limit.ruling for limit in start.rulings), start
    for year in range(start.year + 1, YEARS.stop):
        installations = tuple(inherit(line.installation, line) for line in result.lines)
        result = calculate(Inputs(installations, companies, rulings=rulings), Parameters(tables, year))
        yield result
