from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from baremo.cases import forms
from baremo.cases.models import Notification
from baremo.cases.reviews import before_reply
from baremo.cases.selectors import cases_for, is_extendable, notifications_for
from baremo.cases.services import notifications, serving
from baremo.cases.views.frame import case_crumbs, case_frame, case_or_404
from baremo.core import files, held
from baremo.core.access import Request, for_officers, for_staff_and_parties, require
from baremo.core.errors import UserError
from baremo.core.forms import Form
from baremo.core.navigation import Crumb
from baremo.core.views.checks import check_page
from baremo.core.views.support import act, bind, form_page, paged


def notification_or_404(request: Request, pk: int) -> Notification:
    return get_object_or_404(notifications_for(request.user), pk=pk)


def notification_crumbs(found: Notification) -> list[Crumb]:
    return [Crumb(f"{found.case}: notificación a {found.party}", found.get_absolute_url())]


@for_staff_and_parties
def mailbox(request: Request) -> HttpResponse:
    return render(request, "cases/mailbox.html", {"page": paged(request, notifications_for(request.user))})


@for_staff_and_parties
def of_case(request: Request, pk: int) -> HttpResponse:
    case = case_or_404(request, pk)
    page = paged(request, notifications_for(request.user).filter(case=case))
    return render(request, "cases/notifications.html", case_frame(request, case) | {"page": page})


@for_staff_and_parties
@held.filing("Respuesta a un requerimiento")
def notification(request: Request, pk: int) -> HttpResponse:
    found = notification_or_404(request, pk)

    def reply(form: forms.ReplyForm) -> str:
        values = form.cleaned_data
        notifications.reply_to(request.user, found, values["text"], values["documents"], values.get("upload"))
        return found.get_absolute_url()

    case = found.case
    is_interested = cases_for(request.user).filter(pk=case.pk).exists()
    form = bind(request, forms.ReplyForm, notification=found)
    if form.is_valid() and found.party in request.user.represented and not hasattr(found, "reply"):
        return check_page(
            request,
            form,
            reply,
            review=before_reply(found, has_upload=bool(form.cleaned_data.get("upload"))),
            subject=case,
            title="Responder al requerimiento",
            facts_title="A qué responde",
            introduction="Aún no está enviada. Solo se puede responder una vez.",
            is_preview="review" in request.POST,
            done="Respuesta registrada.",
            submit="Responder",
            crumbs=notification_crumbs(found),
        )
    return form_page(
        request,
        form,
        reply,
        template="cases/notification.html",
        notification=found,
        may_ask_time=found.party in request.user.represented and is_extendable(found),
        case_url=case.get_absolute_url() if is_interested else reverse("cases:public_case", args=[case.pk]),
        crumbs=case_crumbs(case) if request.user.is_regulator else [Crumb("Notificaciones", reverse("cases:mailbox"))],
    )


@for_staff_and_parties
@require_POST
def open_notification(request: Request, pk: int) -> HttpResponse:
    found = notification_or_404(request, pk)

    def record() -> str:
        notifications.open_notification(request.user, found)
        return found.get_absolute_url()

    return act(request, record)


@for_officers
def request_information(request: Request, pk: int) -> HttpResponse:
    case = case_or_404(request, pk)
    return form_page(
        request,
        bind(request, forms.RequestForm, case=case),
        lambda form: notifications.request_from(request.user, case, **form.cleaned_data).get_absolute_url(),
        done="Requerimiento notificado.",
        title="Requerir información o un fichero",
        introduction="El plazo empieza el día después de que el destinatario abra o rechace la notificación.",
        submit="Notificar",
        crumbs=case_crumbs(case),
    )


@for_staff_and_parties
def refuse(request: Request, pk: int) -> HttpResponse:
    found = notification_or_404(request, pk)
    require(found.party in request.user.represented)

    def record(form: Form) -> str:
        serving.refuse(request.user, found)
        return found.get_absolute_url()

    return form_page(
        request,
        bind(request, Form),
        record,
        done="Queda constancia del rechazo.",
        title="Rechazar la notificación",
        introduction="Se tendrá por practicada hoy, y sus plazos correrán desde mañana. No se puede deshacer.",
        submit="Rechazarla",
        crumbs=notification_crumbs(found),
    )


@for_officers
def record_service(request: Request, pk: int) -> HttpResponse:
    found = notification_or_404(request, pk)

    def record(form: forms.ServiceForm) -> str:
        serving.record_external(request.user, found, **form.cleaned_data)
        return found.get_absolute_url()

    return form_page(
        request,
        bind(request, forms.ServiceForm),
        record,
        done="Anotado.",
        title="Anotar su práctica por la DEHú o el BOE",
        introduction="Si se ha practicado por varias vías, cuenta la primera (art. 41.7 de la Ley 39/2015).",
        submit="Anotar",
        crumbs=notification_crumbs(found),
    )


@for_officers
def annul_service(request: Request, pk: int, record_pk: int) -> HttpResponse:
    found = notification_or_404(request, pk)
    record = get_object_or_404(found.records, pk=record_pk)

    def annul(form: forms.ReasonForm) -> str:
        serving.annul(request.user, record, form.cleaned_data["reason"])
        return found.get_absolute_url()

    form, crumbs = bind(request, forms.ReasonForm), notification_crumbs(found)
    return form_page(request, form, annul, title="Anular la anotación", submit="Anular", crumbs=crumbs)


@for_staff_and_parties
@require_POST
def service_receipt(request: Request, pk: int, record_pk: int) -> HttpResponse:
    """For an opening or a refusal whose receipt is not there yet."""
    record = get_object_or_404(notification_or_404(request, pk).records, pk=record_pk)
    return act(request, lambda: serving.queue_receipt(request.user, record).get_absolute_url())


@for_staff_and_parties
def notice(request: Request, pk: int) -> HttpResponseBase:
    found = notification_or_404(request, pk)
    if not (found.opened_at or request.user.is_regulator):
        raise UserError("Abra primero la notificación.")
    return files.download(serving.notice_file(request.user, found))
