"""Which installations are paid (arts. 5, 8.3 and 8.4)."""

from datetime import date
from enum import StrEnum
from functools import cache

from msgspec import Struct

from baremo.remuneration.transmission.rules.faults import BadData
from baremo.remuneration.transmission.rules.records import Installation, as_day


class Inactivity(StrEnum):
    EXCLUDED = "excluida"
    UNCONNECTED = "no_conectada"
    NOT_YET = "futura"
    RETIRED = "baja"

    def reason(self, service_year: int) -> str:
        return {
            Inactivity.EXCLUDED: "Excluida por el regulador",
            Inactivity.UNCONNECTED: "No conectada",
            Inactivity.NOT_YET: f"Puesta en servicio posterior a {service_year}",
            Inactivity.RETIRED: f"De baja, sin días en servicio en {service_year}",
        }[self]


class Service(Struct, frozen=True, gc=False):
    days: int
    days_in_year: int
    inactivity: Inactivity | None


def service(installation: Installation, service_year: int) -> Service:
    """The days of the year in [commissioning, retirement), and why the installation is not paid if so."""
    start = as_day(installation.commissioned)
    end = date.max if installation.retired is None else as_day(installation.retired)
    if end < start:
        raise BadData(
            "fecha_baja", "La baja es anterior a la puesta en servicio (un año solo cuenta como su 1 de julio)."
        )
    opens, closes, days_in_year = _calendar_year(service_year)
    days = days_in_year if start <= opens and closes <= end else max(0, (min(end, closes) - max(start, opens)).days)
    inactivity = None
    if installation.excluded:
        inactivity = Inactivity.EXCLUDED
    elif not installation.connected:
        inactivity = Inactivity.UNCONNECTED
    elif not days:
        inactivity = Inactivity.NOT_YET if start.year > service_year else Inactivity.RETIRED
    return Service(days, days_in_year, inactivity)


@cache
def _calendar_year(year: int) -> tuple[date, date, int]:
    opens, closes = date(year, 1, 1), date(year + 1, 1, 1)
    return opens, closes, (closes - opens).days
