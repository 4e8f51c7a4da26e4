"""What allegations add to every expediente."""

from collections.abc import Iterator
from datetime import date, datetime
from itertools import islice
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from baremo.allegations import reviews
from baremo.allegations.documents import shown_allegations
from baremo.allegations.models import Evidence, Receipt, SetAside
from baremo.allegations.selectors import allegations_for, case_standings, filed_in, points_for, unsplit_in
from baremo.cases.editions import PUBLIC
from baremo.cases.eni.pieces import Nature
from baremo.cases.models import Calculation, Case, Document, DocumentType, Elaboration, State
from baremo.cases.models.cases import TAKING_FILINGS
from baremo.cases.procedures import Contributor, Finding, Task, Writing
from baremo.cases.selectors import cases_for, public_documents, unheard
from baremo.core.checks import Doubt
from baremo.core.formatting import counted
from baremo.core.models import Party, User
from baremo.core.navigation import Crumb
from baremo.core.text import fold


def _running_terms(user: User, case: Case) -> list[date]:
    """The last days that this user's parties have left, of those that have filed nothing."""
    own = (call.last_day for call in unheard(case) if call.party in user.represented) if case.takes_filings else ()
    return [day for day in own if day and day >= timezone.localdate()]


_SHORTEST_SEARCH, _MOST_POINTS_FOUND = 3, 50


class Allegations(Contributor):
    def tabs(self, case: Case, user: User) -> Iterator[Crumb]:
        if case.proposal_id:
            yield Crumb("Alegaciones", reverse("allegations:list", args=[case.pk]))

    def next_actions(self, case: Case, user: User) -> Iterator[Crumb]:
        if user.is_officer and case.is_editable and any(self.approval_blockers(case)):
            yield Crumb("Valorar las alegaciones", reverse("allegations:list", args=[case.pk]))
        elif not user.is_regulator and (case.state == State.HEARING or _running_terms(user, case)):
            yield Crumb("Alegar", reverse("allegations:start", args=[case.pk]))

    def approval_blockers(self, case: Case) -> Iterator[str]:
        standings = case_standings(case)
        if pending := sum(standing.pending for standing in standings):
            yield f"Hay {counted(pending, 'pretensión', 'pretensiones')} sin resolver."
        if unanswered := sum(standing.is_awaited for standing in standings):
            yield f"Hay {counted(unanswered, 'punto', 'puntos')} de alegaciones sin contestar."
        if unsplit := len(unsplit_in(case)):
            yield f"Hay {counted(unsplit, 'escrito', 'escritos')} sin dividir en puntos."

    def doubts(self, case: Case, calculation: Calculation) -> Iterator[Doubt]:
        return reviews.answer_doubts(case)

    def writings(self, case: Case) -> Iterator[Writing]:
        return reviews.writings(case)

    def heard_parties(self, case: Case) -> Iterator[int]:
        return (party for party in filed_in(case).values_list("party", flat=True) if party)

    def has_filed_since(self, case: Case, party: Party, since: datetime) -> bool:
        return filed_in(case).filter(party=party, filed_at__gt=since).exists()

    def tasks(self, user: User) -> Iterator[Task]:
        for draft in allegations_for(user).filter(filed_at=None, case__state__in=TAKING_FILINGS):
            title = f"{draft.case}: presentar el escrito en borrador"
            yield Task(title, draft.sender, draft.get_absolute_url(), draft.last_day)
        if user.is_officer:
            for case in Case.objects.filter(officer=user, state__in=TAKING_FILINGS):
                blockers = " ".join(self.approval_blockers(case))
                if blockers and not case.is_editable:
                    yield Task(f"{case}: devolverlo, para valorar un escrito nuevo", blockers, case.get_absolute_url())
                elif blockers:
                    yield Task(
                        f"{case}: valorar las alegaciones", blockers, reverse("allegations:list", args=[case.pk])
                    )
        elif not user.is_regulator:
            yield from self._open_hearings(user)

    def _open_hearings(self, user: User) -> Iterator[Task]:
        for case in Case.objects.filter(state__in=TAKING_FILINGS):
            own, public = _running_terms(user, case), case.hearing_ends_on or date.min
            is_open = own or (case.state == State.HEARING and timezone.localdate() <= public)
            if is_open and not allegations_for(user).filter(case=case).exists():
                action = "alegar, o declarar que no tiene alegaciones" if own else "consulta pública abierta"
                page = "allegations:list" if cases_for(user).filter(pk=case.pk).exists() else "cases:public_case"
                yield Task(f"{case}: {action}", case.title, reverse(page, args=[case.pk]), min(own, default=public))

    def search(self, user: User, query: str) -> Iterator[Finding]:
        for found in allegations_for(user).filter(registry_number__iexact=query):
            yield Finding(
                found.registry_number, f"Escrito de {found.shown_sender} en {found.case}", found.get_absolute_url()
            )
        if len(wanted := fold(query)) < _SHORTEST_SEARCH:
            return
        filed = points_for(user).filter(allegation__filed_at__isnull=False).order_by("-pk")
        points = filed.select_related("allegation__case", "allegation__party", "allegation__author").iterator()
        matching = (point for point in points if wanted in fold(f"{point.title} {point.text}"))
        for point in islice(matching, _MOST_POINTS_FOUND):
            brief = point.allegation
            yield Finding(point.title, f"Alegación de {brief.shown_sender} en {brief.case}", brief.get_absolute_url())

    def withdrawn_files(self) -> Iterator[QuerySet[Any]]:
        yield Evidence.objects.filter(
            allegation__in=SetAside.objects.filter(undone_at=None).values("allegation")
        ).values("file")

    def natures(self, case: Case) -> Iterator[tuple[int, Nature]]:
        brief = Nature(DocumentType.ALLEGATION, is_from_administration=False)
        for file in Receipt.objects.filter(allegation__case=case).values_list("document__file", flat=True):
            yield file, brief
        attached = Evidence.objects.filter(allegation__in=filed_in(case))
        for file, on_paper in attached.values_list("file", "allegation__received_on_paper"):
            yield file, brief._replace(elaboration=Elaboration.COPY_OF_PAPER) if on_paper else brief

    def export_blockers(self, case: Case, user: User) -> Iterator[str]:
        """A brief's text is in its receipt."""
        for found in allegations_for(user).filter(case=case, filed_at__isnull=False, receipt=None):
            yield f"Falta el justificante del escrito {found.registry_number}. Se obtiene en la página del escrito."

    def public_sections(self, case: Case) -> Iterator[tuple[str, dict[str, Any]]]:
        attachments = public_documents().filter(case=case, kind=Document.Kind.FILING)
        context = {
            "allegations": shown_allegations(case, PUBLIC),
            "attachments": attachments,
            "takes_comments": case.takes_filings and timezone.localdate() <= (case.hearing_ends_on or date.min),
        }
        yield "allegations/public_section.html", context
