from typing import Any

from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render

from baremo.core import files, held
from baremo.core.access import Request, for_officers_and_parties, for_staff_and_parties
from baremo.core.errors import UserError
from baremo.core.forms import AttachmentsForm, MarkForm
from baremo.core.models import Upload
from baremo.core.navigation import Crumb
from baremo.core.output.workbook import template_workbook
from baremo.core.uploads import services
from baremo.core.uploads.kinds import KINDS, UploadKind
from baremo.core.uploads.receipts import receipt_file
from baremo.core.uploads.selectors import uploads_for, versions
from baremo.core.views.support import bind, form_page, paged


def _upload(request: Request, pk: int) -> Upload:
    return get_object_or_404(uploads_for(request.user), pk=pk)


def _context(upload: Upload) -> dict[str, Any]:
    kind = KINDS[upload.kind]
    return {"upload": upload, "kind": kind, "crumbs": [Crumb(*kind.home(upload))]}


@for_staff_and_parties
def upload_list(request: Request) -> HttpResponse:
    page = paged(request, uploads_for(request.user).defer("report"))
    rows = [(upload, KINDS[upload.kind].label) for upload in page]
    return render(request, "core/uploads.html", {"page": page, "rows": rows})


@for_staff_and_parties
def upload_report(request: Request, pk: int) -> HttpResponse:
    upload = _upload(request, pk)
    in_force = versions(upload.kind, upload.year, upload.subject)
    if not KINDS[upload.kind].replaces_earlier:
        in_force = in_force.filter(pk=upload.pk)

    def choose(form: MarkForm) -> str:
        services.choose_mark(request.user, upload, form.cleaned_data["mark"])
        return upload.get_absolute_url()

    return form_page(
        request,
        bind(request, MarkForm),
        choose,
        template="core/upload.html",
        in_force=in_force.first(),
        attachments=upload.attachments.select_related("file"),
        may_change=services.may_change(request.user, upload),
        form_url=KINDS[upload.kind].form_url(upload),
        **_context(upload),
    )


@for_officers_and_parties
@held.filing("Documentos de un envío")
def attach(request: Request, pk: int) -> HttpResponse:
    upload = _upload(request, pk)

    def add(form: AttachmentsForm) -> str:
        if not form.attachments:
            raise UserError("Elija al menos un documento.")
        services.attach(request.user, upload, form.attachments)
        return upload.get_absolute_url()

    return form_page(
        request,
        bind(request, AttachmentsForm),
        add,
        done="Documentos añadidos.",
        title="Añadir documentos",
        submit="Añadir",
        crumbs=[*_context(upload)["crumbs"], Crumb(upload.file.name, upload.get_absolute_url())],
    )


@for_staff_and_parties
def original(request: Request, pk: int) -> HttpResponseBase:
    return files.download(_upload(request, pk).file)


@for_staff_and_parties
def full_report(request: Request, pk: int) -> HttpResponseBase:
    if (report := _upload(request, pk).full_report) is None:
        raise Http404
    return files.download(report)


@for_staff_and_parties
def attachment(request: Request, pk: int, attachment_pk: int) -> HttpResponseBase:
    return files.download(get_object_or_404(_upload(request, pk).attachments, pk=attachment_pk).file)


@for_staff_and_parties
def receipt(request: Request, pk: int) -> HttpResponse:
    upload = _upload(request, pk)
    if not upload.is_accepted:
        raise Http404
    file = receipt_file(request.user, upload)
    return files.download_bytes(file.name, file.path.read_bytes())


def template_download(kind: UploadKind, year: int, extension: str) -> HttpResponse:
    schema, name = kind.schema(year), f"plantilla-{kind.schema(year).name}-{year}.{extension}"
    if extension == "csv":
        return files.download_bytes(name, (";".join(schema.by_name) + "\r\n").encode("utf-8-sig"))
    if extension == "xlsx":
        return files.download_bytes(name, template_workbook(schema, kind.reference_lists(year)))
    raise Http404
