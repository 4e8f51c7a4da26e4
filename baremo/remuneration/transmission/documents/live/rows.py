"""Each line with its workings, which the workbook stores as its formulas' results."""

from decimal import Decimal
from typing import NamedTuple

from baremo.core.text import identity
from baremo.remuneration.transmission.rules.assessment import Paid, assess
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.groups import Line
from baremo.remuneration.transmission.rules.investment import Workings
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.unit_value import UnitValue


class Row(NamedTuple):
    sealed: Line
    line: Line
    """As the rules give it today, which is what the formulas give."""
    paid: Paid | None
    workings: Workings | None
    company_number: int
    ruled_number: int | None
    """Its row among those that singularity rulings cover."""

    @property
    def unit(self) -> UnitValue | None:
        return self.workings.base.unit if self.workings else None

    @property
    def own_value(self) -> Decimal | None:
        """Its VI before a ruling's joint limit."""
        return self.paid.valuation.value if self.paid else self.line.vi


def rows_of(result: Result, parameters: Parameters) -> list[Row]:
    owners = {held.company.key: (number, held.company) for number, held in enumerate(result.companies, 1)}
    cuts = {code: value for limit in result.rulings for code, value in limit.cuts.items()}
    covered = {identity(code) for limit in result.rulings for code in limit.ruling.codes}
    rows, ruled = [], 0
    for sealed in result.lines:
        installation = sealed.installation
        number, company = owners[installation.company]
        found = assess(installation, company, parameters, cuts.get(installation.code))
        is_ruled = identity(installation.code) in covered
        ruled += is_ruled
        workings = found.paid.valuation.workings if found.paid else None
        rows.append(Row(sealed, found.line, found.paid, workings, number, ruled if is_ruled else None))
    return rows
