"""A year calculated straight from files, with no database."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from baremo.core.errors import UserError
from baremo.core.formatting import listing
from baremo.core.intake import DecimalMark, Problem, Reading, Schema, read_path
from baremo.core.intake.reader import raise_problems
from baremo.core.text import identity, unaccented
from baremo.remuneration.transmission.intake import companies as company_files
from baremo.remuneration.transmission.intake.corrections import (
    COMPANY_VALUED,
    correction_from,
    corrections_schema,
)
from baremo.remuneration.transmission.intake.inventory import installation_from, inventory_schema
from baremo.remuneration.transmission.intake.refused import check_refused_installations
from baremo.remuneration.transmission.rules.calculation import Result, calculate
from baremo.remuneration.transmission.rules.corrections import printed
from baremo.remuneration.transmission.rules.faults import Fault, Source, Uncalculable
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import Inputs


@dataclass(frozen=True)
class Paths:
    inventory: Path
    companies: Path | None = None
    availability: Path | None = None
    corrections: Path | None = None
    rulings: Path | None = None
    work_in_progress: Path | None = None
    adjustments: Path | None = None


class Files:
    def __init__(self, paths: Paths, parameters: Parameters, mark: DecimalMark | None = None) -> None:
        def read(path: Path | None, schema: Schema) -> Reading:
            return read_path(path, schema, mark) if path else Reading()

        self.parameters = parameters
        self.inventory = read(paths.inventory, replace(inventory_schema(parameters), may_be_empty=False))
        self.companies = read(paths.companies, company_files.COMPANIES)
        self.availability = read(paths.availability, company_files.UNAVAILABILITY)
        self.corrections = read(paths.corrections, corrections_schema(parameters))
        self.rulings = read(paths.rulings, company_files.RULINGS)
        self.spending = read(paths.work_in_progress, company_files.SPENDING)
        self.adjustments = read(paths.adjustments, company_files.ADJUSTMENTS)
        self.readings = [self.inventory, self.companies, self.availability, self.corrections, self.rulings]
        self.readings += [self.spending, self.adjustments]
        self.adjustments.check_each(lambda rows: company_files.adjustment_problems(rows, parameters.year))
        self.companies.check_each(company_files.company_problems)
        corrected = {
            identity(row.values.get("codigo", "")) for row in (*self.corrections.rows, *self.corrections.refused)
        }
        check_refused_installations(self.inventory, parameters, corrected=corrected)
        self._unify_company_keys()

    @property
    def notices(self) -> list[str]:
        return [f"{reading.name}: {notice}" for reading in self.readings for notice in reading.notices]

    def calculate(self) -> Result:
        """Raises `IntakeError` with the problems of all the files together."""
        if unusable := company_files.ruling_problems(self.rulings.rows):
            self.rulings.problems += unusable
            self.rulings.rows = []
        companies = (company_files.company_from(row.values) for row in self.companies.rows)
        inputs = Inputs(
            installations=tuple(installation_from(row.values) for row in self.inventory.rows),
            companies=company_files.with_adjustments(companies, (row.values for row in self.adjustments.rows)),
            unavailability=tuple(company_files.unavailability_from(row.values) for row in self.availability.rows),
            corrections=tuple(correction_from(row.values, row.number) for row in self.corrections.rows),
            rulings=tuple(company_files.ruling_from(row.values) for row in self.rulings.rows),
            spending=tuple(company_files.spending_from(row.values) for row in self.spending.rows),
        )
        try:
            result = calculate(inputs, self.parameters)
        except UserError as error:
            if isinstance(error, Uncalculable):
                self._locate(error.faults, inputs)
            raise_problems(self.readings)  # a refused row may be why a formula lacks its data
            raise
        raise_problems(self.readings)
        return result

    def _locate(self, faults: list[Fault], inputs: Inputs) -> None:
        """File each fault under the row that brought the value in."""
        declared = {identity(row.values["codigo"]): row for row in self.inventory.rows}
        corrected = {(identity(c.code), c.column): c.row for c in inputs.corrections}
        touched = {key for key, _ in corrected}
        # A row that was refused makes every mention of its code look unknown.
        refused = {
            identity(row.values.get("codigo", "")) for row in (*self.inventory.refused, *self.corrections.refused)
        }
        is_unread = bool(self.inventory.problems) and not (self.inventory.rows or self.inventory.refused)
        ruled = {code: row.number for row in self.rulings.rows for code in company_files.ruling_from(row.values).codes}
        for fault in faults:
            key = identity(fault.code)
            if is_unread or (key in refused and key not in declared):
                continue
            if fault.source is Source.RULINGS:
                self.rulings.problems.append(Problem(fault.message, ruled[fault.code], fault.column, fault.code))
            elif fault.source is Source.SPENDING:
                first = next(row.number for row in self.spending.rows if row.values["codigo"] == fault.code)
                self.spending.problems.append(Problem(fault.message, first, fault.column, fault.code))
            elif fault.source is Source.CORRECTIONS:
                self.corrections.problems.append(Problem(fault.message, fault.row, fault.column, fault.code))
            elif (key, fault.column) in corrected or key not in declared:
                row = corrected.get((key, fault.column)) or corrected[key, "alta"]
                self.corrections.problems.append(Problem(f"{fault.code}: {fault.message}", row, "valor"))
            else:
                if key in touched:
                    fault = replace(fault, message=f"{fault.message} Revise también las correcciones de {fault.code}.")
                self.inventory.problems.append(fault_problem(fault, *declared[key]))

    def _company_cells(self) -> Iterator[tuple[Reading, dict[str, Any], str]]:
        for reading in (self.companies, self.inventory, self.availability, self.adjustments):
            for row in reading.rows:
                yield reading, row.values, "empresa"
        for row in self.corrections.rows:
            if row.values["campo"] in COMPANY_VALUED and "valor" in row.values:
                yield self.corrections, row.values, "valor"

    def _unify_company_keys(self) -> None:
        """ "ree" and "REE" are one company, spelled as most rows spell it."""
        spellings: dict[str, list[str]] = {}
        for spelling, _ in Counter(values[column] for _, values, column in self._company_cells()).most_common():
            spellings.setdefault(identity(unaccented(spelling)), []).append(spelling)
        if variants := [found for found in spellings.values() if len(found) > 1]:
            for _, values, column in self._company_cells():
                values[column] = spellings[identity(unaccented(values[column]))][0]
            self.inventory.notices += [
                f"{listing(f'«{spelling}»' for spelling in found)} se toman como la misma empresa."
                for found in variants
            ]


def fault_problem(fault: Fault, row: int, values: dict[str, Any]) -> Problem:
    return Problem(fault.message, row, fault.column, printed(values.get(fault.column)))
