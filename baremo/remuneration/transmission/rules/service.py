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


def span(installation: Installation) -> tuple[date, date]:
    """Its first day in service, and its first day out of it."""
    commissioned = start = as_day(installation.commissioned)
    end = date.max if installation.retired is None else as_day(installation.retired)
    if end < commissioned:
        raise BadData(
            "fecha_baja", "La baja es anterior a la puesta en servicio (un año solo cuenta como su 1 de julio)."
        )
    if installation.transferred or installation.planned:
        start = as_day(installation.counts_from)
        if installation.transferred and as_day(installation.transferred) < commissioned:
            raise BadData("fecha_transmision", "La transmisión es anterior a la puesta en servicio.")
    if installation.connected_on:
        start = max(start, as_day(installation.connected_on))
    return start, end


def service(installation: Installation, service_year: int) -> Service:
    """The days of the year within its span, and why the installation is not paid if so."""
    start, end = span(installation)
    opens, closes, days_in_year = _calendar_year(service_year)
    days = days_in_year if start <= opens and closes <= end else max(0, (min(end, closes) - max(start, opens)).days)
    if installation.days_disconnected:
        days = max(0, days - installation.days_disconnected)
    inactivity = None
    if installation.excluded:
        inactivity = Inactivity.EXCLUDED
    elif not installation.connected:
        inactivity = Inactivity.UNCONNECTED
    elif not days:
        inactivity = _why_no_days(installation, end, service_year)
    return Service(days, days_in_year, inactivity)


def _why_no_days(installation: Installation, end: date, service_year: int) -> Inactivity:
    if installation.year > service_year:
        return Inactivity.NOT_YET
    if end <= max(as_day(installation.counts_from), date(service_year, 1, 1)):
        return Inactivity.RETIRED
    return Inactivity.UNCONNECTED


@cache
def _calendar_year(year: int) -> tuple[date, date, int]:
    opens, closes = date(year, 1, 1), date(year + 1, 1, 1)
    return opens, closes, (closes - opens).days
