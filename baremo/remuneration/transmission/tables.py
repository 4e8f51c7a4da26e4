"""The list of a calculation's installations: its filters and its columns."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import F, QuerySet
from django.urls import reverse

from baremo.core.formatting import number
from baremo.core.forms import Form
from baremo.core.money import from_cents
from baremo.remuneration.transmission.models import InstallationFigures
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.families import FAMILIES
from baremo.remuneration.transmission.rules.groups import Group
from baremo.remuneration.transmission.rules.investment import BASIS_TEXTS
from baremo.remuneration.transmission.selectors.overview import matching

Figures = QuerySet[InstallationFigures]
_FIGURE = {"th": {"class": "figure"}, "td": {"class": "figure"}}
_CODE = {"td": {"class": "code"}}


class InstallationFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(label="Código o nombre", method=lambda found, _, text: found.filter(matching(text)))
    empresa = django_filters.ChoiceFilter("company", label="Empresa", empty_label="Todas")
    grupo = django_filters.ChoiceFilter("group", label="Grupo", empty_label="Todos")
    tipologia = django_filters.CharFilter("typology", "icontains", label="Tipología")
    valoracion = django_filters.ChoiceFilter(
        "basis",
        label="Valoración",
        empty_label="Todas",
        choices=[(b.value, text[0]) for b, text in BASIS_TEXTS.items()],
    )
    familia = django_filters.ChoiceFilter(
        "family", label="Familia", empty_label="Todas", choices=list(FAMILIES.items())
    )
    estado = django_filters.ChoiceFilter(
        label="Estado",
        empty_label="Todas",
        choices=[("activas", "Activas"), ("inactivas", "Inactivas"), ("corregidas", "Corregidas")],
        method="by_state",
    )

    class Meta:
        form = Form

    def __init__(self, data: Any, figures: Figures, summary: Result) -> None:
        super().__init__(data, figures)
        self.filters["empresa"].extra["choices"] = [(c.company.key, c.company.key) for c in summary.companies]
        self.filters["grupo"].extra["choices"] = [(group.value, group.label(summary.service_year)) for group in Group]

    def by_state(self, found: Figures, name: str, state: str) -> Figures:
        if state == "corregidas":
            return found.filter(is_corrected=True)
        return found.filter(inactivity="") if state == "activas" else found.exclude(inactivity="")


class CentsColumn(tables.Column):
    def __init__(self, label: str, field: str) -> None:
        super().__init__(f"{label} (€)", field, attrs=_FIGURE, initial_sort_descending=True)

    def render(self, value: int) -> str:
        return number(from_cents(value), 2)

    def order(self, queryset: Figures, is_descending: bool) -> tuple[Figures, bool]:
        """What does not apply goes last on every database, and ties keep the annex's order."""
        column = F(str(self.accessor))
        return queryset.order_by(
            column.desc(nulls_last=True) if is_descending else column.asc(nulls_last=True), "position"
        ), True


class InstallationListing(tables.Table):
    code = tables.Column(
        "Código",
        attrs=_CODE,
        linkify=lambda record: reverse("transmission:installation", args=[record.calculation_id, record.code]),
    )
    company = tables.Column("Empresa", order_by=("company", "position"))
    name = tables.Column("Denominación", order_by=("folded_name", "position"))
    typology = tables.Column("Tipología", attrs=_CODE, order_by=("typology", "position"))
    year = tables.Column("Año", order_by=("year", "position"))
    inactivity = tables.Column("Activo", attrs=_FIGURE, empty_values=(), order_by=("-inactivity", "position"))
    vi_cents = CentsColumn("VI", "vi_cents")
    ri_cents = CentsColumn("RI", "ri_cents")
    rom_cents = CentsColumn("ROM", "rom_cents")
    revu_cents = CentsColumn("REVU", "revu_cents")

    class Meta:
        empty_text = "Ninguna instalación cumple esos filtros."

    def render_inactivity(self, value: str) -> str:
        return "0" if value else "1"
