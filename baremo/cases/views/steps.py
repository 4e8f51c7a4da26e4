"""The forms that move an expediente on."""

from collections.abc import Callable
from typing import Any

from django.forms import model_to_dict
from django.http import Http404, HttpResponse
from django.utils import timezone

from baremo.cases import forms, reviews, workflow
from baremo.cases.models import Case, State
from baremo.cases.selectors import opinion_open_to
from baremo.cases.services import transitions
from baremo.cases.services.opinions import give_opinion
from baremo.cases.views.frame import case_crumbs, case_or_404
from baremo.cases.workflow import TRANSITIONS
from baremo.core.access import Request, for_officers, for_staff, require
from baremo.core.checks import Review
from baremo.core.errors import UserError
from baremo.core.forms import Form
from baremo.core.models import IssuingBody, Job, User
from baremo.core.views.checks import check_page
from baremo.core.views.support import bind, form_page

_CONSEQUENCES = {
    "proponer": "El último cálculo pasa a ser la propuesta. Aún no se comunica a nadie.",
    "abrir-audiencia": (
        "La propuesta queda fijada y su versión pública, a la vista de cualquiera. Se notifica a los interesados y al "
        "Consejo Consultivo, y cada empresa recibe su propio cálculo. No se puede deshacer."
    ),
    "cerrar-audiencia": "Las alegaciones que lleguen después se conservan, marcadas si están fuera de plazo.",
    "elevar": "El expediente deja de admitir cambios y queda a la espera de un revisor.",
    "aprobar": "Se sellan el cálculo y los documentos, y se notifica a los interesados. No se puede deshacer.",
    "publicar": "La versión pública de la resolución queda a la vista de cualquiera. Es eficaz al día siguiente.",
    "archivar": "El expediente termina sin resolución, y los interesados verán el motivo. No se puede deshacer.",
}
_SPECIAL: dict[str, tuple[type[Form], Callable[[User, Case, dict[str, Any]], Job | None]]] = {
    "abrir-audiencia": (forms.HearingForm, lambda user, case, v: transitions.start_hearing(user, case, **v)),
    "aprobar": (
        forms.ApprovalForm,
        lambda user, case, v: transitions.start_approval(user, case, v["revision"], v["session_on"], v["session"]),
    ),
    "publicar": (forms.PublicationForm, lambda user, case, v: transitions.publish(user, case, **v)),
}


@for_staff
def step(request: Request, pk: int, key: str) -> HttpResponse:
    case = case_or_404(request, pk)
    if key not in TRANSITIONS:
        raise Http404
    transition = TRANSITIONS[key].worded_for(case)
    require(transition.is_open_to(request.user))
    form_class, perform = _SPECIAL.get(key) or (
        forms.ReasonForm if transition.needs_reason else Form,
        lambda user, case, values: transitions.move(user, case, key, **values),
    )
    if form_class is forms.PublicationForm and case.wording.is_adopted_by_order:
        form_class = forms.OrderForm
    initial = {"revision": case.revision, "published_on": timezone.localdate(), "session_on": timezone.localdate()}
    form = bind(request, form_class, initial=model_to_dict(IssuingBody.load()) | initial)

    # Once it awaits approval, its texts can no longer be marked.
    leaks = reviews.leak_blockers(case) if transition.target == State.AWAITING_APPROVAL else []

    def take(form: Form) -> str:
        if leaks:
            raise UserError(" ".join(leaks))
        return (perform(request.user, case, form.cleaned_data) or case).get_absolute_url()

    context: dict[str, Any] = {
        "title": transition.label,
        "introduction": case.wording.consequences.get(key, _CONSEQUENCES.get(key, "")),
        "submit": transition.label,
        "crumbs": case_crumbs(case),
    }
    is_due = case.state in transition.sources
    blockers = transition.blockers(case, request.user) if is_due else [workflow.out_of_turn(transition, case)]
    if key not in _SPECIAL or not is_due:
        return form_page(
            request, form, take, blockers=[*blockers, *leaks] if request.method == "GET" else [], **context
        )
    review = _review(case, key, form)
    review.blockers[:0] = blockers
    context |= {
        "case": case,
        "step": key,
        "public_edition": reviews.public_edition(case),
        "latest": case.latest_calculation(),
    }
    return check_page(request, form, take, review=review, subject=case, template="cases/check.html", **context)


def _review(case: Case, key: str, form: Form) -> Review:
    values = form.cleaned_data if form.is_valid() else {}
    if key == transitions.OPEN_HEARING.key:
        return reviews.before_hearing(case, values.get("days"))
    if key == transitions.APPROVE.key:
        return reviews.before_approval(case)
    return reviews.before_publication(case, values.get("published_on"), values.get("gazette_reference", ""))


@for_officers
def extend(request: Request, pk: int) -> HttpResponse:
    case = case_or_404(request, pk)

    def save(form: forms.ExtensionForm) -> str:
        transitions.extend_hearing(request.user, case, **form.cleaned_data)
        return case.get_absolute_url()

    form = bind(request, forms.ExtensionForm)
    return form_page(request, form, save, title="Ampliar la audiencia", submit="Ampliar", crumbs=case_crumbs(case))


@for_staff
def opinion(request: Request, pk: int) -> HttpResponse:
    require(not request.user.is_administrator)
    case = case_or_404(request, pk)
    kind = opinion_open_to(request.user, case)

    def save(form: forms.OpinionForm) -> str:
        give_opinion(request.user, case, **form.cleaned_data)
        return case.get_absolute_url()

    return form_page(
        request,
        bind(request, forms.OpinionForm, initial={"seen_revision": case.revision}),
        save,
        done="Registrado.",
        title=kind.label if kind else "Informar",
        introduction="Lea antes el documento en «Redacción», donde también puede comentar cada texto.",
        blockers=[] if kind else ["Ahora no le corresponde informar este expediente."],
        submit="Emitir",
        crumbs=case_crumbs(case),
    )
