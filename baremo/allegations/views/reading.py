from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from baremo.allegations import selectors
from baremo.allegations.claims import claim_kind
from baremo.allegations.forms import AnswerForm
from baremo.allegations.models import Allegation, Answer, Point, Receipt
from baremo.allegations.selectors import Standing, allegations_for
from baremo.allegations.services.assessing import answer_point, open_to_share, set_aside, take_back
from baremo.cases.confidential import redact
from baremo.cases.forms import ReasonForm
from baremo.cases.selectors import cases_for
from baremo.cases.views.frame import case_crumbs, case_frame, case_or_404
from baremo.cases.views.leaks import warned
from baremo.core import files
from baremo.core.access import Request, for_anyone_signed_in, for_officers, for_staff_and_parties
from baremo.core.navigation import Crumb
from baremo.core.views.support import act, bind, form_page, paged


def allegation_or_404(request: Request, pk: int) -> Allegation:
    return get_object_or_404(allegations_for(request.user), pk=pk)


def point_or_404(request: Request, pk: int) -> Point:
    points = selectors.points_for(request.user)
    return get_object_or_404(points.select_related("allegation__case", "allegation__party"), pk=pk)


def list_crumbs(request: Request, allegation: Allegation) -> list[Crumb]:
    case = allegation.case
    if cases_for(request.user).filter(pk=case.pk).exists():
        return case_crumbs(case, Crumb("Alegaciones", reverse("allegations:list", args=[case.pk])))
    return [Crumb("Mis escritos", reverse("allegations:mine"))]


def allegation_crumbs(request: Request, allegation: Allegation) -> list[Crumb]:
    return [
        *list_crumbs(request, allegation),
        Crumb(f"Escrito de {allegation.shown_sender}", allegation.get_absolute_url()),
    ]


@for_anyone_signed_in
def mine(request: Request) -> HttpResponse:
    return render(
        request, "allegations/mine.html", {"page": paged(request, allegations_for(request.user).order_by("-pk"))}
    )


@for_staff_and_parties
def of_case(request: Request, pk: int) -> HttpResponse:
    case = case_or_404(request, pk)
    page = paged(request, allegations_for(request.user).filter(case=case))
    standings = selectors.standings(selectors.points_for(request.user).filter(allegation__in=list(page)))
    set_aside = set(selectors.set_aside_in(case).values_list("allegation", flat=True))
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
                "is_set_aside": allegation.pk in set_aside,
                "worth": selectors.kept_worths(request, allegation, [claims])[0],
            }
        )
    return render(request, "allegations/list.html", case_frame(request, case) | {"page": page, "rows": rows})


@for_anyone_signed_in
def allegation_page(request: Request, pk: int) -> HttpResponse:
    allegation = allegation_or_404(request, pk)
    case = allegation.case
    standings = selectors.standings(selectors.points_for(request.user).filter(allegation=allegation))
    kind = claim_kind(case, allegation.party)
    claims = [claim for standing in standings for claim in standing.claims]
    bundles = [claims, *(standing.claims for standing in standings), *([claim] for claim in claims)]
    worth = iter(selectors.kept_worths(request, allegation, bundles))
    total_worth, point_worths = next(worth), [next(worth) for _ in standings]
    described = dict(zip(claims, zip(selectors.descriptions(allegation, claims), worth, strict=True), strict=True))
    # The officer's work in progress is not the party's to see.
    put_away = selectors.set_aside_in(case).filter(allegation=allegation).first()
    shows_assessment = not put_away and (request.user.is_regulator or case.is_announced)
    may_assess = request.user.is_officer and case.is_editable and allegation.filed_at

    def shown(standing: Standing) -> dict[str, Any]:
        decisions = standing.decisions if shows_assessment else {}
        answer = standing.answer or Answer()
        shown_text = str if request.user.is_regulator or not answer.shared_as else redact
        return {
            "summary": shown_text(answer.summary),
            "reasons": shown_text(answer.reasons),
            "point": standing.point,
            "standing": standing if shows_assessment else None,
            "claims": [(claim, *described[claim], decisions.get(claim.pk)) for claim in standing.claims],
            "picker_url": kind and kind.picker_url(standing.point),
            "other_claims_url": kind and kind.other_claims_url(standing.point),
            "is_open": may_assess if standing.point.split_by_id else not allegation.filed_at,
            "assessment_url": kind and kind.assessment_url(standing.point),
        }

    context = {
        "allegation": allegation,
        "case": case,
        "points": [shown(s) | {"worth": value} for s, value in zip(standings, point_worths, strict=True)],
        "worth": total_worth,
        "evidence": allegation.evidence.select_related("file"),
        "receipt": Receipt.objects.filter(allegation=allegation).select_related("document").first(),
        "may_assess": may_assess,
        "may_set_aside": request.user.is_officer and allegation.filed_at and not (allegation.party or case.has_ended),
        "set_aside": put_away,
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
        waiting = [other.point for other in selectors.case_standings(allegation.case) if other.is_awaited]
        if not waiting:
            return allegation.case.get_absolute_url()
        same = [other for other in waiting if other.allegation_id == allegation.pk]
        return (same or waiting)[0].get_absolute_url()

    given, alike = standing.answer, open_to_share(standing)
    initial: dict[str, Any] = {"alike": [other.point.pk for other in alike if other.answer]}
    if given:
        initial |= {"outcome": given.outcome, "summary": given.summary, "reasons": given.reasons, "seen": given.pk}
    page = form_page(
        request,
        bind(request, AnswerForm, initial=initial, alike=[other.point for other in alike]),
        save,
        done="Respuesta guardada.",
        template="allegations/answer.html",
        standing=standing,
        worth=selectors.kept_worths(request, allegation, [standing.claims])[0],
        crumbs=allegation_crumbs(request, allegation),
    )
    return warned(request, allegation.case, page)


@for_officers
def put_aside(request: Request, pk: int) -> HttpResponse:
    allegation = allegation_or_404(request, pk)

    def save(form: ReasonForm) -> str:
        set_aside(request.user, allegation, form.cleaned_data["reason"])
        return allegation.get_absolute_url()

    return form_page(
        request,
        bind(request, ReasonForm),
        save,
        title="Apartar el comentario",
        introduction="Sigue en el expediente, pero no se publica ni se contesta. Su autor verá el motivo.",
        submit="Apartar",
        crumbs=allegation_crumbs(request, allegation),
    )


@for_officers
@require_POST
def readmit(request: Request, pk: int) -> HttpResponse:
    allegation = allegation_or_404(request, pk)

    def save() -> str:
        take_back(request.user, allegation)
        return allegation.get_absolute_url()

    return act(request, save, "Comentario readmitido.")
