"""What the register has waiting for each user."""

from collections.abc import Iterator

from django.db.models import Q
from django.urls import reverse

from baremo.cases.models import Case, State
from baremo.cases.procedures import Contributor, Finding, Task
from baremo.core.models import User
from baremo.deficit.models import Assignment, HolderDetails, Pledge, Right, Terms
from baremo.deficit.rules.holdings import shown
from baremo.deficit.rules.rates import report_due
from baremo.deficit.selectors import holders
from baremo.deficit.selectors.reports import PROCEDURE_KEY

_UNDER_WAY = (Assignment.State.UNCONFIRMED, Assignment.State.COMPLETE, Assignment.State.TO_CORRECT)


def _next_step(assignment: Assignment, user: User) -> str:
    if assignment.state == Assignment.State.COMPLETE:
        return "inscribirla o pedir su subsanación" if user.is_officer else ""
    if assignment.state == Assignment.State.TO_CORRECT:
        return "subsanarla" if assignment.assignor in user.represented else ""
    assignee = holders.assignee_of(assignment)
    if user.is_administrator and not (assignee and assignee.users.filter(is_active=True).exists()):
        return "dar de alta al cesionario y a su usuario"
    return "confirmarla" if assignee in user.represented else ""


def _waiting(user: User) -> Iterator[Task]:
    for assignment in holders.assignments_for(user).filter(state__in=_UNDER_WAY):
        if step := _next_step(assignment, user):
            detail = f"{assignment.assignor} cede el {shown(assignment.share)} a {assignment.assignee_name}"
            yield Task(f"{assignment}: {step}", detail, assignment.get_absolute_url())
    if user.is_approver:
        for details in holders.details_for(user).filter(state=HolderDetails.State.PENDING):
            yield Task(f"{details}: aprobarlo o denegarlo", details.party.name, details.get_absolute_url())
    if not user.is_officer:
        return
    for pledge in holders.pledges_for(user).filter(state=Pledge.State.PENDING):
        yield Task(f"{pledge}: anotarla o denegarla", pledge.holder.name, pledge.get_absolute_url())
    reports = Case.objects.filter(procedure=PROCEDURE_KEY).exclude(state=State.ARCHIVED)
    rated = Terms.objects.exclude(initial_rate_units=None).values("right")
    for right in Right.objects.exclude(Q(pk__in=rated) | Q(year__in=reports.values("year"))):
        yield Task(f"{right}: proponer sus tipos de interés", "", right.get_absolute_url(), report_due(right.year))
    applied = Terms.objects.exclude(calculation=None).values("calculation")
    for case in reports.filter(state=State.PUBLISHED, rectifications=None).exclude(approved__in=applied):
        yield Task(f"{case}: aplicar los tipos al derecho", case.title, reverse("deficit:apply", args=[case.pk]))


class Register(Contributor):
    def tasks(self, user: User) -> list[Task]:
        tasks = {task.url: task for task in _waiting(user)}
        for notice in holders.unread_notices(user).select_related("party"):
            tasks.setdefault(notice.url, Task(notice.text, notice.party.name, notice.url))
        return list(tasks.values())

    def search(self, user: User, query: str) -> Iterator[Finding]:
        for filings in (holders.assignments_for(user), holders.pledges_for(user), holders.details_for(user)):
            for filing in filings.filter(registry_number__iexact=query.strip()):
                yield Finding(str(filing), filing.get_state_display(), filing.get_absolute_url())
