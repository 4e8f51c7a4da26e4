from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from baremo.core import countersignatures
from baremo.core.access import Request, for_officers, for_staff
from baremo.core.errors import UserError
from baremo.core.formatting import euros
from baremo.core.money import ZERO, total
from baremo.core.output.charts import stacked_bars
from baremo.core.output.tables import Table
from baremo.core.text import fold
from baremo.core.views.support import bind, exported, form_page, paged
from baremo.settlements.documents.naming import with_names
from baremo.settlements.documents.tables import costs_table
from baremo.settlements.forms import IndexingForm, OnAccountForm
from baremo.settlements.intake.terms import item_name
from baremo.settlements.rules.records import DEPOSIT, Account
from baremo.settlements.rules.streams import stream_of
from baremo.settlements.selectors.carried import CARRIED, Ledger, carried_in, on_account
from baremo.settlements.selectors.costs import PAYMENT, Costs, entries_in_force
from baremo.settlements.selectors.inputs import costs_of
from baremo.settlements.selectors.parties import party_names
from baremo.settlements.selectors.years import approved, closing_of
from baremo.settlements.services import costs as services
from baremo.settlements.services.debts import difference_of
from baremo.settlements.services.surplus_acts import Instalments
from baremo.settlements.surplus_forms import InstalmentsForm
from baremo.settlements.views.frame import crumbs, frame, url, year_or_404


def _table(lines: Costs, period: int, is_split: bool) -> Table:
    accounts = [Account(key, key, costs=(cost,)) for key, cost in lines]
    return with_names(costs_table(accounts, period, is_split), party_names())


@for_staff
def cost_list(request: Request, number: int) -> HttpResponse:
    year = year_or_404(request, number)
    previous, last = approved(year).last(), year.regime.closing_period
    lines = costs_of(year, min(previous.period + 1 if previous else 1, last), previous)
    lines.sort(key=lambda line: (line[1].reference.startswith(PAYMENT), line[0], line[1].item, line[1].period or 0))
    if download := exported(request, f"costes-{number}", lambda: _table(lines, last, year.is_split)):
        return download
    entries = {(e.party.key, e.item, e.period): e for e in entries_in_force(year).values()}
    settled, wanted = carried_in(previous), fold(request.GET.get("q", ""))
    names = party_names()
    rows = [
        {
            "key": key,
            "name": names[key],
            "cost": cost,
            "item": item_name(cost.item),
            "stream": stream_of(cost).label,
            "entry": None if cost.reference else entries[key, cost.item, cost.period],
            "is_pending": cost.reference.startswith(CARRIED) and (key, cost) not in settled,
        }
        for key, cost in lines
        if any(wanted in fold(text) for text in (key, names[key], item_name(cost.item)))
    ]
    items = dict.fromkeys(cost.item for key, cost in lines if key != DEPOSIT)
    totals = {item_name(item): {"Costes": total(c.amount for _, c in lines if c.item == item)} for item in items}
    ledger = None if closing_of(year) else Ledger(year)
    differences = ledger.differences() if ledger else []
    context = {
        "page": paged(request, rows),
        "chart": stacked_bars("Costes del ejercicio, por partida", totals)
        if any(t["Costes"] > 0 for t in totals.values())
        else None,
        "differences": [(found, item_name(found.due.item), names[found.key]) for found in differences],
        "countersignatures": countersignatures.pending(year.subject).filter(act=Instalments.key),
        "outside": [(found, found in ledger.unreckoned()) for found in ledger.outside()] if ledger else [],
    }
    return render(request, "settlements/costs.html", frame(request, year) | context)


@for_officers
def index_costs(request: Request, number: int) -> HttpResponse:
    year = year_or_404(request, number)

    def index(form: IndexingForm) -> str:
        data = form.cleaned_data
        rates = {name: data[name] or ZERO for name in ("demand", "new_investment")}
        services.index_costs(
            request.user, year, data["item"], data["cpi"], party=data["party"], previous=data["previous"], **rates
        )
        return url("costs", number)

    return form_page(
        request,
        bind(request, IndexingForm),
        index,
        done="Costes provisionales calculados.",
        title=f"Costes provisionales de {number}",
        introduction="Actualiza el coste del año anterior por los anexos I.3 y I.4, hasta que se reconozca el de este.",
        submit="Calcular y guardar",
        crumbs=crumbs(year, "costs"),
    )


@for_officers
def paid_on_account(request: Request, number: int, settled: int, item: str) -> HttpResponse:
    year = year_or_404(request, number)
    decision = next((found for found in Ledger(year).outside() if (found.year, found.item) == (settled, item)), None)
    if decision is None:
        raise Http404

    def save(form: OnAccountForm) -> str:
        services.set_on_account(request.user, decision, form.amounts)
        return url("costs", number)

    return form_page(
        request,
        bind(request, OnAccountForm, recognised=decision.amounts, paid=on_account(settled, item)),
        save,
        done="Guardado. La diferencia entra en la próxima liquidación.",
        title=f"{item_name(item)}: lo percibido a cuenta de {settled}",
        introduction=f"{decision.source}. El ejercicio {settled} se liquidó fuera de Baremo: escriba lo que cada "
        "sujeto percibió allí por esta partida, o 0.",
        submit="Guardar",
        crumbs=crumbs(year, "costs"),
    )


@for_officers
def instalments(request: Request, number: int, settled: int, item: str, key: str) -> HttpResponse:
    year = year_or_404(request, number)
    try:
        left = difference_of(year, settled, item, key).left
    except UserError as error:
        messages.warning(request, str(error))
        return redirect(url("costs", number))

    def ask(form: InstalmentsForm) -> str:
        asked = Instalments(year=number, settled=settled, item=item, party=key, left=left, **form.cleaned_data)
        return countersignatures.ask(request.user, asked, year.subject, url("costs", number)).get_absolute_url()

    return form_page(
        request,
        bind(request, InstalmentsForm, initial={"first_year": number}),
        ask,
        title=f"{item_name(item)}: fraccionar la diferencia de {settled} de {party_names()[key]}",
        introduction=f"Le quedan {euros(abs(left))} por {'cobrar' if left > 0 else 'pagar'}. Se reparten en plazos "
        "iguales y sin intereses, cada uno en la primera liquidación que se apruebe de su ejercicio.",
        submit="Pedir el visto bueno",
        crumbs=crumbs(year, "costs"),
    )
