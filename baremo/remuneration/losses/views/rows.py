"""A file with a row for each distributor: its table, and the form that edits one row."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from baremo.core.access import Request
from baremo.core.intake import Number, Schema
from baremo.core.models import Upload, UploadRow
from baremo.core.navigation import Crumb
from baremo.core.output.tables import Heading, Link, Table
from baremo.core.views.support import bind, form_page
from baremo.remuneration.losses.forms import DistributorRowForm


def rows_table(request: Request, upload: Upload, schema: Schema, edit_route: str) -> Table:
    headings = [Heading(column.label, is_figure=isinstance(column.field, Number)) for column in schema.columns]
    rows = []
    for number, cells in upload.rows.order_by("number").values_list("number", "cells"):
        key, *others = (schema.display(cells).get(name, "—") for name in schema.by_name)
        url = reverse(edit_route, args=[upload.year, number])
        rows.append((Link(key, url) if request.user.is_officer else key, *others))
    return Table(f"Versión {upload.version}", headings, rows)


def row_page(
    request: Request,
    form_class: type[DistributorRowForm],
    *,
    crumbs: list[Crumb],
    current: Upload | None,
    number: int | None,
    enter: Callable[[int | None, dict[str, str] | None], None],
    introduction: str = "",
    **form_arguments: Any,
) -> HttpResponse:
    """`enter` takes the version that the officer read, and the row, or None to remove it."""
    row = None if number is None else get_object_or_404(UploadRow, upload=current, number=number).cells
    form = bind(request, form_class, row=row, **form_arguments)
    form.initial["seen"] = current and current.pk

    def save(form: DistributorRowForm) -> str:
        enter(form.cleaned_data["seen"], None if "remove" in request.POST else form.row)
        return crumbs[-1].url

    return form_page(
        request,
        form,
        save,
        done="Guardado como una versión nueva.",
        title="Editar una distribuidora" if row else "Añadir una distribuidora",
        introduction=introduction,
        submit="Guardar",
        second=("remove", "Quitarla") if row else None,
        crumbs=crumbs,
    )
