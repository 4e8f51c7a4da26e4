from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from baremo.core import files
from baremo.core.access import Request, for_staff
from baremo.core.intake import Integer, Number
from baremo.core.output.tables import Heading, Table
from baremo.core.parameters.store import current_set, published_sets, tables_of
from baremo.core.parameters.tables import TABLES, write_set
from baremo.core.parameters.values import SCALARS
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
    page = paged(request, [row for row in rows if fold(query) in fold(" ".join(row))])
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
