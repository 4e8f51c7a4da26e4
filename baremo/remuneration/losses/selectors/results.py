"""Sealed results, scoped to who is asking."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet
from msgspec import convert

from baremo.cases.models import Calculation, Case
from baremo.core.models import Party, User
from baremo.core.money import total
from baremo.core.parameters.store import completed_tables
from baremo.core.text import identity
from baremo.remuneration.losses.models import Breach, Incentive
from baremo.remuneration.losses.rules.disclosure import gives_away
from baremo.remuneration.losses.rules.hourly import Hourly, hourly_losses
from baremo.remuneration.losses.rules.hours import Hour
from baremo.remuneration.losses.rules.incentive import Result, left_out_warning, warnings_in
from baremo.remuneration.losses.rules.methods import simulation_notice
from baremo.remuneration.losses.rules.setting import NO_SYSTEM_DATA, Setting
from baremo.remuneration.losses.rules.terms import Terms
from baremo.remuneration.losses.selectors.inputs import BREACHES, Input
from baremo.remuneration.losses.selectors.loading import Loaded

_LARGEST_COMPARED = 3


class Line(NamedTuple):
    party: Party
    result: Result


def incentives_for(user: User | None, calculation: Calculation) -> QuerySet[Incentive]:
    """With no user, all: for the documents, which decide by edition."""
    incentives = Incentive.objects.filter(calculation=calculation).select_related("party")
    return incentives if user is None or user.is_regulator else incentives.filter(party__in=user.represented)


def line_of(incentive: Incentive) -> Line:
    return Line(incentive.party, convert(incentive.workings, Result))


def lines_for(user: User | None, calculation: Calculation) -> list[Line]:
    return [line_of(incentive) for incentive in incentives_for(user, calculation)]


def simulation_caveat(case: Case) -> str:
    """What release 0.1.0 approved stands, whatever its year."""
    return "" if case.approved_id else simulation_notice(case.year)


def terms_of(calculation: Calculation) -> Terms:
    return Terms.of(completed_tables(calculation.parameter_set), calculation.case.year)


def breaches_in(calculation: Calculation) -> QuerySet[Breach]:
    return Breach.objects.filter(pk__in=[pk for pk, _ in calculation.inputs[BREACHES]]).select_related("distributor")


def warnings_of(calculation: Calculation, results: Iterable[Result], *, names_others: bool) -> list[str]:
    """`results` are those that the reader may see."""
    warnings = [] if calculation.inputs[Input.SYSTEM] else [NO_SYSTEM_DATA]
    if names_others:
        warnings += left_out_warning(Loaded(calculation.case.year - 1, calculation.inputs).roster()[1])
    return warnings + warnings_in(results)


def hours_behind(calculation: Calculation, result: Result) -> tuple[Hourly, Setting]:
    """The hours are not stored: the same rules give them again, from versions that never change."""
    loaded = Loaded(result.year, calculation.inputs)
    setting = loaded.setting(completed_tables(calculation.parameter_set))
    [subject] = loaded.subjects([identity(result.distributor.key)])
    return hourly_losses(*subject, setting), setting


def shows_system(user: User, calculation: Calculation, hour: Hour, setting: Setting) -> bool:
    """Whether the user may have an hour's system consumption: not if, less its own, it is another distributor's."""
    if user.is_regulator or not setting.has_system:
        return True

    def consumed(line: Line) -> Decimal:
        hourly, _ = hours_behind(calculation, line.result)
        return hourly.consumed[hour - hourly.hours.start]

    metered = [line for line in lines_for(None, calculation) if hour in line.result.hours]
    others = [line for line in metered if line.party not in user.represented]
    others.sort(key=lambda line: line.result.total.consumed / line.result.total.hours, reverse=True)
    own = total(consumed(line) for line in metered if line.party in user.represented)
    rest = setting.system_consumption.get(hour, own) - own
    return not gives_away(rest, map(consumed, others[:_LARGEST_COMPARED]))
