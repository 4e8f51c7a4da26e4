"""The difference between two results, split by cause so that the parts add up to it."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum

from msgspec import structs

from baremo.core.errors import UserError
from baremo.core.money import ZERO, total
from baremo.core.text import identity
from baremo.remuneration.transmission.rules.assessment import assess
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.carry import INHERITED
from baremo.remuneration.transmission.rules.companies import company_result, summed
from baremo.remuneration.transmission.rules.faults import BadData
from baremo.remuneration.transmission.rules.groups import Line, Sums
from baremo.remuneration.transmission.rules.impact import reported_indices
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import Company, Origin
from baremo.remuneration.transmission.rules.rulings import lone_amounts


class Cause(StrEnum):
    """In the order in which they are applied. Each is valued with the earlier ones already in place."""

    INVENTORY = "Inventario declarado"
    PREVIOUS_YEAR = "Valores del ejercicio anterior"
    EX_OFFICIO = "Correcciones de oficio"
    ALLEGATIONS = "Alegaciones"
    RULINGS = "Resoluciones de singularidad"
    CONSTRUCTION = "Obra en curso"
    COMPANY_DATA = "Datos de la empresa"
    AVAILABILITY = "Índices de indisponibilidad"
    PARAMETERS = "Parámetros, ejercicio o reglas"


@dataclass(frozen=True, slots=True)
class LineChange:
    cause: Cause
    before: Line | None
    after: Line | None
    latest: Line

    @property
    def amount(self) -> Decimal:
        """Before θ and the incentive."""
        return (self.after.total if self.after else ZERO) - (self.before.total if self.before else ZERO)


@dataclass(frozen=True, slots=True)
class Comparison:
    before: Result
    after: Result
    by_company: dict[str, dict[Cause, Decimal]]
    lines: list[LineChange]

    @property
    def by_cause(self) -> dict[Cause, Decimal]:
        return {
            cause: total(causes[cause] for causes in self.by_company.values())
            for cause in Cause
            if any(causes[cause] for causes in self.by_company.values())
        }


def compare(before: Result, after: Result, parameters: Parameters, *, same_parameters: bool) -> Comparison:
    """`parameters` are those of `before`. The results need hold only the lines that differ."""
    old, new = ({identity(line.installation.code): line for line in result.lines} for result in (before, after))
    causes = _corrected(before, after)
    ruled = {identity(code) for a, b in ((before, after), (after, before)) for code in _ruled_only_in(a, b)}
    changes = []
    for key in sorted({*old, *new}):
        was, now = old.get(key), new.get(key)
        if was and now and _inherits_the_same(was, now):
            was = structs.replace(
                was, installation=now.installation, basis=now.basis, real=now.real, unit_value=now.unit_value
            )
        if was is None or now is None or was.installation != now.installation:
            cause = causes.get(key, Cause.PREVIOUS_YEAR if _only_inherits(was, now) else Cause.INVENTORY)
        elif was == now:
            continue
        elif not same_parameters:
            cause = Cause.PARAMETERS
        else:
            cause = Cause.RULINGS if key in ruled else Cause.COMPANY_DATA
        if was and now and was.installation.company != now.installation.company:
            # Two changes, so that neither company's row shows the other's figures.
            changes += [LineChange(cause, was, None, was), LineChange(cause, None, now, now)]
        else:
            changes.append(LineChange(cause, was, now, now or old[key]))
    keys = {held.company.key for held in (*before.companies, *after.companies)}
    by_company = {
        key: _steps(key, before, after, changes, parameters, same_parameters=same_parameters) for key in sorted(keys)
    }
    return Comparison(before, after, by_company, changes)


def _only_inherits(was: Line | None, now: Line | None) -> bool:
    if was is None or now is None or not (was.installation.inherits or now.installation.inherits):
        return False
    inherited = {name: getattr(now.installation, name) for name in (*INHERITED, "inherits")}
    return structs.replace(was.installation, **inherited) == now.installation


def _inherits_the_same(was: Line, now: Line) -> bool:
    """A VI that goes from calculated to recognised, at the same amount, is no change."""
    return _only_inherits(was, now) and (was.vi, was.installation.beta) == (now.vi, now.installation.beta)


def _ruled_only_in(result: Result, other: Result) -> Iterable[str]:
    return (code for limit in result.rulings if limit not in other.rulings for code in limit.ruling.codes)


def _corrected(before: Result, after: Result) -> dict[str, Cause]:
    """The codes whose corrections differ. One that an allegation changed counts as the allegation's."""
    old, new = ({(identity(c.code), c.column, c.after): c.origin for c in r.changes} for r in (before, after))
    causes: dict[str, Cause] = {}
    for change, origin in (old | new).items():
        if (change in old) != (change in new) and causes.get(change[0]) is not Cause.ALLEGATIONS:
            causes[change[0]] = Cause.ALLEGATIONS if origin is Origin.ALLEGATION else Cause.EX_OFFICIO
    return causes


def _steps(
    key: str,
    before: Result,
    after: Result,
    changes: Sequence[LineChange],
    parameters: Parameters,
    *,
    same_parameters: bool,
) -> dict[Cause, Decimal]:
    first, last = (next((c for c in result.companies if c.company.key == key), None) for result in (before, after))
    company, sums, level = (first.company, first.sums, first.total) if first else (Company(key), Sums(), ZERO)
    indices = reported_indices(first) if first else []
    lone = lone_amounts((limit.ruling for limit in after.rulings), parameters)
    steps = {}
    for cause in list(Cause)[:-1]:
        own = [change for change in changes if change.cause is cause]
        removed = [c.before for c in own if c.before and c.before.installation.company == key]
        added = [c.after for c in own if c.after and c.after.installation.company == key]
        if not same_parameters:
            added = [_revalued(line, company, parameters, lone) for line in added]
        if cause is Cause.COMPANY_DATA:
            company = last.company if last else Company(key)
        elif cause is Cause.AVAILABILITY:
            # Another year's report covers other years; those that it lacks stay as they were.
            covered = {year.year for year in last.availability.years} if last else set()
            indices = [e for e in indices if e.year not in covered] + reported_indices(last) if last else []
        reached = level
        # A step that the earlier rules cannot value is left to the next one that they can.
        with suppress(UserError, BadData):
            sums = summed(sums, removed, parameters, before.spending, -1)
            sums = summed(sums, added, parameters, before.spending)
            if cause is Cause.CONSTRUCTION and last and before.year == after.year and before.spending != after.spending:
                sums = replace(sums, constructions=last.sums.constructions)
            reached = company_result(company, sums, indices, parameters).total
        steps[cause], level = reached - level, reached
    return steps | {Cause.PARAMETERS: (last.total if last else ZERO) - level}


def _revalued(line: Line, company: Company, parameters: Parameters, lone: Mapping[str, Decimal]) -> Line:
    """The line under the earlier parameters, so that its cause is not charged with their change."""
    try:
        return assess(line.installation, company, parameters, None, lone.get(identity(line.installation.code))).line
    except (BadData, UserError):
        return line
