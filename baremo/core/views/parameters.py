from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from baremo.core import files
from baremo.core.access import Request, for_staff
from baremo.core.intake import Integer, Number
from baremo.core.output.tables import Heading, Link, Table
from baremo.core.parameters.drafts import open_draft
from baremo.core.parameters.store import current_set, published_sets, rows_of, tables_of
from baremo.core.parameters.tables import PERIOD, TABLES, write_set
from baremo.core.parameters.values import FORMULAS, SCALARS
from baremo.core.text import fold
from baremo.core.views.support import paged


@for_staff
def parameters(request: Request, number: int | None = None) -> HttpResponse:
    published = published_sets()
    shown = current_set() if number is None else get_object_or_404(published, number=number)
    tables = tables_of(shown)
    if request.GET.get("exportar") == "zip":
        return files.download_bytes(f"parametros-v{shown.number}.zip", write_set(tables))
    name, query = request.GET.get("tabla", SCALARS), request.GET.get("q", "")
    if name not in TABLES:
        raise Http404
    table, columns = TABLES[name], TABLES[name].schema.columns
    displayed = (table.display(table.schema.dump(row)) for row in tables[name])
    rows = [[row.get(column.name, "") for column in columns] for row in displayed]
    if name == FORMULAS:
        rows = [[Link(key, reverse("core:formula", args=[key])), *cells] for key, *cells in rows]
    page = paged(request, [row for row in rows if all(fold(word) in fold(" ".join(row)) for word in query.split())])
    headings = [
        Heading(c.label, is_figure=isinstance(c.field, Number | Integer), is_code=c.name in ("codigo", "periodo"))
        for c in columns
    ]
    context = {
        "set": shown,
        "sets": published,
        "tables": TABLES,
        "name": name,
        "query": query,
        "page": page,
        "table": Table(table.label, headings, list(page)),
    }
    return render(request, "core/parameters.html", context)


@for_staff
def parameter_row(request: Request, name: str, key: str, year: int) -> HttpResponse:
    """Leads to a row: in the draft, for an administrator who has one to edit, and otherwise in the set in force."""
    if name not in TABLES or PERIOD not in TABLES[name].schema.columns:
        raise Http404
    table, draft = TABLES[name], open_draft()
    if draft and request.user.is_administrator:
        for row in rows_of(table).filter(parameter_set=draft):
            values = table.schema.load(
                {c.name: text for c in table.schema.columns if (text := getattr(row, c.attribute))}
            )
            if table.series_of(values) == key and year in values[PERIOD.name]:
                return redirect(f"admin:{row._meta.app_label}_{row._meta.model_name}_change", row.pk)
    if request.user.is_administrator and not draft:
        messages.info(request, "Para confirmarlo o cambiarlo, cree antes un borrador con el botón «Borrador».")
    return redirect(f"{reverse('core:parameters')}?{urlencode({'tabla': name, 'q': f'{key} {year}'})}")
