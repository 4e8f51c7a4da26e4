from collections.abc import Sequence

from django.http import HttpResponse

from baremo.core.access import Request, for_officers, for_staff, require
from baremo.core.checks import Doubt, Review
from baremo.core.formatting import euros
from baremo.core.output.tables import Heading, Table, Total, Value, amount
from baremo.core.views.checks import check_page
from baremo.core.views.support import bind, form_page
from baremo.settlements.stranded.decisions import CLOSINGS
from baremo.settlements.stranded.documents.tables import holder
from baremo.settlements.stranded.forms import ReasonForm, SeenForm
from baremo.settlements.stranded.rules.records import sum_of
from baremo.settlements.stranded.selectors.calendar import subject_of_year
from baremo.settlements.stranded.selectors.years import Year
from baremo.settlements.stranded.services import closing
from baremo.settlements.stranded.views.frame import crumbs, year_or_404, year_url


def _confirmation(request: Request, year: Year) -> SeenForm:
    """The link carries the digest of the ledger as it was on the page that the user read."""
    return bind(request, SeenForm, initial={"seen": request.GET.get("huella") or year.sha256})


def _summary(year: Year) -> str:
    if year.ledger is None:
        return ""
    paid, left = (euros(sum_of(year.ledger.lines, name)) for name in ("paid", "closing"))
    return " ".join([f"Se reparten {paid}, y quedan pendientes {left}.", *year.ledger.workings.cautions])


def _review(request: Request, year: Year) -> Review:
    review = Review(blockers=list(year.blockers))
    if year.closing and not year.is_closed:
        review.blockers += CLOSINGS.approval_blockers(request.user, year.closing)
    if year.ledger is None:
        return review
    lines = year.ledger.lines
    columns = {"opening": "Pendiente al empezar (€)", "paid": "Se reparte (€)", "closing": "Queda pendiente (€)"}
    rows: list[Sequence[Value]] = [
        (holder(company), *(sum_of([line for line in lines if line.company == company], name) for name in columns))
        for company in dict.fromkeys(line.company for line in lines)
    ]
    rows.append(Total(("Total", *(sum_of(lines, name) for name in columns))))
    review.tables = [Table(f"Cuentas de {year.number}", [Heading("Empresa"), *map(amount, columns.values())], rows)]
    review.doubts = [Doubt(caution, year_url(year.number)) for caution in year.ledger.workings.cautions]
    return review


@for_officers
def propose(request: Request, number: int) -> HttpResponse:
    year = year_or_404(request, number)
    return form_page(
        request,
        _confirmation(request, year),
        lambda form: closing.propose(request.user, number, **form.cleaned_data).get_absolute_url(),
        done="Cierre propuesto. Ahora debe cerrarlo un revisor.",
        title=f"Proponer el cierre de {number}",
        introduction=_summary(year),
        blockers=year.blockers,
        submit="Proponer el cierre",
        crumbs=crumbs(number),
    )


@for_staff
def close(request: Request, number: int) -> HttpResponse:
    require(request.user.is_approver)
    year = year_or_404(request, number)
    return check_page(
        request,
        _confirmation(request, year),
        lambda form: closing.close(request.user, number, **form.cleaned_data).get_absolute_url(),
        done=f"Ejercicio {number} cerrado.",
        title=f"Cerrar el ejercicio {number}",
        introduction="Una vez cerrado no podrá cambiar, y cada empresa verá sus cuentas.",
        review=_review(request, year),
        subject=subject_of_year(number),
        submit="Cerrar el ejercicio",
        crumbs=crumbs(number),
    )


@for_staff
def send_back(request: Request, number: int) -> HttpResponse:
    require(request.user.is_approver)
    year_or_404(request, number)

    def send(form: ReasonForm) -> str:
        closing.send_back(request.user, number, **form.cleaned_data)
        return year_url(number)

    title = f"Devolver el cierre de {number}"
    return form_page(request, bind(request, ReasonForm), send, title=title, submit="Devolver", crumbs=crumbs(number))
