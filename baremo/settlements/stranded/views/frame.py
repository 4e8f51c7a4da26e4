"""What the pages of the ledger share."""

from django.http import Http404
from django.urls import reverse

from baremo.core.access import Request, require
from baremo.core.navigation import Crumb
from baremo.settlements.stranded.rules.terms import YEARS
from baremo.settlements.stranded.selectors.parties import companies_of
from baremo.settlements.stranded.selectors.years import Year, year_for


def require_generator(request: Request) -> None:
    require(bool(companies_of(request.user)))


def year_or_404(request: Request, number: int) -> Year:
    require_generator(request)
    if number not in YEARS or (year := year_for(request.user, number)) is None:
        raise Http404
    return year


def year_url(number: int) -> str:
    return reverse("stranded:year", args=[number])


def crumbs(number: int | None = None, *more: Crumb) -> list[Crumb]:
    year = [Crumb(str(number), year_url(number))] if number else []
    return [Crumb("Costes de transición a la competencia", reverse("stranded:index")), *year, *more]
