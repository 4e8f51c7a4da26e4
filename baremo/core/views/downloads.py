from contextlib import suppress

from django.http import HttpResponse
from django.shortcuts import render

from baremo.core import downloads
from baremo.core.access import Request, for_staff
from baremo.core.errors import Busy
from baremo.core.text import tidy
from baremo.core.views.support import paged


@for_staff
def download_list(request: Request) -> HttpResponse:
    with suppress(Busy):
        downloads.record_waiting()
    query = tidy(request.GET.get("q", ""))[:100]
    page = paged(request, downloads.recorded(query))
    context = {
        "title": "Descargas",
        "query": query,
        "page": page,
        "rows": [(entry, downloads.from_entry(entry.data)) for entry in page],
        "waiting": len(downloads.waiting()),
    }
    return render(request, "core/downloads.html", context)
