"""A year's call for inventories."""

from datetime import date

from baremo.cases.models import Case
from baremo.core.models import Party
from baremo.remuneration.transmission.models import InventoryCall
from baremo.remuneration.transmission.selectors import inputs


def legal_last_day(year: int) -> date:
    """Art. 16.1.d: before 1 July of the year before."""
    return date(year - 1, 6, 30)


def call_of(case: Case) -> InventoryCall | None:
    return InventoryCall.objects.filter(case=case).last()


def still_to_send(case: Case) -> list[Party]:
    return list(inputs.transmission_owners().exclude(key__in=inputs.latest_inventories(case.year)))
