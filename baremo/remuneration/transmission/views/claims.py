"""A company picks its claims from the proposal, and the officer decides them."""

from decimal import Decimal

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from baremo.allegations import claims as claim_kinds
from baremo.allegations import selectors
from baremo.allegations.models import Decision, Point
from baremo.allegations.services.drafting import add_claims
from baremo.allegations.views.reading import allegation_crumbs, point_or_404
from baremo.cases.forms import ReasonForm
from baremo.cases.views.frame import case_crumbs
from baremo.cases.views.leaks import warned
from baremo.core import kept
from baremo.core.access import Request, for_officers, for_officers_and_parties, for_staff
from baremo.core.text import tidy
from baremo.core.views.support import bind, form_page, paged
from baremo.remuneration.transmission import forms
from baremo.remuneration.transmission.claims import InstallationClaims, claimable, proposal_of
from baremo.remuneration.transmission.intake.corrections import shown_value
from baremo.remuneration.transmission.intake.grants import is_beyond_inventory
from baremo.remuneration.transmission.selectors import assessment
from baremo.remuneration.transmission.selectors.overview import matching, upload_in_force
from baremo.remuneration.transmission.selectors.results import figures_in
from baremo.remuneration.transmission.selectors.valuation import worth_granted
from baremo.remuneration.transmission.services import decisions
from baremo.remuneration.transmission.views.inputs import transmission_case


def _point_with_claims(request: Request, pk: int) -> tuple[Point, InstallationClaims]:
    point = point_or_404(request, pk)
    kind = claim_kinds.claim_kind(point.allegation.case, point.allegation.party)
    if not isinstance(kind, InstallationClaims):
        raise Http404
    return point, kind


@for_officers_and_parties
def pick(request: Request, pk: int) -> HttpResponse:
    point, kind = _point_with_claims(request, pk)
    allegation, query = point.allegation, tidy(request.GET.get("q", ""))
    own = figures_in(proposal_of(allegation.case), [allegation.owner_key or ""])

    def save(form: forms.PickForm) -> str:
        values = form.cleaned_data
        requests = [claim_kinds.Request(code, values["column"], values["value"]) for code in values["codes"]]
        add_claims(request.user, point, requests)
        return point.get_absolute_url()

    return form_page(
        request,
        bind(request, forms.PickForm, schema=kind.schema(allegation.case)),
        save,
        done="Pretensiones añadidas.",
        template="transmission/pick_claims.html",
        point=point,
        query=query,
        page=paged(request, own.filter(matching(query)) if query else own, 20),
        crumbs=allegation_crumbs(request, allegation),
    )


@for_officers_and_parties
def other(request: Request, pk: int) -> HttpResponse:
    point, _ = _point_with_claims(request, pk)
    allegation, key = point.allegation, point.allegation.owner_key or ""

    def save(form: forms.OtherClaimForm) -> str:
        add_claims(
            request.user, point, [claim_kinds.Request(key, form.cleaned_data["column"], form.cleaned_data["value"])]
        )
        return point.get_absolute_url()

    return form_page(
        request,
        bind(request, forms.OtherClaimForm, claimable=claimable(allegation.case, key)),
        save,
        done="Pretensión añadida.",
        title="Pedir otro dato, índice o parámetro",
        introduction="Verá lo que vale: se repite el cálculo de la propuesta con ese valor.",
        submit="Añadir la pretensión",
        crumbs=allegation_crumbs(request, allegation),
    )


@for_staff
def assess(request: Request, pk: int) -> HttpResponse:
    point, kind = _point_with_claims(request, pk)
    allegation, standing = point.allegation, selectors.standing_of(point)
    case, page = allegation.case, paged(request, standing.claims, 200)
    claims = list(page)
    point_worth, *worths = selectors.kept_worths(request, allegation, [standing.claims, *([c] for c in claims)])
    rows = []
    for claim, shown, contrast, worth in zip(
        claims,
        selectors.descriptions(allegation, claims),
        assessment.contrast_claims(case, claims),
        worths,
        strict=True,
    ):
        decision = standing.decisions.get(claim.pk)
        is_set = decision is not None and decision.outcome == Decision.Outcome.SET_BY_REGULATOR
        value = shown_value(claim.field, decision.value) if decision and is_set else ""
        rows.append(
            {"claim": claim, "shown": shown, "contrast": contrast, "worth": worth, "decision": decision, "value": value}
            | {"is_beyond": is_beyond_inventory(claim.field)}
        )

    def save(form: forms.DecisionForm) -> str:
        decisions.decide(request.user, case, **form.cleaned_data)
        return (
            request.get_full_path()
            if selectors.standing_of(point).pending
            else reverse("allegations:answer", args=[pk])
        )

    sicore = upload_in_force(case, "sicore")
    decided = list(standing.decisions.values())
    effort = kind.effort(case, [[claim_kinds.Request.of(decision.claim) for decision in decided]])
    source = kept.Source(effort, [decision.pk for decision in decided])
    granted = kept.value(
        request, "Valor de lo resuelto", source, list[Decimal | None], lambda: [worth_granted(case, decided)]
    )
    response = form_page(
        request,
        bind(request, forms.DecisionForm, case=case, point=point, initial={"cited": sicore and sicore.file_id}),
        save,
        done="Decisiones guardadas.",
        template="transmission/assess_claims.html",
        case=case,
        standing=standing,
        worth=point_worth,
        granted=granted[0],
        sicore=sicore,
        may_edit=request.user.is_officer and case.is_editable and allegation.filed_at,
        page=page,
        rows=rows,
        crumbs=allegation_crumbs(request, allegation),
    )
    return warned(request, case, response)


@for_officers
def undo(request: Request, pk: int, decision_pk: int) -> HttpResponse:
    point, _ = _point_with_claims(request, pk)
    decision = get_object_or_404(Decision, pk=decision_pk, claim__point=point)

    def save(form: ReasonForm) -> str:
        decisions.undo(request.user, decision, form.cleaned_data["reason"])
        return reverse("transmission:assess_claims", args=[pk])

    return form_page(
        request,
        bind(request, ReasonForm),
        save,
        title=f"Deshacer la decisión sobre {decision.claim.target}",
        introduction=(
            "Se retira la corrección que causó, y las pretensiones que esta resolvía vuelven a estar pendientes."
        ),
        submit="Deshacer",
        crumbs=allegation_crumbs(request, point.allegation),
    )


@for_officers
def drop_grant(request: Request, pk: int, key: str, field: str) -> HttpResponse:
    case = transmission_case(request, pk)

    def save(form: ReasonForm) -> str:
        decisions.drop_grant(request.user, case, key, field, form.cleaned_data["reason"])
        return case.get_absolute_url()

    return form_page(
        request,
        bind(request, ReasonForm),
        save,
        done="Retirado. Hay que calcular de nuevo.",
        title="Retirar un dato que fijó la resolución rectificada",
        introduction="Vuelve a valer el de los ficheros.",
        submit="Retirar",
        crumbs=case_crumbs(case),
    )
