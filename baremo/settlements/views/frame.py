"""What the pages of a year share."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse

from baremo.core.access import Request
from baremo.core.models import Party
from baremo.core.navigation import Crumb
from baremo.core.text import fold
from baremo.settlements.models import Year
from baremo.settlements.selectors.years import years_for

_TABS = {
    "year": "Resumen",
    "declarations": "Declaraciones",
    "costs": "Costes",
    "charges": "Cuotas",
    "payments": "Pagos",
    "debt": "Deuda",
    "members": "Sujetos",
    "calendar": "Calendario",
    "history": "Historial",
}
_FOR_STAFF = ("costs", "debt", "members", "history")


def year_or_404(request: Request, number: int) -> Year:
    return get_object_or_404(years_for(request.user), number=number)


def url(name: str, *arguments: object) -> str:
    return reverse(f"settlements:{name}", args=arguments)


def crumbs(year: Year | None = None, tab: str = "") -> list[Crumb]:
    found = [Crumb("Liquidaciones", url("index"))]
    found += [Crumb(str(year), year.get_absolute_url())] if year else []
    return found + ([Crumb(_TABS[tab], url(tab, year.number))] if year and tab else [])


def frame(request: Request, year: Year) -> dict[str, Any]:
    shown = [name for name in _TABS if request.user.is_regulator or name not in _FOR_STAFF]
    tabs = [Crumb(_TABS[name], url(name, year.number)) for name in shown]
    return {"year": year, "tabs": tabs, "crumbs": crumbs(), "query": request.GET.get("q", "")}


def is_sought(request: Request, party: Party) -> bool:
    wanted = fold(request.GET.get("q", ""))
    return wanted in fold(party.key) or wanted in fold(party.name)


def number_in(request: Request, name: str) -> int | None:
    text = request.GET.get(name, "")
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else None
