from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from baremo.cases import inbox
from baremo.cases.selectors import cases_for
from baremo.core import checklist
from baremo.core.access import Request, for_anyone_signed_in
from baremo.core.text import tidy


@for_anyone_signed_in
def home(request: Request) -> HttpResponse:
    context = {
        "tasks": inbox.tasks_for(request.user),
        "cases": cases_for(request.user).order_by("-pk")[:10],
        "checklist": checklist.current() if request.user.is_administrator else None,
        "today": timezone.localdate(),
    }
    return render(request, "cases/home.html", context)


@for_anyone_signed_in
def search(request: Request) -> HttpResponse:
    query = tidy(request.GET.get("q", ""))[:100]
    return render(request, "cases/search.html", {"query": query, "found": inbox.search(request.user, query)})
