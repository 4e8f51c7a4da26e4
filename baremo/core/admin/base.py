from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from django.contrib import admin, messages
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.utils.text import capfirst

from baremo.core import audit
from baremo.core.db import writes
from baremo.core.errors import Busy, UserError
from baremo.core.identifiers import checked_nif


class AuditedAdmin(admin.ModelAdmin):
    """Changes made in the admin take the write lock and join the audit log, as services do."""

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        title = capfirst(self.opts.verbose_name_plural)
        return super().changelist_view(request, {"title": title} | (extra_context or {}))

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        view = super().changeform_view
        return (writes(view) if request.method == "POST" else view)(request, *args, **kwargs)

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        self._record(request, obj, "added", "Alta")
        return super().log_addition(request, obj, message)

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        self._record(request, obj, "changed", "Modificación")
        return super().log_change(request, obj, message)

    def log_deletions(self, request: HttpRequest, queryset: Any) -> Any:
        for obj in queryset:
            self._record(request, obj, "deleted", "Baja")
        return super().log_deletions(request, queryset)

    def audit_subject(self, obj: Model | None = None) -> Any:
        return obj or self.model._meta.label_lower

    @contextmanager
    def reporting(self, request: HttpRequest, done: str) -> Iterator[None]:
        """For an action on one of several rows, whose refusal must not stop the others."""
        try:
            yield
            self.message_user(request, done)
        except Busy:
            raise
        except UserError as error:
            self.message_user(request, str(error), messages.ERROR)

    def _record(self, request: Any, obj: Model, action: str, verb: str) -> None:
        values: dict[str, str | Sequence[str]] = {
            field.name: field.value_to_string(obj) for field in obj._meta.fields if field.name != "password"
        }
        values |= {field.name: [str(item) for item in field.value_from_object(obj)] for field in obj._meta.many_to_many}
        audit.record(
            request.user,
            f"admin.{action}",
            self.audit_subject(obj),
            f"{verb} de {obj._meta.verbose_name}: {obj}",
            values=values,
        )


class KeptAdmin(AuditedAdmin):
    """For rows that past acts refer to."""

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False


class NifSearch(admin.ModelAdmin):
    """Finds a NIF however it is typed."""

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        with suppress(UserError):
            search_term = checked_nif(search_term)
        return super().get_search_results(request, queryset, search_term)
