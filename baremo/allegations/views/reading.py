from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from baremo.allegations import selectors
from baremo.allegations.claims import claim_kind
from baremo.allegations.forms import AnswerForm
from baremo.allegations.models import Allegation, Point, Receipt
from baremo.allegations.selectors import Standing, allegations_for
from baremo.allegations.services.assessing import answer_point
from baremo.cases.selectors import cases_for
from baremo.cases.views.frame import case_crumbs, case_frame, case_or_404
from baremo.core import files
from baremo.core.access import Request, for_anyone_signed_in, for_officers, for_staff_and_parties
from baremo.core.navigation import Crumb
from baremo.core.views.support import bind, form_page, paged


def allegation_or_404(request: Request, pk: int) -> Allegation:
    return get_object_or_404(allegations_for(request.user), pk=pk)


def point_or_404(request: Request, pk: int) -> Point:
    points = Point.objects.filter(allegation__in=allegations_for(request.user))
    return get_object_or_404(points.select_related("allegation__case", "allegation__party"), pk=pk)


def list_crumbs(request: Request, allegation: Allegation) -> list[Crumb]:
    case = allegation.case
    if cases_for(request.user).filter(pk=case.pk).exists():
        return case_crumbs(case, Crumb("Alegaciones", reverse("allegations:list", args=[case.pk])))
    return [Crumb("Mis escritos", reverse("allegations:mine"))]


def allegation_crumbs(request: Request, allegation: Allegation) -> list[Crumb]:
    return [*list_crumbs(request, allegation), Crumb(f"Escrito de {allegation.sender}", allegation.get_absolute_url())]


@for_anyone_signed_in
def mine(request: Request) -> HttpResponse:
    return render(
        request, "allegations/mine.html", {"page": paged(request, allegations_for(request.user).order_by("-pk"))}
    )


@for_staff_and_parties
def of_case(request: Request, pk: int) -> HttpResponse:
    case = case_or_404(request, pk)
    page = paged(request, allegations_for(request.user).filter(case=case))
    standings = selectors.standings(Point.objects.filter(allegation__in=list(page)))
    rows = []
    for allegation in page:
        own = [standing for standing in standings if standing.point.allegation_id == allegation.pk]
        claims = [claim for standing in own for claim in standing.claims]
        rows.append(
            {
                "allegation": allegation,
                "points": len(own),
                "claims": len(claims),
                "unanswered": sum(not standing.is_answered for standing in own),
                "worth": selectors.worths(allegation, [claims])[0],
            }
        )
    return render(request, "allegations/list.html", case_frame(request, case) | {"page": page, "rows": rows})


@for_anyone_signed_in
def allegation_page(request: Request, pk: int) -> HttpResponse:
    allegation = allegation_or_404(request, pk)
    case, standings = allegation.case, selectors.standings(allegation.points.all())
    kind = claim_kind(case, allegation.party)
    claims = [claim for standing in standings for claim in standing.claims]
    bundles = [claims, *(standing.claims for standing in standings), *([claim] for claim in claims)]
    worth = iter(selectors.worths(allegation, bundles))
    total_worth, point_worths = next(worth), [next(worth) for _ in standings]
    described = dict(zip(claims, zip(selectors.descriptions(allegation, claims), worth, strict=True), strict=True))
    # The officer's work in progress is not the party's to see.
    shows_assessment = request.user.is_regulator or case.approved_id is not None

    def shown(standing: Standing) -> dict[str, Any]:
        decisions = standing.decisions if shows_assessment else {}
        return {
            "point": standing.point,
            "standing": standing if shows_assessment else None,
            "claims": [(claim, *described[claim], decisions.get(claim.pk)) for claim in standing.claims],
            "picker_url": kind and kind.picker_url(standing.point),
            "assessment_url": kind and kind.assessment_url(standing.point),
        }

    context = {
        "allegation": allegation,
        "case": case,
        "points": [shown(s) | {"worth": value} for s, value in zip(standings, point_worths, strict=True)],
        "worth": total_worth,
        "evidence": allegation.evidence.select_related("file"),
        "receipt": Receipt.objects.filter(allegation=allegation).select_related("document").first(),
        "may_assess": request.user.is_officer and case.is_editable and allegation.filed_at,
        "crumbs": list_crumbs(request, allegation),
    }
    return render(request, "allegations/allegation.html", context)


@for_anyone_signed_in
def evidence(request: Request, pk: int, evidence_pk: int) -> HttpResponseBase:
    return files.download(get_object_or_404(allegation_or_404(request, pk).evidence, pk=evidence_pk).file)


@for_officers
def answer(request: Request, pk: int) -> HttpResponse:
    point = point_or_404(request, pk)
    allegation, standing = point.allegation, selectors.standing_of(point)

    def save(form: AnswerForm) -> str:
        answer_point(request.user, point, **form.cleaned_data)
        waiting = [other.point for other in selectors.case_standings(allegation.case) if not other.is_answered]
        if not waiting:
            return allegation.case.get_absolute_url()
        same = [other for other in waiting if other.allegation_id == allegation.pk]
        return f"{(same or waiting)[0].allegation.get_absolute_url()}#punto-{(same or waiting)[0].pk}"

    given = standing.answer
    initial = {"outcome": given.outcome, "reasons": given.reasons, "seen": given.pk} if given else {}
    return form_page(
        request,
        bind(request, AnswerForm, initial=initial),
        save,
        done="Respuesta guardada.",
        template="allegations/answer.html",
        standing=standing,
        worth=selectors.worths(allegation, [standing.claims])[0],
        crumbs=allegation_crumbs(request, allegation),
    )
