from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_POST

from baremo.core import countersignatures
from baremo.core.access import Request, for_officers, for_staff_and_parties
from baremo.core.formatting import euros
from baremo.core.money import ZERO, total
from baremo.core.output.tables import Heading, Table, amount, code
from baremo.core.views.support import act, bind, exported, form_page, paged
from baremo.settlements.documents.naming import named, with_names
from baremo.settlements.forms import CompensationForm, ReceivedForm
from baremo.settlements.payment_forms import PartForm
from baremo.settlements.rules.charges import quota_name
from baremo.settlements.rules.deadlines import period_name
from baremo.settlements.selectors.parties import party_names
from baremo.settlements.selectors.payments import Dues, charge_periods, dues_through, fund_of, remittances
from baremo.settlements.selectors.years import deadlines_of, members_for
from baremo.settlements.services import charges as services
from baremo.settlements.services.countersigned import Compensation
from baremo.settlements.views.frame import crumbs, frame, number_in, url, year_or_404


def _by_charge(found: list[Dues]) -> Table:
    rows = [
        (
            dues.party.key,
            quota_name(key),
            dues.owed.get(key, ZERO),
            dues.paid.get(key, ZERO),
            dues.outstanding.get(key, ZERO),
        )
        for dues in found
        for key in {**dues.owed, **dues.paid}
    ]
    headings = [code("Sujeto"), Heading("Cuota", 2.5), amount("Debido"), amount("Ingresado"), amount("Pendiente")]
    return Table("Cuotas por sujeto y destino (€)", headings, rows)


@for_staff_and_parties
def charge_page(request: Request, number: int) -> HttpResponse:
    user, year = request.user, year_or_404(request, number)
    periods, members = range(1, year.regime.closing_period + 1), list(members_for(user, year))
    fallen, upcoming = charge_periods(year)
    period = asked if (asked := number_in(request, "periodo") or 0) in periods else upcoming
    dues = dues_through(year, period, members)
    if download := exported(request, f"cuotas-{number}", lambda: with_names(_by_charge(dues), party_names())):
        return download

    def record(form: ReceivedForm) -> str:
        services.record_receipts(user, year, period, form.amounts, form.cleaned_data["paid_on"])
        return request.get_full_path()

    charges = year.charges.select_related("beneficiary")
    return form_page(
        request,
        bind(request, ReceivedForm),
        record,
        done="Ingresos registrados.",
        template="settlements/charges.html",
        charges=[(charge, fund_of(charge) if user.is_regulator else None) for charge in charges],
        rows=[(found, total(found.owed.values()), total(found.paid.values())) for found in dues],
        detail=None if user.is_regulator else named(_by_charge(dues), party_names()),
        countersignatures=countersignatures.pending(year.subject) if user.is_regulator else [],
        page=paged(request, remittances(year, [member.party for member in members])[::-1]),
        period=period,
        periods={found: period_name(number, found) for found in periods},
        due_on=deadlines_of(year).charges(period),
        overdue={found.party for found in dues_through(year, min(period, fallen), members) if found.amount > 0},
        **frame(request, year),
    )


@for_officers
def part_payment(request: Request, number: int, period: int, pk: int) -> HttpResponse:
    year = year_or_404(request, number)
    member = get_object_or_404(year.members, party=pk)
    if not 1 <= period <= year.regime.closing_period:
        raise Http404
    owed = total(dues.amount for dues in dues_through(year, period, [member]))

    def record(form: PartForm) -> str:
        services.record_part(request.user, year, period, member.party, **form.cleaned_data)
        return f"{url('charges', number)}?periodo={period}"

    return form_page(
        request,
        bind(request, PartForm, initial={"owed": owed}),
        record,
        done="Ingreso registrado.",
        title=f"Ingreso parcial de cuotas de {member.party}",
        introduction=f"Hasta el periodo {period} ({period_name(number, period)}) tiene pendientes {euros(owed)}.",
        submit="Registrar el ingreso",
        crumbs=crumbs(year, "charges"),
    )


@for_officers
@require_POST
def order_charges(request: Request, number: int) -> HttpResponse:
    year = year_or_404(request, number)

    def order() -> str:
        services.order_to_beneficiaries(request.user, year)
        return f"{url('payments', number)}?estado=pendientes"

    return act(request, order, "Ordenado el abono de las cuotas a sus beneficiarios.")


@for_officers
def compensate(request: Request, number: int) -> HttpResponse:
    year = year_or_404(request, number)

    def order(form: CompensationForm) -> str:
        asked = Compensation(year=number, **form.cleaned_data | {"party": form.cleaned_data["party"].key})
        return countersignatures.ask(request.user, asked, year.subject, url("charges", number)).get_absolute_url()

    return form_page(
        request,
        bind(request, CompensationForm),
        order,
        title="Compensación específica a una distribuidora",
        introduction="Se paga con lo ingresado por la cuota de ese nombre (artículo 20.4 del Real Decreto 2017/1997).",
        submit="Pedir el visto bueno",
        crumbs=crumbs(year, "charges"),
    )
