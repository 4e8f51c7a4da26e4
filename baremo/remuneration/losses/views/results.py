"""From a calculation down to one hour's formula."""

from datetime import date
from functools import cached_property
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from baremo.cases.models import Calculation
from baremo.cases.selectors import calculations_for
from baremo.cases.views.frame import case_crumbs
from baremo.core.access import Request, for_staff_and_parties
from baremo.core.formatting import MONTHS, long_date, short_date
from baremo.core.kept import Source
from baremo.core.navigation import Crumb
from baremo.core.output.tables import Link, Table
from baremo.core.views.support import exported, paged
from baremo.remuneration.losses import PROCEDURE_KEY, explanations
from baremo.remuneration.losses.documents import tables
from baremo.remuneration.losses.documents.hours import day_table, flags, hour_table
from baremo.remuneration.losses.rules import RULES_VERSION
from baremo.remuneration.losses.rules.hourly import Hourly
from baremo.remuneration.losses.rules.hours import Hour, day_of, days_of, hours_of, hours_of_month, position
from baremo.remuneration.losses.rules.incentive import Result, sums_over
from baremo.remuneration.losses.rules.setting import Setting
from baremo.remuneration.losses.selectors import results
from baremo.remuneration.losses.selectors.inputs import uploads_in
from baremo.remuneration.losses.views.listing import ORDERS, listing_page

_ORDERS = {**ORDERS, "anomalas": ("Más horas anómalas", lambda line: -line.result.flagged_hours)}


def _calculation(request: Request, pk: int) -> Calculation:
    return get_object_or_404(calculations_for(request.user), pk=pk, case__procedure=PROCEDURE_KEY)


@for_staff_and_parties
def calculation_page(request: Request, pk: int) -> HttpResponse:
    calculation, user = _calculation(request, pk), request.user
    every, caveat = results.lines_for(user, calculation), results.simulation_caveat(calculation.case)

    def table_of(named: list[tuple[Link, Result]]) -> Table:
        found, names = [result for _, result in named], {result.key: name for name, result in named}
        return tables.summary_table(
            found, calculation.case.year - 1, lambda r: names[r.key], is_simulation=bool(caveat)
        )

    return listing_page(
        request,
        calculation,
        every,
        orders=_ORDERS,
        table_of=table_of,
        caveat=caveat,
        onward="a sus gráficos, y de ahí a cualquiera de sus horas",
        warnings=results.warnings_of(calculation, (line.result for line in every), names_others=user.is_regulator),
        is_partial=any(line.result.is_partial for line in every),
        counts=tables.headline(line.result for line in every) if len(every) > 1 else [],
        uploads=uploads_in(calculation.inputs) if user.is_regulator else [],
    )


class _Distributor:
    """One distributor in one calculation, if the user may see it."""

    def __init__(self, request: Request, pk: int, key: str) -> None:
        self.request, self.calculation = request, _calculation(request, pk)
        incentive = get_object_or_404(results.incentives_for(request.user, self.calculation), party__key=key)
        self.party, self.result = results.line_of(incentive)
        self.caveat = results.simulation_caveat(self.calculation.case)

    @cached_property
    def hours(self) -> tuple[Hourly, Setting]:
        return results.hours_behind(self.calculation, self.result)

    def url(self, name: str, *more: int) -> str:
        return reverse(f"losses:{name}", args=[self.calculation.pk, self.party.key, *more])

    def day_url(self, day: date) -> str:
        return self.url("day", day.month, day.day)

    def hour_url(self, hour: Hour) -> str:
        return self.url("hour", day_of(hour).month, day_of(hour).day, position(hour))

    def day(self, month: int, day: int) -> date:
        try:
            return date(self.result.year, month, day)
        except (ValueError, OverflowError):
            raise Http404 from None

    def table(self, title: str, hours: Any, *, linked: bool = True) -> Table:
        return hour_table(title, *self.hours, hours, self.hour_url if linked else None)

    def download(self, name: str, title: str, hours: Any) -> HttpResponse | None:
        name = f"{name}-{self.party.key}"
        preamble = [self.party.name, str(self.calculation), *filter(None, [self.caveat])]
        source = Source(len(hours), self.calculation.sha256)
        return exported(self.request, name, lambda: self.table(title, hours, linked=False), preamble, source=source)

    def page(self, template: str, depth: int, day: date | None = None, **context: Any) -> HttpResponse:
        calculation = self.calculation
        crumbs = [
            Crumb(f"Cálculo {calculation.number}", calculation.get_absolute_url()),
            Crumb(self.party.name, self.url("distributor")),
        ]
        if day:
            crumbs += [
                Crumb(MONTHS[day.month - 1].capitalize(), self.url("month", day.month)),
                Crumb(short_date(day), self.day_url(day)),
            ]
        context |= {"calculation": calculation, "party": self.party, "result": self.result, "caveat": self.caveat}
        context["rules_changed"] = depth > 1 and calculation.rules_version != RULES_VERSION
        return render(
            self.request,
            f"losses/{template}.html",
            context | {"crumbs": case_crumbs(calculation.case, *crumbs[:depth])},
        )


@for_staff_and_parties
def distributor(request: Request, pk: int, key: str) -> HttpResponse:
    found = _Distributor(request, pk, key)
    result, calculation = found.result, found.calculation
    return found.download(f"horas-{result.year}", f"Todas las horas de {result.year}", result.hours) or found.page(
        "distributor",
        1,
        period=tables.period(result),
        explanation=explanations.explain_incentive(result, results.terms_of(calculation)),
        warnings=results.warnings_of(calculation, [result], names_others=False),
        breaches=results.breaches_in(calculation).filter(distributor=found.party),
        charts=tables.charts(result) if result.hours else [],
        months=tables.month_table(result, lambda month: found.url("month", month)),
        clock_hours=tables.clock_table(result),
    )


@for_staff_and_parties
def flagged(request: Request, pk: int, key: str) -> HttpResponse:
    found, title = _Distributor(request, pk, key), "Horas anómalas"
    hours = list(flags(*found.hours))
    page = paged(request, hours)
    return found.download("anomalas", title, hours) or found.page(
        "hours",
        2,
        title=title,
        introduction="Cuentan como las demás. Si se deben a un error, hay que corregir las medidas de su mes.",
        table=found.table(title, page.object_list),
        page=page,
    )


@for_staff_and_parties
def month_page(request: Request, pk: int, key: str, month: int) -> HttpResponse:
    found = _Distributor(request, pk, key)
    first, (hourly, _) = found.day(month, 1), found.hours
    hours, title = hours_of_month(first.year, month), f"{MONTHS[month - 1].capitalize()} de {first.year}"
    sums = {day: sums_over(hourly, hours_of(day)) for day in days_of(hours)}
    return found.download(f"horas-{first:%Y-%m}", title, hours) or found.page(
        "hours",
        2,
        title=title,
        chart=tables.losses_chart(
            "Pérdidas reales y objetivo, por día", [str(day.day) for day in sums], list(sums.values())
        ),
        table=day_table(sums, found.day_url),
    )


@for_staff_and_parties
def day_page(request: Request, pk: int, key: str, month: int, day: int) -> HttpResponse:
    found = _Distributor(request, pk, key)
    asked, (hourly, _) = found.day(month, day), found.hours
    hours, title = hours_of(asked), long_date(asked)
    sums = [sums_over(hourly, range(hour, hour + 1)) for hour in hours]
    return found.download(f"horas-{asked}", title, hours) or found.page(
        "hours",
        3,
        asked,
        title=title,
        chart=tables.losses_chart(
            "Pérdidas reales y objetivo, por hora", [str(position(hour)) for hour in hours], sums
        ),
        table=found.table("Horas del día", hours),
    )


@for_staff_and_parties
def hour_page(request: Request, pk: int, key: str, month: int, day: int, number: int) -> HttpResponse:
    found = _Distributor(request, pk, key)
    asked, (hourly, setting) = found.day(month, day), found.hours
    hour = hours_of(asked).start + number - 1
    if hour not in hours_of(asked) or hour not in hourly.hours:
        raise Http404
    shows_system = results.shows_system(request.user, found.calculation, hour, setting)
    neighbours = (("Hora anterior", hour - 1), ("Hora siguiente", hour + 1))
    return found.page(
        "hour",
        4,
        asked,
        title=explanations.hour_title(hour),
        flag=flags(hourly, setting).get(hour),
        table=explanations.consumption_table(hourly, setting, hour),
        explanation=explanations.explain_hour(hourly, setting, hour, shows_system=shows_system),
        neighbours=[Crumb(label, found.hour_url(other)) for label, other in neighbours if other in hourly.hours],
    )
