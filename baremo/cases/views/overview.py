"""Finding, opening and reading an expediente."""

from functools import partial

import django_filters
import django_tables2 as tables
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_POST

from baremo.cases import forms, workflow
from baremo.cases.archive import archive_source, write_archive
from baremo.cases.models import Document, FoundLeak, State
from baremo.cases.procedures import PROCEDURES, contributors, procedure_of
from baremo.cases.selectors import (
    calculations_for,
    cases_for,
    documents_for,
    hearing_notifications,
    missing_signatories,
    opinion_open_to,
    pending_deadline,
    staleness,
    timeline_for,
    unconfirmed_in,
)
from baremo.cases.services import calculations, opening
from baremo.cases.views.frame import case_crumbs, case_frame, case_or_404
from baremo.cases.views.verification import verify_calculation  # noqa: F401  (moved)
from baremo.core import kept
from baremo.core.access import Request, for_officers, for_staff, for_staff_and_parties
from baremo.core.forms import Form
from baremo.core.jobs import active_jobs
from baremo.core.models import Job, Party
from baremo.core.navigation import Crumb
from baremo.core.views.support import act, bind, configured, form_page, paged


class CaseFilter(django_filters.FilterSet):
    ejercicio = django_filters.NumberFilter("year", label="Ejercicio", min_value=0, max_value=9999)
    estado = django_filters.ChoiceFilter("state", label="Estado", choices=State.choices, empty_label="Todos")
    sujeto = django_filters.ModelChoiceFilter(
        "parties",
        label="Interesado",
        empty_label="Todos",
        queryset=lambda request: Party.objects.all() if request.user.is_regulator else request.user.parties.all(),
    )

    class Meta:
        form = Form


class CaseListing(tables.Table):
    reference = tables.Column("Referencia", linkify=True, attrs={"td": {"class": "code"}})
    title = tables.Column("Asunto")
    year = tables.Column("Ejercicio")
    state = tables.Column("Estado")
    officer = tables.Column("Instructor")

    class Meta:
        empty_text = "No hay expedientes que mostrar."


@for_staff_and_parties
def case_list(request: Request) -> HttpResponse:
    found = CaseFilter(request.GET, cases_for(request.user), request=request)
    return render(request, "cases/list.html", {"filter": found, "listing": configured(request, CaseListing(found.qs))})


@for_officers
def open_case(request: Request) -> HttpResponse:
    def create(form: forms.OpenForm) -> str:
        values = form.cleaned_data
        case = opening.open_case(request.user, PROCEDURES[values["procedure"]], values["year"], values["reference"])
        return case.get_absolute_url()

    crumbs = [Crumb("Expedientes", reverse("cases:list"))]
    form = bind(request, forms.OpenForm, initial={name: request.GET.get(name) for name in ("procedure", "year")})
    return form_page(request, form, create, title="Abrir un expediente", submit="Abrir expediente", crumbs=crumbs)


@for_staff_and_parties
def case_page(request: Request, pk: int) -> HttpResponse:
    case, user = case_or_404(request, pk), request.user
    procedure = procedure_of(case)
    found = list(calculations_for(user).filter(case=case))
    kind = Document.Kind.RESOLUTION if case.approved in found else Document.Kind.PROPOSAL
    issued_documents = documents_for(user).filter(case=case, kind=kind)
    context = case_frame(request, case) | {
        "own_tasks": [action for source in contributors(case) for action in source.next_actions(case, user)],
        "calculations": found,
        "own_terms": [(c.party, c.last_day) for c in hearing_notifications(case).filter(party__in=user.represented)],
        "deadline": pending_deadline(case),
        "issued": issued_documents.filter(party=None) if user.is_regulator else issued_documents,
        "panel_template": procedure.panel_template,
        "panel": procedure.panel_context(case, user),
    }
    if user.is_regulator:
        step = workflow.next_step(case)
        last_job = Job.objects.filter(subject=case.subject).order_by("-created_at").first()
        drafts = documents_for(user).filter(case=case, kind=Document.Kind.DRAFT)
        newest_draft = drafts.last()
        context |= {
            "unconfirmed": None if case.has_ended else unconfirmed_in(case),
            "found_leaks": FoundLeak.objects.filter(case=case, revision=case.revision).exists(),
            "opinion_kind": opinion_open_to(user, case),
            "opinions": case.opinions.select_related("given_by"),
            "may_sign": user in missing_signatories(case),
            "step": step,
            "may_step": step and step.is_open_to(user),
            "blockers": step.blockers(case, user) if step else [],
            "other_steps": [other for other in workflow.available(case) if other != step and other.is_open_to(user)],
            "needs_calculation": case.is_editable and (not found or staleness(found[0])),
            "calculation_blockers": list(procedure.calculation_blockers(case)) if case.is_editable else [],
            "jobs": active_jobs(case.subject),
            "failed_job": last_job if last_job and last_job.state == Job.State.FAILED else None,
            "drafts": drafts.filter(revision=newest_draft.revision) if newest_draft and not case.approved_id else [],
            "draft_form": forms.DraftForm(case=case),
        }
    return render(request, "cases/case.html", context)


@for_staff_and_parties
def timeline(request: Request, pk: int) -> HttpResponse:
    case = case_or_404(request, pk)
    page = paged(request, timeline_for(request.user, case))
    return render(request, "cases/timeline.html", case_frame(request, case) | {"page": page})


@for_officers
def assign(request: Request, pk: int) -> HttpResponse:
    case = case_or_404(request, pk)

    def save(form: forms.AssignForm) -> str:
        opening.assign(request.user, case, **form.cleaned_data)
        return case.get_absolute_url()

    form = bind(request, forms.AssignForm, initial={"officer": case.officer, "parties": case.parties.all()})
    return form_page(request, form, save, title="Instructor e interesados", submit="Guardar", crumbs=case_crumbs(case))


@for_officers
def rectify(request: Request, pk: int) -> HttpResponse:
    case = case_or_404(request, pk)
    return form_page(
        request,
        bind(request, forms.RectifyForm),
        lambda form: opening.open_rectification(request.user, case, **form.cleaned_data).get_absolute_url(),
        title="Abrir una rectificación",
        introduction="Se abre otro expediente, que parte de los datos y las correcciones de este. Este no cambia.",
        submit="Abrir la rectificación",
        crumbs=case_crumbs(case),
    )


@for_officers
@require_POST
def calculate(request: Request, pk: int) -> HttpResponse:
    case = case_or_404(request, pk)
    return act(request, lambda: calculations.start_calculation(request.user, case).get_absolute_url())


@for_staff
def export(request: Request, pk: int) -> HttpResponseBase:
    case = case_or_404(request, pk)
    return kept.streamed(request, f"expediente-{case}.zip", archive_source(case), partial(write_archive, case))
