"""A distributor's days and hours, as tables."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date

from baremo.core.formatting import short_date
from baremo.core.output.tables import Heading, Link, Table, code, figure
from baremo.remuneration.losses.documents.tables import sums_table
from baremo.remuneration.losses.rules.hourly import Hourly
from baremo.remuneration.losses.rules.hours import Hour, day_of, position
from baremo.remuneration.losses.rules.incentive import Sums, implausible
from baremo.remuneration.losses.rules.setting import Setting

_HEADINGS = [
    code("Fecha"),
    figure("Hora", width=0.5),
    figure("En frontera (kWh)", 3, 1.3),
    figure("Consumo (kWh)", 3, 1.3),
    figure("Pérdidas reales (kWh)", 3, 1.3),
    figure("Pérdidas objetivo (kWh)", 3, 1.3),
    figure("Precio (€/MWh)"),
    figure("Incentivo (€)", 4),
    Heading("Aviso", 2),
]


def day_table(days: Mapping[date, Sums], url: Callable[[date], str]) -> Table:
    return sums_table("Días del mes", "Día", ((Link(short_date(day), url(day)), sums) for day, sums in days.items()))


def flags(hourly: Hourly, setting: Setting) -> dict[Hour, str]:
    negative, excessive = implausible(hourly, setting)
    above = f"Pérdidas de más del {setting.terms.umbral_aviso.shown}"
    return dict(sorted((dict.fromkeys(negative, "Pérdidas negativas") | dict.fromkeys(excessive, above)).items()))


def hour_table(
    title: str, hourly: Hourly, setting: Setting, hours: Iterable[Hour], url: Callable[[Hour], str] | None = None
) -> Table:
    flagged, rows = flags(hourly, setting), []
    for hour in filter(hourly.hours.__contains__, hours):
        index = hour - hourly.hours.start
        energies = (column[index] for column in (hourly.border, hourly.consumed, hourly.real, hourly.target))
        number = Link(str(position(hour)), url(hour)) if url else position(hour)
        rows.append(
            (day_of(hour), number, *energies, setting.prices[hour], hourly.incentive[index], flagged.get(hour, ""))
        )
    return Table(title, _HEADINGS, rows)
