"""A result carried forward year by year, with nothing built or retired beyond what its inventory says."""

from collections.abc import Iterator
from dataclasses import replace

from msgspec import structs

from baremo.core.parameters.values import Tables
from baremo.remuneration.transmission.rules.calculation import Result, calculate
from baremo.remuneration.transmission.rules.carry import inherit, set_adjustments
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.derivation import derive_thetas
from baremo.remuneration.transmission.rules.groups import Line
from baremo.remuneration.transmission.rules.parameters import YEARS, Parameters
from baremo.remuneration.transmission.rules.records import Company, Inputs, Installation


def project(start: Result, tables: Tables) -> Iterator[Result]:
    """Each later year. Quality, other income and ratios stay as in `start`, and θ and β until their period ends."""
    rulings, result = tuple(limit.ruling for limit in start.rulings), start
    for year in range(start.year + 1, YEARS.stop):
        parameters = Parameters(tables, year)
        is_new_period = parameters.method is not result.method
        installations = tuple(_installation(line, keeps_beta=not is_new_period) for line in result.lines)
        companies = [parameters.method.rules.projected(held, _company(held), parameters) for held in result.companies]
        thetas = tuple(derive_thetas(installations, parameters) if is_new_period else result.thetas)
        if is_new_period:
            derived = {found.company: found.theta for found in thetas}
            companies = [replace(company, theta=derived.get(company.key)) for company in companies]
        inputs = Inputs(installations, tuple(companies), rulings=rulings, thetas=thetas, spending=tuple(start.spending))
        result = calculate(inputs, parameters)
        yield result


def _installation(line: Line, *, keeps_beta: bool) -> Installation:
    installation = inherit(line.installation, line, keeps_beta=keeps_beta)
    beta = installation.beta if keeps_beta else None
    if installation.days_disconnected or not installation.connected or beta != installation.beta:
        return structs.replace(installation, connected=True, days_disconnected=None, beta=beta)
    return installation


def _company(held: CompanyResult) -> Company:
    return replace(
        held.company,
        availability=held.availability.achieved,
        minimum_availability=held.availability.minimum,
        first_availability=None,
        plan_reduction=None,
        adjustments=tuple(sorted(set_adjustments(held).items())),
    )
