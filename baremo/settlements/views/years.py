from django.http import HttpResponse
from django.shortcuts import render

from baremo.core import jobs
from baremo.core.access import Request, for_officers, for_staff, for_staff_and_parties
from baremo.core.models import AuditEntry
from baremo.core.output.tables import Heading, Table, figure
from baremo.core.views.support import bind, form_page, paged
from baremo.settlements.documents.progress import progress_charts, progress_table
from baremo.settlements.forms import YearForm
from baremo.settlements.procedure import year_tasks
from baremo.settlements.rules.deadlines import period_name
from baremo.settlements.selectors import years as selectors
from baremo.settlements.services import calculations
from baremo.settlements.services import years as services
from baremo.settlements.stranded.selectors.parties import companies_of
from baremo.settlements.views.frame import crumbs, frame, year_or_404


@for_staff_and_parties
def index(request: Request) -> HttpResponse:
    user = request.user
    rows = [
        (year, selectors.approved(year).last(), selectors.closing_of(year) is not None)
        for year in selectors.years_for(user)
    ]
    notices = None if user.is_regulator else paged(request, selectors.notices_for(user).order_by("-pk"))
    context = {"rows": rows, "page": notices, "has_stranded": bool(companies_of(user))}
    return render(request, "settlements/index.html", context)


@for_officers
def open_year(request: Request) -> HttpResponse:
    def create(form: YearForm) -> str:
        number, is_split = form.cleaned_data["number"], bool(form.is_split)
        return services.open_year(request.user, number, *form.terms, is_split=is_split).get_absolute_url()

    return form_page(
        request,
        bind(request, YearForm),
        create,
        done="Ejercicio abierto. Revise sus sujetos y sus cuotas, y añada los costes.",
        title="Abrir un ejercicio de liquidaciones",
        introduction="Empieza con los sujetos y las cuotas del año anterior o, si no lo hay, con las empresas de red.",
        submit="Abrir el ejercicio",
        crumbs=crumbs(),
    )


@for_officers
def edit_year(request: Request, number: int) -> HttpResponse:
    year = year_or_404(request, number)

    def change(form: YearForm) -> str:
        services.change_year(request.user, year, *form.terms, is_split=form.is_split)
        return year.get_absolute_url()

    form = bind(request, YearForm, year=year)
    title = f"Datos del ejercicio {number}"
    return form_page(request, form, change, done="Datos guardados.", title=title, submit="Guardar", crumbs=crumbs(year))


@for_staff_and_parties
def year_page(request: Request, number: int) -> HttpResponse:
    user, year = request.user, year_or_404(request, number)
    notices = selectors.notices_for(user).filter(settlement__year=year)
    issued = list(selectors.approved(year).filter(pk__in=selectors.settlements_for(user).values("pk")))
    if user.is_regulator:
        urls = {settlement.pk: settlement.get_absolute_url() for settlement in issued}
    else:
        urls = {notice.settlement_id: notice.get_absolute_url() for notice in notices}
    context: dict[str, object] = {
        "latest": issued[-1] if issued else None,
        "is_closed": selectors.closing_of(year) is not None,
        "table": progress_table(issued, urls),
        "charts": progress_charts(issued),
        "tasks": list(year_tasks(user, year)),
    }
    if user.is_regulator:
        context |= {
            "pending": selectors.pending_of(year),
            "job": jobs.active_jobs(year.subject).filter(kind=calculations.JOB).first(),
        }
    return render(request, "settlements/year.html", frame(request, year) | context)


@for_staff_and_parties
def calendar(request: Request, number: int) -> HttpResponse:
    year = year_or_404(request, number)
    deadlines = selectors.deadlines_of(year)
    notified = {
        (s.kind == s.Kind.DEFINITIVE, s.period): s.decided_on for s in selectors.approved(year) if not s.is_revision
    }
    rows = [
        (
            period,
            period_name(number, period).capitalize(),
            deadlines.declaration(period),
            deadlines.charges(period),
            deadlines.notification(period),
            notified.get((False, period)),
        )
        for period in range(1, year.regime.last_monthly + 1)
    ]
    last = ("", "Definitiva", None, None, deadlines.definitive, notified.get((True, year.regime.closing_period)))
    names = ("Mes", "Declarar hasta", "Ingresar las cuotas hasta", "Notificar hasta", "Notificada el")
    table = Table("Calendario del ejercicio", [figure("Periodo"), *map(Heading, names)], [*rows, last])
    days = deadlines.scalars.get("liquidaciones.plazo_pago", number)
    return render(request, "settlements/calendar.html", frame(request, year) | {"table": table, "days": days})


@for_staff
def history(request: Request, number: int) -> HttpResponse:
    year = year_or_404(request, number)
    subjects = [year.subject, *(settlement.subject for settlement in year.settlements.only("pk", "year"))]
    entries = AuditEntry.objects.filter(subject__in=subjects).defer("data").order_by("-sequence")
    return render(request, "settlements/history.html", frame(request, year) | {"page": paged(request, entries)})
