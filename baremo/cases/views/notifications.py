from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from baremo.cases import forms
from baremo.cases.selectors import cases_for, notifications_for
from baremo.cases.services import notifications
from baremo.cases.views.frame import case_crumbs, case_frame, case_or_404
from baremo.core import held
from baremo.core.access import Request, for_officers, for_staff_and_parties
from baremo.core.navigation import Crumb
from baremo.core.views.support import act, bind, form_page, paged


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
    found = get_object_or_404(notifications_for(request.user), pk=pk)

    def reply(form: forms.ReplyForm) -> str:
        values = form.cleaned_data
        notifications.reply_to(request.user, found, values["text"], values["documents"], values.get("upload"))
        return found.get_absolute_url()

    case = found.case
    is_interested = cases_for(request.user).filter(pk=case.pk).exists()
    return form_page(
        request,
        bind(request, forms.ReplyForm, notification=found),
        reply,
        done="Respuesta registrada.",
        template="cases/notification.html",
        notification=found,
        case_url=case.get_absolute_url() if is_interested else reverse("cases:public_case", args=[case.pk]),
        crumbs=case_crumbs(case) if request.user.is_regulator else [Crumb("Notificaciones", reverse("cases:mailbox"))],
    )


@for_staff_and_parties
@require_POST
def open_notification(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(notifications_for(request.user), pk=pk)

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
