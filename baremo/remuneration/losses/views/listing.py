"""A calculation's page, under either method: its distributors, filtered, sorted, paged and exported."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from baremo.cases.models import Calculation
from baremo.cases.selectors import documents_for, staleness
from baremo.cases.views.frame import case_crumbs
from baremo.core.access import Request
from baremo.core.output.tables import Link, Table
from baremo.core.text import fold
from baremo.core.views.support import exported, paged

Orders = Mapping[str, tuple[str, Callable[[Any], Any]]]
ORDERS: Orders = {
    "": ("Distribuidora", lambda line: fold(line.party.name)),
    "incentivo": ("Mayor incentivo", lambda line: -line.result.incentive),
    "penalizacion": ("Mayor penalización", lambda line: line.result.incentive),
}


def listing_page(
    request: Request,
    calculation: Calculation,
    every: Sequence[Any],
    *,
    orders: Orders,
    table_of: Callable[[list[tuple[Link, Any]]], Table],
    **context: Any,
) -> HttpResponse:
    """`every` holds the lines that the user may see. `table_of` takes each one's linked name and its result."""
    case, user, query = calculation.case, request.user, request.GET.get("q", "")
    order = request.GET.get("orden", "") if request.GET.get("orden") in orders else ""
    lines = [line for line in every if fold(query) in fold(f"{line.party.key} {line.party.name}")]
    lines.sort(key=orders[order][1])
    route = f"{case.procedure}:distributor"
    table = table_of(
        [(Link(party.name, reverse(route, args=[calculation.pk, party.key])), result) for party, result in lines]
    )
    preamble = filter(None, [str(calculation), context["caveat"]])
    if download := exported(request, f"incentivo-perdidas-{case.year}", lambda: table, list(preamble)):
        return download
    page, documents = paged(request, table.rows), documents_for(user).filter(calculation=calculation)
    context |= {
        "calculation": calculation,
        "case": case,
        "crumbs": case_crumbs(case),
        "stale": user.is_regulator and not case.approved_id and staleness(calculation),
        "query": query,
        "orders": [(key, label, key == order) for key, (label, _) in orders.items()] if len(every) > 1 else [],
        "table": replace(table, rows=list(page)),
        "page": page,
        "documents": documents.filter(party=None) if user.is_regulator else documents,
    }
    return render(request, "losses/calculation.html", context)
