"""Each line with its workings, which the workbook stores as its formulas' results."""

from decimal import Decimal
from typing import NamedTuple

from baremo.core.text import identity
from baremo.remuneration.transmission.rules.assessment import Paid, assess
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.faults import BadData
from baremo.remuneration.transmission.rules.groups import Line
from baremo.remuneration.transmission.rules.investment import Workings
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.rulings import lone_amounts
from baremo.remuneration.transmission.rules.unit_value import UnitValue
from baremo.remuneration.transmission.rules.weights import Weighed, weighed


class Row(NamedTuple):
    sealed: Line
    line: Line
    """As the rules give it again, which is what the formulas give."""
    paid: Paid | None
    workings: Workings | None
    company_number: int
    ruled_number: int | None
    """Its row among those that singularity rulings cover."""
    ruled_value: Decimal | None = None
    shares_limit: bool = False
    unit_compared: UnitValue | None = None
    weighed: tuple[Weighed, Decimal] | None = None
    """How it weighs in the years before the service year."""

    @property
    def unit(self) -> UnitValue | None:
        return (self.workings.base.unit if self.workings else None) or self.unit_compared

    @property
    def own_value(self) -> Decimal | None:
        """Its VI before a ruling's joint limit."""
        return self.paid.valuation.value if self.paid else self.line.vi


def rows_of(result: Result, parameters: Parameters) -> list[Row]:
    owners = {held.company.key: (number, held.company) for number, held in enumerate(result.companies, 1)}
    cuts = {code: value for limit in result.rulings for code, value in limit.cuts.items()}
    covered = {identity(code) for limit in result.rulings for code in limit.ruling.codes}
    lone = lone_amounts((limit.ruling for limit in result.rulings), parameters)
    unit_compared = parameters.method.workbook.parts(result, parameters).unit_compared
    rows, ruled = [], 0
    for sealed in result.lines:
        installation = sealed.installation
        number, company = owners[installation.company]
        ruled_value = lone.get(identity(installation.code))
        found = assess(installation, company, parameters, cuts.get(installation.code), ruled_value)
        is_ruled = identity(installation.code) in covered
        ruled += is_ruled
        workings = found.paid.valuation.workings if found.paid else None
        rows.append(
            Row(
                sealed=sealed,
                line=found.line,
                paid=found.paid,
                workings=workings,
                company_number=number,
                ruled_number=ruled if is_ruled else None,
                ruled_value=ruled_value,
                shares_limit=is_ruled and parameters.method.rules.shares_joint_limit(installation, parameters),
                unit_compared=unit_compared(installation) if found.paid else None,
                weighed=_weighed(found.line, parameters),
            )
        )
    return rows


def _weighed(line: Line, parameters: Parameters) -> tuple[Weighed, Decimal] | None:
    try:
        found = weighed(line, parameters)
    except BadData:
        return None
    return found if found and found[1] else None
