"""Our figures beside those that the CNMC published."""

import csv
from decimal import Decimal

from django.conf import settings
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from baremo.cases.models import Calculation
from baremo.core.access import Request, for_staff
from baremo.core.output.tables import Heading, Link, Table, amount, code, figure
from baremo.demo.loading import DATA, REFERENCE
from baremo.remuneration.transmission.documents.plain import as_json
from baremo.remuneration.transmission.selectors.results import result_of

_PUBLISHED_TOTALS = {"REE": 1_525_977_769, "UFD": 23_498_264, "VSE": 573_564}
"""The resolution's apartado tercero."""
_NAMES = {
    "vi_unitario": "Valor a costes unitarios (€)",
    "vi": "VI (€)",
    "ri": "RI (€)",
    "ri_pre1998": "RI anterior a 1998 (€)",
    "disponibilidad": "Disponibilidad (%)",
    "disponibilidad_minima": "Disponibilidad mínima (%)",
}


def _tolerance(printed: dict[str, str]) -> int:
    """The resolution prints percentages in full, and whole euros or thousands."""
    return 0 if "disponibilidad" in printed["magnitud"] else 500 if "miles" in printed["fuente"] else 2


@for_staff
def published(request: Request) -> HttpResponse:
    if not settings.DEMO_MODE:
        raise Http404
    calculation = get_object_or_404(Calculation, case__reference=REFERENCE, number=1)
    result = result_of(calculation, None)
    output = as_json(result)
    ours = {row["codigo"]: ("installation", row) for row in output["instalaciones"]}
    ours |= {row["empresa"]: ("company", row) for row in output["empresas"]}
    rows, matching = [], 0
    for printed in csv.DictReader((DATA / "publicado.csv").read_text("utf-8").splitlines()):
        page, row = ours[printed["clave"]]
        theirs, mine = Decimal(printed["valor"]), Decimal(row[printed["magnitud"]])
        matching += (matches := abs(mine - theirs) <= _tolerance(printed))
        link = Link(printed["clave"], reverse(f"transmission:{page}", args=[calculation.pk, printed["clave"]]))
        rows.append(
            (
                link,
                _NAMES[printed["magnitud"]],
                printed["fuente"],
                theirs,
                mine,
                mine - theirs,
                "sí" if matches else "NO",
            )
        )
    headings = [code("Clave"), Heading("Magnitud"), Heading("Fuente"), figure("Publicado"), amount("Baremo")]
    totals = [(c.company.label, _PUBLISHED_TOTALS[c.company.key], c.total) for c in result.companies]
    context = {
        "calculation": calculation,
        "matching": matching,
        "figures": Table("Cifra a cifra", [*headings, amount("Diferencia"), Heading("Coincide")], rows),
        "totals": Table(
            "Totales por empresa", [Heading("Empresa"), figure("Publicado (€)"), amount("Extracto (€)")], totals
        ),
    }
    return render(request, "demo/published.html", context)
