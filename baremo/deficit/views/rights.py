from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from baremo.cases.selectors import cases_for
from baremo.core import countersignatures, files
from baremo.core.access import Request, for_officers, for_staff_and_parties
from baremo.core.audit import subject_of
from baremo.core.intake import read_table
from baremo.core.output.tables import Heading, Link, Table, amount, code, figure
from baremo.core.output.workbook import columns_table
from baremo.core.views.support import act, bind, exported, form_page
from baremo.deficit import forms
from baremo.deficit.documents import register
from baremo.deficit.documents.schedule import schedule_charts, schedule_table
from baremo.deficit.explanations.schedule import explain_accrual, explain_schedule
from baremo.deficit.intake import HOLDERS
from baremo.deficit.models import Right
from baremo.deficit.rules import YEARS
from baremo.deficit.selectors.holders import holders_for
from baremo.deficit.selectors.reports import PROCEDURE_KEY
from baremo.deficit.selectors.rights import Standing, rights_for
from baremo.deficit.services import rights
from baremo.deficit.services.countersigned import SUBJECT, NewRight, NewTerms
from baremo.deficit.views.frame import crumbs, right_frame, standing_or_404


@for_staff_and_parties
def index(request: Request) -> HttpResponse:
    standings = [Standing(right) for right in rights_for(request.user)]
    context = {
        "lacks_2013": not Right.objects.filter(year=YEARS[0]).exists(),
        "countersignatures": countersignatures.pending(SUBJECT) if request.user.is_regulator else [],
    }
    if not standings:
        return render(request, "deficit/index.html", context)
    years = range(standings[0].right.year, max(standing.right.years.stop for standing in standings))
    asked = request.GET.get("anio", "")
    year = int(asked) if asked in map(str, years) else min(max(timezone.localdate().year, years[0]), years[-1])
    debt = register.debt_table(standings, year)
    own = () if request.user.is_regulator else holders_for(request.user)
    shown = {"debt": debt, "chart": register.debt_chart(standings), "years": years, "year": year, "own": own}
    return exported(request, "deuda", lambda: debt) or render(request, "deficit/index.html", context | shown)


def _history(right: Right, with_links: bool) -> Table:
    def basis(reason: str, url: str) -> str:
        return Link(reason, url) if url and with_links else reason

    headings = [code("Desde"), Heading("Fundamento"), amount("Importe"), amount("Anualidad provisional")]
    rows = [
        (
            timezone.localdate(terms.set_at),
            basis(terms.reason, terms.source_url),
            terms.amount,
            terms.provisional_annuity,
            terms.initial_rate,
            terms.final_rate,
        )
        for terms in right.terms.order_by("-pk")
    ]
    title = "Condiciones que ha tenido, en miles de euros"
    return Table(title, [*headings, figure("Tipo inicial (%)", 3), figure("Tipo final (%)", 3)], rows)


@for_staff_and_parties
def right_page(request: Request, year: int) -> HttpResponse:
    standing, user = standing_or_404(request, year), request.user
    context = right_frame(standing) | {
        "history": _history(standing.right, user.is_regulator),
        "countersignatures": countersignatures.pending(subject_of(standing.right)) if user.is_regulator else [],
        "repayments": standing.right.early_repayments.all(),
        "cases": cases_for(user).filter(procedure=PROCEDURE_KEY, year=year),
    }
    if schedule := standing.schedule:
        table = schedule_table(schedule, reverse("deficit:trace", args=[year]))
        if download := exported(request, f"calendario-{year}", lambda: table, [str(standing.right)]):
            return download
        context |= {"table": table, "charts": schedule_charts(schedule)}
    return render(request, "deficit/right.html", context)


@for_staff_and_parties
def trace(request: Request, year: int) -> HttpResponse:
    standing, form = standing_or_404(request, year), forms.DayForm(request.GET)
    explanations = []
    if schedule := standing.schedule:
        explanations = list(explain_schedule(schedule))
        if request.GET.get("fecha"):
            explanations.insert(0, explain_accrual(schedule.accrual_on(form.day()), form.day()))
    return render(request, "deficit/trace.html", right_frame(standing) | {"explanations": explanations, "form": form})


@for_officers
@require_POST
def create_2013(request: Request) -> HttpResponse:
    done = "Dado de alta con las cifras del Real Decreto 1054/2014."
    return act(request, lambda: rights.create_deficit_of_2013(request.user).get_absolute_url(), done)


@for_officers
def create(request: Request) -> HttpResponse:
    def save(form: forms.RightForm) -> str:
        values, file = form.cleaned_data, form.cleaned_data["file"]
        reading = read_table(file.path.read_bytes(), HOLDERS, values["mark"], name=file.name)
        shares = rights.parties_named(reading)
        for notice in reading.notices:
            messages.info(request, notice)
        asked = NewRight(
            **{name: values[name] for name in ("year", "amount", "closing_date", "is_assignable", "reason")},
            shares={party.key: share for party, share in shares.items()},
            source=files.saved(file).pk,
        )
        return countersignatures.ask(request.user, asked, SUBJECT, reverse("deficit:index")).get_absolute_url()

    return form_page(
        request,
        bind(request, forms.RightForm),
        save,
        title="Dar de alta un derecho de cobro",
        introduction="Una liquidación de cierre con déficit crea su derecho sola. Esto es para los de otros años.",
        submit="Pedir el visto bueno",
        columns=columns_table(HOLDERS),
        crumbs=crumbs(),
    )


@for_officers
def change_terms(request: Request, year: int) -> HttpResponse:
    standing = standing_or_404(request, year)

    def save(form: forms.TermsForm) -> str:
        right, asked = standing.right, NewTerms(replaces=standing.terms.pk, **form.cleaned_data)
        return countersignatures.ask(
            request.user, asked, subject_of(right), right.get_absolute_url()
        ).get_absolute_url()

    names = ("amount", "closing_date", "initial_rate", "final_rate", "provisional_annuity")
    return form_page(
        request,
        bind(request, forms.TermsForm, initial={name: getattr(standing.terms, name) for name in names}),
        save,
        title="Fijar las condiciones",
        introduction="Los meses ya ordenados no cambian: sus diferencias se regularizan en el siguiente.",
        submit="Pedir el visto bueno",
        crumbs=crumbs(standing.right),
    )
