"""Import and export in the admin: django-import-export's flow and preview, with our reader and our workbooks."""

from collections.abc import Callable
from typing import Any

import tablib
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db.models import BooleanField
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.html import format_html
from import_export import fields, resources, widgets
from import_export.admin import ImportExportMixin
from import_export.formats.base_formats import Format

from baremo.core import audit, files
from baremo.core.admin.base import AuditedAdmin
from baremo.core.db import writes
from baremo.core.file_errors import add_file_errors
from baremo.core.forms import require_clean
from baremo.core.intake import Column, Date, DecimalMark, Flag, IntakeError, Number, Reading, Schema, read_table
from baremo.core.intake.limits import too_large
from baremo.core.output.tables import Heading, Table
from baremo.core.output.workbook import tables_workbook

_FORMATS = {
    "CSV, Excel, ODS o XML": None,
    "El mismo, con coma decimal": DecimalMark.COMMA,
    "El mismo, con punto decimal": DecimalMark.POINT,
}


def _check_size(received: UploadedFile) -> None:
    """The library would first join the whole file in memory."""
    if refusal := too_large(received.size or 0):
        raise ValidationError(refusal)


class _WholeCells(resources.Diff):
    """The library marks single characters, with inline styles that our policy forbids."""

    admin: "TableAdmin"

    def _shown(self, cells: list[str]) -> list[str]:
        names = self.admin.schema.by_name
        displayed = self.admin.display({name: text for name, text in zip(names, cells, strict=True) if text})
        return [displayed.get(name, "") for name in names]

    def as_html(self) -> list[str]:
        after = self._shown(self.right)
        before = after if self.new else self._shown(self.left)
        return [
            format_html("{}", new) if old == new else format_html("<del>{}</del> <ins>{}</ins>", old, new)
            for old, new in zip(before, after, strict=True)
        ]


class _FlagWidget(widgets.Widget):
    def clean(self, value: str, row: Any = None, **kwargs: Any) -> bool:
        return Flag().load(value)

    def render(self, value: bool, obj: Any = None, **kwargs: Any) -> str:
        return Flag().dump(value)


class _Workbook(Format):
    schema: Schema

    def get_title(self) -> str:
        return "xlsx"

    get_extension = get_title

    def get_content_type(self) -> str:
        return files.CONTENT_TYPES[".xlsx"]

    def can_export(self) -> bool:
        return True

    def export_data(self, dataset: tablib.Dataset, **kwargs: Any) -> bytes:
        kinds = [column.field for column in self.schema.columns]
        rows = [
            [
                kind.load(str(text)) if text and isinstance(kind, Number | Date) else text
                for kind, text in zip(kinds, row, strict=True)
            ]
            for row in dataset
        ]
        headings = [Heading(name, 1.6) for name in self.schema.by_name]
        return tables_workbook({self.schema.name: Table(self.schema.name, headings, rows)})


class _AnyTable(Format):
    schema: Schema
    title: str
    read: Callable[[bytes, DecimalMark | None], Reading]

    def __init__(self, encoding: str | None = None) -> None:
        """The library offers an encoding, which our reader works out for itself."""

    def get_title(self) -> str:
        return self.title

    def can_import(self) -> bool:
        return True

    def create_dataset(self, content: bytes) -> tablib.Dataset:
        reading = self.read(content, _FORMATS[self.title]).checked()
        stored = (self.schema.dump(row.values) for row in reading.rows)
        dataset = tablib.Dataset(
            *([row.get(n, "") for n in self.schema.by_name] for row in stored), headers=list(self.schema.by_name)
        )
        dataset.notices, dataset.content = reading.notices, content
        return dataset


class TableAdmin(ImportExportMixin, AuditedAdmin):
    """For a model whose fields are the `attribute`s of `schema`'s columns."""

    schema: Schema
    model: Any
    skip_export_form = True
    skip_admin_log = True
    import_template_name = "admin/import_table.html"

    def read(self, content: bytes, mark: DecimalMark | None) -> Reading:
        return read_table(content, self.schema, mark)

    def display(self, stored: dict[str, str]) -> dict[str, str]:
        return self.schema.display(stored)

    def scope(self) -> dict[str, Any]:
        """What imported rows have in common, and are looked up within."""
        return {}

    def get_import_formats(self) -> list[type[Format]]:
        shared = {"schema": self.schema, "read": staticmethod(self.read)}
        return [type("AnyTable", (_AnyTable,), shared | {"title": title}) for title in _FORMATS]

    def get_export_formats(self) -> list[type[Format]]:
        return [type("Workbook", (_Workbook,), {"schema": self.schema})]

    def get_export_filename(self, request: HttpRequest, queryset: Any, file_format: Format) -> str:
        return f"{self.schema.name}-{timezone.localdate()}.{file_format.get_extension()}"

    def import_action(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        response = super().import_action(request, **kwargs)
        # The library leaves the columns out after a refusal, which is when they are needed.
        response.context_data["fields_list"] = [(self.schema.name, list(self.schema.by_name))]
        return response

    def get_import_form_initial(self, request: HttpRequest) -> dict[str, Any]:
        return {"format": "0"}

    def create_import_form(self, request: HttpRequest) -> Any:
        form = super().create_import_form(request)
        form.fields["import_file"].widget.attrs.pop("class")  # its script would reset the format by extension
        form.fields["import_file"].validators = [_check_size, require_clean]
        return form

    def add_success_message(self, result: Any, request: HttpRequest) -> None:
        added, changed = result.totals["new"], result.totals["update"]
        self.message_user(request, f"Importación terminada. Filas nuevas: {added}. Modificadas: {changed}.")

    def get_resource_classes(self, request: HttpRequest) -> list[type[resources.ModelResource]]:
        admin = self

        class Rows(resources.ModelResource):
            class Meta:
                model = admin.model
                fields = tuple(admin.schema.by_name)
                import_id_fields = admin.schema.unique
                skip_unchanged, report_skipped = True, False

            @classmethod
            def get_diff_class(cls) -> type[resources.Diff]:
                return type("Cells", (_WholeCells,), {"admin": admin})

            def get_queryset(self) -> Any:
                return admin.model._default_manager.filter(**admin.scope())

            def init_instance(self, row: Any = None) -> Any:
                return admin.model(**admin.scope())

            def after_import(self, dataset: tablib.Dataset, result: Any, **kwargs: Any) -> None:
                result.notices, result.content = dataset.notices, dataset.content

        Rows.fields = {
            column.name: fields.Field(column.attribute, column.name, self._widget(column))
            for column in self.schema.columns
        }
        return [Rows]

    def _widget(self, column: Column) -> widgets.Widget:
        if isinstance(self.model._meta.get_field(column.attribute), BooleanField):
            return _FlagWidget()
        return widgets.DateWidget("%Y-%m-%d") if isinstance(column.field, Date) else widgets.CharWidget()

    def add_data_read_fail_error_to_form(self, form: Any, error: Exception) -> None:
        if not isinstance(error, IntakeError):
            raise error
        add_file_errors(form, "import_file", error)

    def process_import(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        try:
            return writes(super().process_import)(request, **kwargs)
        except FileNotFoundError:  # the first click used up the file
            self.message_user(request, "Esa importación ya se había confirmado, o ha caducado.", messages.WARNING)
            return redirect(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")

    def process_result(self, result: Any, request: Any) -> HttpResponse:
        imported = [[str(getattr(row.instance, c.attribute)) for c in self.schema.columns] for row in result.rows]
        summary = f"Importación de {self.model._meta.verbose_name_plural}"
        kept = files.saved(files.write(request.POST.get("original_file_name", ""), result.content))
        audit.record(request.user, "admin.imported", self.audit_subject(), summary, rows=imported, sha256=kept.sha256)
        return super().process_result(result, request)
