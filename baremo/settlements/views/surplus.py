"""The surplus account, and the whole debt."""

from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from baremo.core import countersignatures
from baremo.core.access import Request, for_officers, for_staff
from baremo.core.formatting import euros
from baremo.core.formatting import number as shown_number
from baremo.core.navigation import Crumb
from baremo.core.views.support import bind, exported, form_page
from baremo.settlements.documents import account
from baremo.settlements.forms import ReasonForm
from baremo.settlements.models import Release, Year
from baremo.settlements.selectors.debts import debt_entries
from baremo.settlements.selectors.surplus import proposed_releases, surpluses
from baremo.settlements.services.surplus import SUBJECT, may_annul
from baremo.settlements.services.surplus_acts import NewOpeningBalance, NewRelease, ReleaseAnnulment
from baremo.settlements.surplus_forms import OpeningBalanceForm, ReleaseForm
from baremo.settlements.views.frame import crumbs, frame, url, year_or_404

_ADVICE = {
    Release.Use.INCOME: "Se suma a los ingresos de ese ejercicio, y se reparte con ellos.",
    Release.Use.PAYMENT: "Se transfiere desde la cuenta de depósito. Puede anularse hasta que sale al banco.",
    Release.Use.REPAYMENT: "Amortiza a 31 de diciembre de este año, en decenas de euros, y no puede anularse.",
}


def _ask(request: Request, act: countersignatures.Act) -> str:
    return countersignatures.ask(request.user, act, SUBJECT, url("surplus")).get_absolute_url()


def _crumbs() -> list[Crumb]:
    return [*crumbs(), Crumb("Cuenta de superávit", url("surplus"))]


def _filled_form(proposed: Release) -> str:
    values = {
        "from_year": proposed.from_year,
        "amount": shown_number(proposed.amount, 2),
        "provision": proposed.provision,
    }
    values |= (
        {"right": proposed.right.year}
        if proposed.right
        else {"to_year": proposed.to_year, "period": proposed.period or 1}
    )
    return f"{url('release', proposed.use)}?{urlencode(values)}"


@for_staff
def surplus_page(request: Request) -> HttpResponse:
    found = list(surpluses().values())
    if download := exported(request, "superavit", lambda: account.outflows_table(found)):
        return download
    drawn = [surplus for surplus in found if surplus.credited]
    context = {
        "table": account.surpluses_table(found),
        "chart": account.surpluses_chart(drawn) if drawn else None,
        "outflows": [(s.year, out, out.release and may_annul(out.release)) for s in found for out in s.outflows],
        "annulled": Release.objects.exclude(annulled_because=""),
        "overdrawn": [surplus for surplus in found if surplus.is_final and surplus.balance < 0],
        "proposals": [(release, _filled_form(release)) for release in proposed_releases()],
        "has_funds": any(surplus.available for surplus in found),
        "countersignatures": countersignatures.pending(SUBJECT),
        "crumbs": crumbs(),
    }
    return render(request, "settlements/surplus.html", context)


@for_officers
def opening_balance(request: Request) -> HttpResponse:
    return form_page(
        request,
        bind(request, OpeningBalanceForm),
        lambda form: _ask(request, NewOpeningBalance(**form.cleaned_data)),
        title="Saldo inicial de la cuenta de superávit",
        introduction="Para un ejercicio liquidado fuera de Baremo. Sustituye al saldo que tuviera ese ejercicio.",
        submit="Pedir el visto bueno",
        crumbs=_crumbs(),
    )


@for_officers
def release(request: Request, use: str) -> HttpResponse:
    if use not in Release.Use.values:
        raise Http404
    chosen = Release.Use(use)
    return form_page(
        request,
        bind(request, ReleaseForm, use=use, initial=request.GET.dict()),
        lambda form: _ask(request, NewRelease(use=use, **form.cleaned_data)),
        title=f"Liberar superávit: {chosen.label.lower()}",
        introduction=_ADVICE[chosen],
        submit="Pedir el visto bueno",
        crumbs=_crumbs(),
    )


@for_officers
def annul_release(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Release, pk=pk)
    return form_page(
        request,
        bind(request, ReasonForm),
        lambda form: _ask(request, ReleaseAnnulment(release=pk, reason=form.cleaned_data["reason"])),
        title=f"Anular la liberación de {euros(found.amount)} de {found.from_year}",
        introduction=f"{found.destination}. El importe vuelve a la cuenta de superávit.",
        submit="Pedir el visto bueno",
        crumbs=_crumbs(),
    )


@for_staff
def whole_debt(request: Request) -> HttpResponse:
    """That of the latest year."""
    if year := Year.objects.first():
        return redirect(url("debt", year.number))
    messages.info(request, "Abra un ejercicio: su pestaña «Deuda» reúne los derechos de cobro y las demás deudas.")
    return redirect(url("index"))


@for_staff
def debt_page(request: Request, number: int) -> HttpResponse:
    year, debts = year_or_404(request, number), account.whole_debt()
    table = account.debt_table(debts, number)
    context = {
        "table": table,
        "chart": account.debt_chart(debts) if debts else None,
        "entries": debt_entries().values(),
    }
    return exported(request, f"deuda-{number}", lambda: table) or render(
        request, "settlements/debt.html", frame(request, year) | context
    )
