"""The figures that a text may cite, and the part of a result that its pages need."""

from dataclasses import replace
from functools import lru_cache

from django.conf import settings
from django.db.models import F, Q

from baremo.cases.models import Calculation
from baremo.cases.procedures import Figure
from baremo.core.formatting import approximate, euros, number
from baremo.core.output.placing import LONGEST_IN_TEXT
from baremo.core.text import identity
from baremo.remuneration.transmission.intake.inventory import INVENTORY
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.groups import SINGULAR_GROUPS
from baremo.remuneration.transmission.rules.investment import Basis
from baremo.remuneration.transmission.rules.service import Inactivity
from baremo.remuneration.transmission.rules.terms import Term
from baremo.remuneration.transmission.selectors.results import figures_in, lines_of, result_of, summary_of

ITEM_FIELDS = {
    "total": "Retribución",
    "ri": "Retribución a la inversión",
    "rom": "Operación y mantenimiento",
    "revu": "Extensión de vida útil",
    "vi": "Valor de inversión",
    "real": "Valor real",
    "unit_value": "Valor a costes unitarios",
}
_OF_COMPANY = {
    "total": "retribución total",
    "remuneration": "retribución antes del ajuste",
    "ri": "retribución a la inversión",
    "rom": "operación y mantenimiento",
    "revu": "extensión de vida útil",
    "adjustment": "ajuste por otras actividades",
    "penalty": "penalización por prudencia",
}


def company_fields(calculation: Calculation) -> dict[str, Figure]:
    summary, found = summary_of(calculation, None), {}
    for held in summary.companies:
        key, company = held.company.key, held.company
        public = {name: (label, euros(getattr(held, name))) for name, label in _OF_COMPANY.items()} | {
            "nombre": ("nombre", company.label),
            "incentivo": ("incentivo", euros(held.incentive.amount)),
            "theta": ("θ", approximate(company.theta) if company.theta else "0"),
            "disponibilidad": ("disponibilidad (%)", number(held.availability.achieved)),
            "disponibilidad_minima": ("disponibilidad mínima (%)", number(held.availability.minimum)),
        }
        for name, (label, text) in public.items():
            found[f"empresa:{key}:{name}"] = Figure(f"{key}: {label}", text, group=company.label)
        income = Figure(f"{key}: otros ingresos (confidencial)", euros(company.other_income), key, company.label)
        found[f"empresa:{key}:ingresos"] = income
    return found | {
        f"parametro:{term}": Figure(parameter.label, parameter.shown, group="Parámetros")
        for term, parameter in summary.terms.items()
        if parameter.is_confirmed or any(name.endswith(f".{term}") for name in summary.unconfirmed_names)
    }


def installation_field(calculation: Calculation, name: str) -> Figure | None:
    code, _, attribute = name.removeprefix("item:").rpartition(":")
    if not (name.startswith("item:") and attribute in ITEM_FIELDS):
        return None
    for line in lines_of(figures_in(calculation, None).filter(key=identity(code))):
        label = f"{line.installation.code}: {ITEM_FIELDS[attribute].lower()} (confidencial)"
        return Figure(label, euros(getattr(line, attribute)), line.installation.company)
    return None


def result_for_text(calculation: Calculation) -> Result:
    """Of a long inventory, only the lines that the text's tables name, and enough of them to fill each."""
    if not figures_in(calculation, None).filter(position=settings.REQUEST_ROWS).exists():
        return result_of(calculation, None)
    return _named_lines(calculation, calculation.sha256)


@lru_cache(maxsize=4)
def _named_lines(calculation: Calculation, sha256: str) -> Result:
    summary, figures = summary_of(calculation, None), figures_in(calculation, None)
    column = {found.attribute: found.name for found in INVENTORY.columns}
    special = [column[name] for name in ("planned", "renovated", "connected_on", "days_disconnected")]
    cheaper = 1 - summary.terms[Term.AUDIT_THRESHOLD].fraction
    tables = (
        Q(basis=Basis.UNIT_LIMIT) | Q(unit_value_cents__lt=F("real_cents") * cheaper),
        Q(basis__in=(Basis.REAL_LIMIT, Basis.DECREE_REAL_LIMIT)),
        Q(inactivity__in=(Inactivity.EXCLUDED, Inactivity.UNCONNECTED)),
        Q(**{f"cells__{column['retired']}__startswith": str(summary.service_year)}),
        Q(cells__has_key=column["transferred"]),
        Q(cells__has_any_keys=special),
    )
    some = {pk for named in tables for pk in figures.filter(named).values_list("pk", flat=True)[: LONGEST_IN_TEXT + 1]}
    wanted = figures.filter(Q(pk__in=some) | Q(group__in=SINGULAR_GROUPS) | Q(is_corrected=True))
    return replace(summary, lines=lines_of(wanted))
