from datetime import date

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from baremo.core import held
from baremo.core.access import Request, for_officers, for_officers_and_parties, for_staff_and_parties, require
from baremo.core.formatting import short_date
from baremo.core.forms import Form
from baremo.core.models import User
from baremo.core.output.tables import Heading, Link, Table, code, figure
from baremo.core.views.support import bind, form_page
from baremo.deficit import forms
from baremo.deficit.documents.register import holder_link
from baremo.deficit.explanations.schedule import explain_accrual
from baremo.deficit.models import Assignment, Pledge
from baremo.deficit.rules.holdings import PLACES, shown
from baremo.deficit.selectors import holders
from baremo.deficit.selectors.rights import Standing
from baremo.deficit.services import assignments
from baremo.deficit.views.filings import filing_crumbs, filing_page, own_holders, step_page
from baremo.deficit.views.frame import right_frame, standing_or_404

State = Assignment.State


def _leap_day_note(day: date | None) -> str:
    if day is None or (day.month, day.day) != (2, 29):
        return ""
    return "El cesionario cobra desde el 1 de marzo, porque febrero cuenta 28 días (disposición adicional primera)."


def _link(filing: Assignment | Pledge) -> Link:
    return Link(filing.registry_number, filing.get_absolute_url())


@for_staff_and_parties
def listing(request: Request, year: int) -> HttpResponse:
    standing, user = standing_or_404(request, year), request.user
    assigned = [
        (_link(a), a.assignor.name, a.assignee_name, a.share, a.effective_on, a.get_state_display())
        for a in holders.assignments_for(user).filter(right=standing.right).order_by("-pk")
    ]
    pledged = [
        (_link(p), p.holder.name, p.creditor_name, p.share, p.decided_on, p.get_state_display())
        for p in holders.pledges_for(user).filter(right=standing.right).order_by("-pk")
    ]

    def headings(giver: str, taker: str, day: str) -> list[Heading]:
        return [
            code("Registro"),
            Heading(giver),
            Heading(taker),
            figure("Porcentaje", PLACES),
            code(day),
            Heading("Estado"),
        ]

    context = {
        "tables": [
            Table("Cesiones", headings("Cedente", "Cesionario", "Cuenta desde"), assigned),
            Table("Pignoraciones", headings("Titular", "Acreedor", "Resuelta el"), pledged),
        ],
        "may_act": bool(own_holders(user, standing)),
    }
    return render(request, "deficit/assignments.html", right_frame(standing) | context)


def _communicate(request: Request, standing: Standing, corrects: Assignment | None) -> HttpResponse:
    user, right, today = request.user, standing.right, timezone.localdate()
    own = [corrects.assignor] if corrects else own_holders(user, standing)
    require(bool(own) and all(map(user.may_act_for, own)))

    def send(form: forms.AssignmentForm) -> str:
        values = form.cleaned_data
        given = (values[name] for name in ("holder", "name", "nif", "share", "document"))
        days = {"received_on": values.get("received_on"), "deed_on": values["deed_on"]}
        return assignments.communicate(user, right, *given, corrects=corrects, **days).get_absolute_url()

    initial = corrects and {
        "name": corrects.assignee_name,
        "nif": corrects.assignee_nif,
        "share": corrects.share,
        "deed_on": corrects.deed_on,
    }
    free = {party: shown(assignments.available(right, party, today)) for party in own}
    return form_page(
        request,
        bind(
            request,
            forms.PaperAssignmentForm if user.is_officer else forms.AssignmentForm,
            holders=free,
            initial=initial,
        ),
        send,
        done="Cesión comunicada.",
        title="Subsanar la cesión" if corrects else "Comunicar una cesión",
        introduction=(
            "Para una comunicación recibida en papel con las dos firmas. No necesita confirmación."
            if user.is_officer
            else "Contará desde el día en que el cesionario la confirme, y desde entonces será irrevocable."
        ),
        submit="Comunicar la cesión",
        crumbs=filing_crumbs(right, corrects),
    )


@for_officers_and_parties
@held.filing("Comunicación de una cesión")
def communicate(request: Request, year: int) -> HttpResponse:
    return _communicate(request, standing_or_404(request, year), None)


def _assignment(request: Request, pk: int) -> Assignment:
    return get_object_or_404(holders.assignments_for(request.user), pk=pk)


@for_officers_and_parties
@held.filing("Subsanación de una cesión")
def correct(request: Request, pk: int) -> HttpResponse:
    assignment = _assignment(request, pk)
    return _communicate(request, Standing(assignment.right), assignment)


def _warning(user: User, assignment: Assignment, standing: Standing) -> str:
    """For staff alone: an assignee must not learn of the assignor's pledges."""
    if not user.is_regulator or assignment.is_frozen():
        return ""
    assignee, today, key = holders.assignee_of(assignment), timezone.localdate(), assignment.assignor.key
    if assignee is None:
        return "Ningún sujeto tiene ese NIF. Un administrador debe darlo de alta e invitar a su representante."
    if assignment.assignee and assignments.needs_details(assignee):
        return "Faltan los datos y la cuenta del cesionario. Anótelos en su página antes de inscribir la cesión."
    pledged = holders.pledged(standing, today).get(key)
    if pledged and pledged > standing.holdings.least_from(key, today) - assignment.share:
        return f"El cedente tiene pignorado el {shown(pledged)}, más de lo que le quedará."
    return ""


@for_staff_and_parties
def assignment_page(request: Request, pk: int) -> HttpResponse:
    assignment, user = _assignment(request, pk), request.user
    standing, day, state = Standing(assignment.right), assignment.effective_on, assignment.state
    named = f"{assignment.assignee_name} ({assignment.assignee_nif})"
    facts = [
        ("Derecho", str(assignment.right)),
        ("Cedente", assignment.assignor.name),
        ("Cesionario", holder_link(assignment.assignee, named) if assignment.assignee and user.is_regulator else named),
        ("Porcentaje", shown(assignment.share)),
        ("Fecha según el documento", short_date(assignment.deed_on)),
        ("Comunicación completa", short_date(day)),
    ]
    if note := _leap_day_note(day):
        facts.append(("Pagos", note))
    related = holders.assignments_for(user)
    facts += [("Subsana", _link(earlier)) for earlier in related.filter(correction=assignment)]
    facts += [("Subsanada por", _link(later)) for later in related.filter(corrects=assignment)]
    actions = {}
    if state == State.UNCONFIRMED and holders.assignee_of(assignment) in user.represented:
        actions["confirm"] = "Confirmar la cesión"
    if state == State.COMPLETE and user.is_officer:
        actions |= {"register_assignment": "Inscribir", "ask_for_correction": "Pedir la subsanación"}
    if state == State.TO_CORRECT and user.may_act_for(assignment.assignor):
        actions["correct"] = "Subsanar"
    if assignments.may_drop(user, assignment):
        actions["drop"] = "Dejar sin efecto"
    value = explain_accrual(standing.schedule.accrual_on(day), day) if standing.schedule and day else None
    warning = _warning(user, assignment, standing)
    return filing_page(
        request, assignment, facts, actions, explanation=value, warning=warning, crumbs=filing_crumbs(standing.right)
    )


def _summary(assignment: Assignment) -> str:
    return f"{assignment.assignor} cede a {assignment.assignee_name} el {shown(assignment.share)} del derecho."


@for_officers_and_parties
@held.filing("Confirmación de una cesión")
def confirm(request: Request, pk: int) -> HttpResponse:
    assignment = _assignment(request, pk)
    assignee = holders.assignee_of(assignment)
    require(assignee in request.user.represented)
    assert assignee
    form = bind(request, Form)
    if assignments.needs_details(assignee):
        form = bind(request, forms.DetailsForm, source=assignee)
        form.fields["nif"].disabled = True
    text = f"{_summary(assignment)} Al confirmarla, cuenta desde hoy y es irrevocable."
    return step_page(
        request,
        assignment,
        form,
        "Confirmar la cesión",
        text,
        lambda v: assignments.confirm(request.user, assignment, v or None),
    )


@for_officers
def register(request: Request, pk: int) -> HttpResponse:
    assignment = _assignment(request, pk)
    text = (
        f"{_summary(assignment)} Contará desde el {short_date(assignment.effective_on)}, y los meses ya ordenados se "
        f"regularizarán en el siguiente. No se puede deshacer. {_leap_day_note(assignment.effective_on)}"
    )
    return step_page(
        request,
        assignment,
        bind(request, Form),
        "Inscribir la cesión",
        text,
        lambda _: assignments.register(request.user, assignment),
    )


@for_officers
def ask_for_correction(request: Request, pk: int) -> HttpResponse:
    assignment, form = _assignment(request, pk), bind(request, forms.ReasonForm)
    text = "Las dos partes verán el motivo. La cesión contará desde que esté completa la comunicación subsanada."
    return step_page(
        request,
        assignment,
        form,
        "Pedir la subsanación",
        text,
        lambda v: assignments.ask_for_correction(request.user, assignment, v["reason"]),
    )


@for_officers_and_parties
def drop(request: Request, pk: int) -> HttpResponse:
    assignment, form = _assignment(request, pk), bind(request, forms.ReasonForm)
    text = "Las dos partes verán el motivo. No se puede deshacer."
    return step_page(
        request,
        assignment,
        form,
        "Dejar sin efecto",
        text,
        lambda v: assignments.drop(request.user, assignment, v["reason"]),
    )
