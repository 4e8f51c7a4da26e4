"""Forms, paging and exports, as every view uses them."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, TypeVar

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django_tables2 import RequestConfig
from django_tables2 import Table as Listing

from baremo.core import held, kept, quota, saved_texts
from baremo.core.access import Request
from baremo.core.db import writes
from baremo.core.errors import Busy, UserError
from baremo.core.file_errors import add_file_errors
from baremo.core.intake import IntakeError
from baremo.core.models import SpentToken
from baremo.core.output.delimited import table_csv
from baremo.core.output.tables import Table
from baremo.core.output.workbook import tables_workbook
from baremo.core.scanning.services import delivered_by
from baremo.core.views.busy import as_unavailable

F = TypeVar("F", bound=BaseForm)
PAGE_SIZE = 50


def bind(request: Request, form_class: type[F], **kwargs: Any) -> F:
    if request.method == "POST":
        if not isinstance(request, held.HeldRequest):
            quota.charge(request.user, [file for _, received in request.FILES.lists() for file in received])
        form = form_class(request.POST, request.FILES, **kwargs)
    else:
        form = form_class(**kwargs)
    saved_texts.watch(form, request.user, request.path)
    return form


def act(request: Request, action: Callable[[], str], done: str = "") -> HttpResponse:
    """Perform a form's action, which returns where to go next. A form sent twice has its effect once."""
    if not isinstance(request, held.HeldRequest):
        held.file_waiting()  # what arrived earlier goes first, and cannot be edited after its time
    return _act_once(request, action, done)


@writes
def _act_once(request: Request, action: Callable[[], str], done: str) -> HttpResponse:
    if answer := _if_repeated(request):
        return answer
    with delivered_by(request.user) as delivery:
        next_url = action()
    delivery.shows_at(next_url)
    saved_texts.forget(request.user, request.path)
    if token := held.token_of(request):
        SpentToken.objects.create(token=token, user=request.user, next_url=next_url)
    if done:
        messages.success(request, done)
    return redirect(next_url)


def _if_repeated(request: Request) -> HttpResponse | None:
    if not ((token := held.token_of(request)) and (spent := SpentToken.objects.filter(token=token).first())):
        return None
    messages.info(request, "Ese formulario ya se había enviado, y no se ha repetido.")
    return redirect(spent.next_url if spent.user_id == request.user.pk else "/")


def form_page(
    request: Request,
    form: F,
    action: Callable[[F], str],
    *,
    done: str = "",
    template: str = "core/form.html",
    is_preview: bool = False,
    **context: Any,
) -> HttpResponse:
    """Show a form, or act on it. A service's refusal comes back as the form's error, with nothing typed lost."""
    if form.is_valid() and not is_preview:
        try:
            return act(request, lambda: action(form), done)
        except Busy as error:
            if held.is_filing(request):
                held.note_typed(request, form)
                raise
            form.add_error(None, str(error))
            return as_unavailable(render(request, template, {"form": form, **context}))
        except IntakeError as error:
            add_file_errors(form, None, error)
        except UserError as error:
            form.add_error(None, str(error))
    elif form.errors and (answer := _if_repeated(request)):  # its first sending is what made it invalid
        return answer
    if isinstance(request, held.HeldRequest):
        raise UserError("\n".join(str(error) for errors in form.errors.values() for error in errors))
    return render(request, template, {"form": form, **context})


def paged(request: HttpRequest, items: Any, size: int = PAGE_SIZE) -> Page:
    return Paginator(items, size).get_page(request.GET.get("page"))


def configured(request: Request, listing: Listing) -> Listing:
    """Sort and page as the address asks, with a page size that it cannot change."""
    RequestConfig(request, paginate=False).configure(listing)
    listing.paginator = Paginator(listing.rows, PAGE_SIZE)  # until it has one, a listing counts by loading every row
    listing.page = listing.paginator.get_page(request.GET.get("page"))
    return listing


def exported(
    request: Request,
    name: str,
    table: Callable[[], Table],
    preamble: Iterable[str] = (),
    *,
    source: kept.Source | None = None,
) -> HttpResponse | None:
    """The table as a download, if the address asks for one. With a `source`, a long one is not even read here."""
    extension, table = request.GET.get("exportar"), cache(table)
    if extension not in ("csv", "xlsx"):
        return None

    def content() -> bytes:
        return table_csv(table()) if extension == "csv" else tables_workbook({name[:31]: table()}, preamble)

    if source is None:
        source = kept.Source(len(table().rows), [list(map(str, row)) for row in table().rows])
    return kept.download(request, f"{name}.{extension}", source, content)
