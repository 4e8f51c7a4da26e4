from django.db.models import Count, Max
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from baremo.cases import forms
from baremo.cases.models import Case, Message
from baremo.cases.selectors import cases_for, correspondents, hearing_notifications, is_extendable, open_extensions
from baremo.cases.services import messages
from baremo.cases.views.frame import case_crumbs, case_frame, case_or_404
from baremo.cases.views.notifications import notification_crumbs, notification_or_404
from baremo.core import held
from baremo.core.access import Request, for_officers, for_staff_and_parties, require
from baremo.core.formatting import short_date
from baremo.core.navigation import Crumb
from baremo.core.views.support import bind, form_page, paged


@for_staff_and_parties
def threads(request: Request, pk: int) -> HttpResponse:
    case = case_or_404(request, pk)
    written = case.messages.order_by().values("party").annotate(count=Count("pk"), last=Max("sent_at"))
    activity = {row["party"]: row for row in written}
    asking = set(open_extensions().filter(case=case).values_list("party", flat=True))
    parties = sorted(correspondents(request.user, case), key=lambda party: party.pk not in activity)
    page = paged(request, [(party, activity.get(party.pk), party.pk in asking) for party in parties])
    return render(request, "cases/threads.html", case_frame(request, case) | {"page": page})


@for_staff_and_parties
@held.filing("Mensaje al instructor")
def thread(request: Request, pk: int, party_pk: int) -> HttpResponse:
    case, user = get_object_or_404(Case, pk=pk), request.user
    party = get_object_or_404(correspondents(user, case), pk=party_pk)
    crumbs = [Crumb("Notificaciones", reverse("cases:mailbox"))]
    if cases_for(user).filter(pk=pk).exists():
        crumbs = case_crumbs(case, Crumb("Mensajes", reverse("cases:threads", args=[pk])))
    called = hearing_notifications(case).filter(party=party).first()
    return form_page(
        request,
        bind(request, forms.MessageForm),
        lambda form: messages.write(user, case, party, **form.cleaned_data).get_absolute_url(),
        done="Mensaje enviado.",
        template="cases/thread.html",
        title=f"Mensajes de {party} en {case}",
        thread=case.messages.filter(party=party)
        .select_related("sent_by", "answer")
        .prefetch_related("documents__file"),
        extendable=called if called and not user.is_regulator and is_extendable(called) else None,
        may_write=user.may_act_for(party) and not case.has_ended,
        crumbs=crumbs,
    )


@for_staff_and_parties
@held.filing("Petición de más plazo")
def ask_for_time(request: Request, pk: int) -> HttpResponse:
    term = notification_or_404(request, pk)
    require(term.party in request.user.represented)
    return form_page(
        request,
        bind(request, forms.MoreTimeForm, initial={"days": term.days_extendable}),
        lambda form: messages.ask_for_time(request.user, term, **form.cleaned_data).get_absolute_url(),
        done="Petición registrada. El plazo no cambia mientras no se le conceda.",
        title="Pedir más plazo",
        introduction=f"Acaba el {short_date(term.last_day)}. Pedirlo no lo detiene.",
        submit="Pedirlo",
        crumbs=notification_crumbs(term),
    )


@for_officers
def decide_extension(request: Request, pk: int) -> HttpResponse:
    asked = get_object_or_404(Message.objects.filter(asks_days__isnull=False), pk=pk)
    last_day = short_date(asked.term.last_day if asked.term else None)
    return form_page(
        request,
        bind(request, forms.TimeDecisionForm, initial={"days": asked.asks_days}),
        lambda form: messages.decide_extension(request.user, asked, **form.cleaned_data).get_absolute_url(),
        done="Decisión notificada.",
        title=f"Resolver la petición de más plazo de {asked.party}",
        introduction=f"Su plazo acaba el {last_day}, y después ya no puede ampliarse. Alega: {asked.text}",
        submit="Resolver y notificar",
        crumbs=case_crumbs(asked.case, Crumb("Mensajes", asked.get_absolute_url())),
    )
