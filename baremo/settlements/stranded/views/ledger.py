"""Reading the ledger: all the years, one year, and one company's accounts."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from baremo.core import files
from baremo.core.access import Request, for_staff_and_parties
from baremo.core.models import AuditEntry, Instance, Upload
from baremo.core.money import from_cents
from baremo.core.output.tables import Table
from baremo.core.output.workbook import tables_workbook
from baremo.core.trace import Explanation
from baremo.core.views.support import exported
from baremo.settlements.stranded.documents.tables import Layout, holder
from baremo.settlements.stranded.explanations.accounts import explain_company
from baremo.settlements.stranded.explanations.funds import explain_funds
from baremo.settlements.stranded.rules.currency import Currency
from baremo.settlements.stranded.rules.records import COMMON, Ledger
from baremo.settlements.stranded.selectors import years
from baremo.settlements.stranded.selectors.calendar import open_year, subject_of_year
from baremo.settlements.stranded.selectors.source import settled
from baremo.settlements.stranded.services.data import FILES
from baremo.settlements.stranded.views.frame import crumbs, require_generator, year_or_404, year_url

_COMMON_SLUG = "fondo-comun"


def _layout(request: Request) -> Layout:
    return Layout(Currency.PESETAS if request.GET.get("moneda") == Currency.PESETAS else Currency.EUROS)


def _query(layout: Layout) -> str:
    return "?moneda=pesetas" if layout.currency is Currency.PESETAS else ""


def _company_url(layout: Layout, number: int, key: str) -> str:
    return reverse("stranded:company", args=[number, key or _COMMON_SLUG]) + _query(layout)


def _download(
    request: Request, name: str, sheets: Callable[[], Mapping[str, Table]], *notes: str
) -> HttpResponse | None:
    """The workbook has every table, and the CSV the first."""
    name += f"-{_layout(request).currency}"
    if request.GET.get("exportar") != "xlsx":
        return exported(request, name, lambda: next(iter(sheets().values())))
    synthetic = ["Demostración: cifras sintéticas."] if Instance.load().is_demo else []
    return files.download_bytes(f"{name}.xlsx", tables_workbook(sheets(), [*notes, *synthetic]))


@for_staff_and_parties
def index(request: Request) -> HttpResponse:
    require_generator(request)
    layout, history = _layout(request), years.history_for(request.user)
    context: dict[str, Any] = {"layout": layout, "open_year": open_year(), "history": history}
    if history:
        last = max(history)
        by_year = layout.by_year(history, lambda number: year_url(number) + _query(layout))
        balances = layout.balances(last, history[last], partial(_company_url, layout, last))
        if file := _download(
            request, "ctc", lambda: {"Libro": layout.entries(history), "Ejercicios": by_year, "Pendiente": balances}
        ):
            return file
        context |= {"tables": [by_year, balances], "chart": layout.chart(history)}
    return render(request, "stranded/index.html", context)


def _funds(year: years.Year) -> Explanation | None:
    figures, settlement = year.figures, year.versions["settlement"]
    if not (year.ledger and figures):
        return None
    return explain_funds(year.ledger.workings, figures, settlement["name"] if settlement else "")


def _sheets(layout: Layout, number: int, ledger: Ledger) -> dict[str, Table]:
    url, workings = partial(_company_url, layout, number), ledger.workings
    return {
        "Libro": layout.entries({number: ledger.lines}),
        "Componentes": layout.by_component(ledger.lines),
        "Empresas": layout.by_company(ledger.lines, url),
        "Primas": layout.premiums(workings, url),
        "Mercado": layout.markets(workings, url),
        "Destino": layout.funds(workings),
    }


def _status(year: years.Year) -> str:
    return f"Ejercicio {year.number}, " + (f"cerrado. SHA-256: {year.sha256}" if year.is_closed else "sin cerrar.")


def _staff_context(request: Request, year: years.Year) -> dict[str, Any]:
    uploads = Upload.objects.in_bulk(year.versions["uploads"].values())
    now = settled(year.number) if year.is_closed else None
    taken = year.ledger.workings.funds.fixed if year.ledger else None
    return {
        "may_edit": request.user.is_officer and not year.is_closed,
        "figures": year.figures,
        "files": [
            (kind, uploads.get(year.versions["uploads"].get(name)))
            for name, kind in FILES.items()
            if year.number in kind.years
        ],
        "last_proposal": years.last_proposal(year.number),
        "resettled": now if now and from_cents(now["cents"]) != taken else None,
        "difference": from_cents(now["cents"]) - taken if now and taken is not None else None,
        "acts": AuditEntry.objects.filter(subject=subject_of_year(year.number)).order_by("-sequence"),
    }


@for_staff_and_parties
def year_page(request: Request, number: int) -> HttpResponse:
    year, layout = year_or_404(request, number), _layout(request)
    context: dict[str, Any] = {"year": year, "layout": layout, "crumbs": crumbs(), "explanation": _funds(year)}
    if year.ledger:
        sheets = _sheets(layout, number, year.ledger)
        if file := _download(request, f"ctc-{number}", lambda: sheets, _status(year)):
            return file
        context["tables"] = [
            table for name in ("Componentes", "Empresas", "Primas", "Mercado") if (table := sheets[name]).rows
        ]
        context["funds"] = sheets["Destino"]
    if request.user.is_regulator:
        context |= _staff_context(request, year)
    return render(request, "stranded/year.html", context)


@for_staff_and_parties
def company(request: Request, number: int, key: str) -> HttpResponse:
    year, layout = year_or_404(request, number), _layout(request)
    owner = COMMON if key == _COMMON_SLUG else key
    if year.ledger is None or not (ledger := year.ledger.of([owner])).lines:
        raise Http404
    if file := _download(request, f"ctc-{number}-{key}", lambda: _sheets(layout, number, ledger), _status(year)):
        return file
    context = {
        "year": year,
        "name": holder(owner),
        "layout": layout,
        "table": layout.accounts(ledger.lines),
        "explanations": [*explain_company(ledger), _funds(year)],
        "crumbs": crumbs(number),
    }
    return render(request, "stranded/company.html", context)
