"""The parameter tables. They show the draft when there is one, and otherwise the set in force, read-only."""

from typing import Any

from django import forms
from django.apps import apps
from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse

from baremo.core.admin.transfer import TableAdmin
from baremo.core.db import writes
from baremo.core.forms import CellField, as_typed
from baremo.core.intake import Column, DecimalMark, Number, Reading
from baremo.core.parameters.drafts import open_draft
from baremo.core.parameters.formulas import KEYS
from baremo.core.parameters.store import current_set
from baremo.core.parameters.tables import TABLES, ParameterTable
from baremo.core.parameters.values import FORMULAS, SCALARS

_FILTERED = ("periodo", "catalogo", "clase", "territorio", "concepto", "confirmado")


class _RowForm(forms.ModelForm):
    table: ParameterTable

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for column in self.table.schema.columns:
            if column.attribute in self.fields:
                widget = {"widget": forms.Textarea({"rows": 4})} if column.name == "formula" else {}
                self.fields[column.attribute] = CellField(column, **widget)
                self.initial[column.attribute] = as_typed(column.field, getattr(self.instance, column.attribute))

    def _confirms_with_the_same_source(self) -> bool:
        """A guess's source says that it is one, and the resolution would print it."""
        was_guess = self.initial.get("confirmed") == "no"
        return was_guess and self.cleaned_data["confirmed"] != "no" and "source" not in self.changed_data

    def clean(self) -> None:
        schema = self.table.schema
        if self.errors:
            return
        stored = {column.name: self.cleaned_data[column.attribute] for column in schema.columns}
        for name, message in self.table.check_row(schema.load({name: text for name, text in stored.items() if text})):
            self.add_error(schema.by_name[name].attribute, message)
        if self._confirms_with_the_same_source():
            self.add_error("source", "Para confirmarlo, escriba aquí la norma en la que lo ha comprobado.")
        key = schema.attributes({name: stored[name] for name in schema.unique})
        others = type(self.instance)._default_manager.filter(parameter_set=open_draft(), **key)
        if others.exclude(pk=self.instance.pk).exists():
            self.add_error(None, "El borrador ya tiene una fila con esa clave y ese periodo.")


class _Confirmation(admin.SimpleListFilter):
    """A blank cell is a confirmed row, and would be a link with no text."""

    title, parameter_name = "confirmación", "confirmed"

    def lookups(self, request: Any, model_admin: Any) -> list[tuple[str, str]]:
        return [("no", "Sin confirmar")]

    def queryset(self, request: Any, queryset: Any) -> Any:
        return queryset.filter(confirmed="no") if self.value() == "no" else queryset


def _displayed(table: ParameterTable, column: Column) -> Any:
    @admin.display(description=column.label, ordering=None if isinstance(column.field, Number) else column.attribute)
    def shown(row: Model) -> str | None:
        stored = {c.name: text for c in table.schema.columns if (text := getattr(row, c.attribute))}
        return table.display(stored).get(column.name)

    shown.__name__ = column.name
    return shown


class ParameterAdmin(TableAdmin):
    table: ParameterTable
    change_list_template = "admin/parameter_list.html"
    actions = None
    ordering = ["pk"]

    def read(self, content: bytes, mark: DecimalMark | None) -> Reading:
        return self.table.read(content, "", mark)

    def display(self, stored: dict[str, str]) -> dict[str, str]:
        return self.table.display(stored)

    def scope(self) -> dict[str, Any]:
        return {"parameter_set": open_draft() or current_set()}

    def audit_subject(self, obj: Model | None = None) -> Any:
        """The draft, so that whoever edits it is known and cannot be the one to publish it."""
        return open_draft()

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).filter(**self.scope())

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return open_draft() is not None

    has_add_permission = has_delete_permission = has_import_permission = has_change_permission

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        obj.parameter_set = open_draft()
        obj.save()

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return writes(super().delete_view)(request, *args, **kwargs)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, self.scope() | {"title": self.table.label})


class FormulaAdmin(ParameterAdmin):
    change_form_template = "admin/formula_form.html"

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        row = context["original"]
        context["formula_keys"] = [KEYS[row.key]] if row and row.key in KEYS else list(KEYS.values())
        return super().render_change_form(request, context, *args, **kwargs)


def register_table(table: ParameterTable, base: type[ParameterAdmin] = ParameterAdmin) -> None:
    columns = table.schema.columns
    options = {
        "table": table,
        "schema": table.schema,
        "form": type("RowForm", (_RowForm,), {"table": table}),
        "fields": [column.attribute for column in columns],
        "list_display": [_displayed(table, column) for column in columns],
        "list_filter": [
            _Confirmation if column.attribute == "confirmed" else column.attribute
            for column in columns
            if column.name in _FILTERED
        ],
        "search_fields": [column.attribute for column in columns],
    }
    admin.site.register(apps.get_model(table.model), type("TableAdmin", (base,), options))


register_table(TABLES[SCALARS])
register_table(TABLES[FORMULAS], FormulaAdmin)
