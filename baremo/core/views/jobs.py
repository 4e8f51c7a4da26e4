from uuid import UUID

from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect, HttpResponseClientRefresh

from baremo.core import jobs, kept
from baremo.core.access import Request, for_anyone_signed_in, public, require
from baremo.core.models import Job, User
from baremo.core.views.support import act


def _job_for(user: User, pk: UUID) -> Job:
    return get_object_or_404(jobs.jobs_for(user), pk=pk)


@for_anyone_signed_in
def job(request: Request, pk: UUID) -> HttpResponse:
    found = _job_for(request.user, pk)
    if found.state == Job.State.DONE and not found.arguments.get("is_download"):
        url = found.arguments["address"] if found.kind == kept.JOB else found.next_url
        return HttpResponseClientRedirect(url) if request.htmx else redirect(url)
    if request.htmx and not found.is_active:
        return HttpResponseClientRefresh()
    return render(request, "core/job_progress.html" if request.htmx else "core/job.html", {"job": found})


@for_anyone_signed_in
@require_POST
def retry(request: Request, pk: UUID) -> HttpResponse:
    found = _job_for(request.user, pk)
    # A job acts in the name of whoever asked for it.
    require(found.requested_by == request.user)

    def again() -> str:
        jobs.retry(request.user, found)
        return found.get_absolute_url()

    return act(request, again)


@public
def health(request: HttpRequest) -> HttpResponse:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    return HttpResponse("ok", content_type="text/plain")
