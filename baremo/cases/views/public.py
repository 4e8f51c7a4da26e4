"""What anyone can see."""

from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from baremo.cases import authenticity
from baremo.cases.models import Document
from baremo.cases.procedures import contributors
from baremo.cases.selectors import documents_for, public_cases, public_documents
from baremo.core.access import public
from baremo.core.errors import UserError
from baremo.core.intake.reader import too_large
from baremo.core.issuing import as_code
from baremo.core.navigation import Crumb
from baremo.core.views.support import paged


def _crumbs() -> list[Crumb]:
    return [Crumb("Consulta pública", reverse("cases:public"))]


@public
def index(request: HttpRequest) -> HttpResponse:
    return render(request, "cases/public_index.html", {"page": paged(request, public_cases())})


@public
def case_page(request: HttpRequest, pk: int) -> HttpResponse:
    case = get_object_or_404(public_cases(), pk=pk)
    context = {
        "case": case,
        "documents": public_documents().filter(case=case).exclude(kind=Document.Kind.FILING),
        "rectifications": public_cases().filter(rectifies=case),
        "sections": [section for source in contributors(case) for section in source.public_sections(case)],
        "crumbs": _crumbs(),
    }
    return render(request, "cases/public_case.html", context)


@public
def verify(request: HttpRequest) -> HttpResponse:
    """Knowing a code proves that a document was issued, and gives no access to a confidential one."""
    context: dict[str, Any] = {"typed": request.GET.get("codigo", "")[:300], "crumbs": _crumbs()}
    try:
        context |= _of_copy(request.FILES.get("copia")) if request.method == "POST" else _of_code(context["typed"])
    except UserError as error:
        context["refusal"] = str(error)
    if (issued := context.get("issued")) and issued.document:
        context["document"] = issued.document
        context["may_download"] = documents_for(request.user).filter(pk=issued.document.pk).exists()
    return render(request, "cases/verify.html", context)


def _of_code(typed: str) -> dict[str, Any]:
    issued = authenticity.by_code(as_code(typed))
    if typed and issued is None:
        raise UserError("Ningún documento tiene ese código. Compruebe que lo ha copiado entero.")
    return {"issued": issued}


def _of_copy(received: UploadedFile | None) -> dict[str, Any]:
    if received is None:
        raise UserError("Elija el PDF que quiere comprobar.")
    if refusal := too_large(received.size or 0):
        raise UserError(refusal)
    if (copy := authenticity.by_copy(received.read())) is None:
        raise UserError(
            f"«{received.name}» no coincide con ningún documento emitido. Basta imprimirlo, escanearlo o guardarlo de "
            "nuevo para que deje de coincidir, y los borradores no constan. Pruebe con el código de su pie."
        )
    return {"issued": copy.of, "copy": copy, "name": received.name}
