"""What anyone can see."""

import re

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from baremo.cases.models import Document
from baremo.cases.procedures import contributors
from baremo.cases.selectors import documents_for, public_cases, public_documents
from baremo.core.access import public
from baremo.core.navigation import Crumb
from baremo.core.views.support import paged

_LOOKALIKES = str.maketrans("018", "OIB")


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
    typed = request.GET.get("codigo", "")[:60]
    letters = re.sub("[^A-Z2-7]", "", typed.upper().translate(_LOOKALIKES))
    code = "-".join(re.findall(".{1,4}", letters))
    document = Document.objects.filter(code=code).select_related("case", "file").first() if code else None
    may_download = document is not None and documents_for(request.user).filter(pk=document.pk).exists()
    context = {"typed": typed, "document": document, "may_download": may_download, "crumbs": _crumbs()}
    return render(request, "cases/verify.html", context)
