from decimal import Decimal

from django.contrib import messages
from django.db.models import Q, QuerySet, Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from baremo.core import countersignatures, files
from baremo.core.access import Request, for_officers, for_officers_and_parties, for_staff_and_parties
from baremo.core.formatting import counted
from baremo.core.money import from_cents
from baremo.core.navigation import Crumb
from baremo.core.output.tables import Heading, Table, amount, code
from baremo.core.parameters.values import MissingParameter
from baremo.core.views.support import act, bind, exported, form_page, paged
from baremo.settlements.documents.naming import with_names
from baremo.settlements.documents.tables import with_total
from baremo.settlements.forms import DefaultForm, PaidForm
from baremo.settlements.models import Transfer, Year
from baremo.settlements.selectors.bank_files import exports_of
from baremo.settlements.selectors.parties import party_names
from baremo.settlements.selectors.payments import OUTSTANDING, ibans, reversals_of, transfers_for
from baremo.settlements.selectors.years import approved, notices_for, settlements_for
from baremo.settlements.services import bank_files, reversal_requests
from baremo.settlements.services import payments as services
from baremo.settlements.views.frame import crumbs, frame, number_in, year_or_404

_PAGE_SIZE = 400
"""A whole settlement fits on one page, to be ticked at once."""
_STATES = {"pendientes": "Pendientes", "vencidas": "Vencidas", "pagadas": "Pagadas"}


def _filtered(request: Request, year: Year) -> QuerySet[Transfer]:
    transfers = transfers_for(request.user).filter(year=year)
    if settlement := number_in(request, "liquidacion"):
        transfers = transfers.filter(settlement=settlement)
    if text := request.GET.get("q", "").strip().replace("\0", ""):
        ends = (Q(**{f"{end}__{name}__icontains": text}) for end in ("payer", "payee") for name in ("key", "name"))
        transfers = transfers.filter(Q(*ends, _connector=Q.OR))
    states = {
        "pendientes": Q(paid_on=None),
        "vencidas": Q(paid_on=None, due_on__lt=timezone.localdate()),
        "pagadas": Q(paid_on__isnull=False),
    }
    return transfers.filter(states.get(request.GET.get("estado", ""), Q())).order_by("-pk")


def _table(transfers: QuerySet[Transfer]) -> Table:
    names = [code("Referencia", 1.3), Heading("Concepto", 3), code("Pagador"), code("Perceptor")]
    headings = [*names, amount("Importe"), Heading("Vence"), Heading("Pagada"), Heading("Estado", 1.5)]
    rows = [(str(t), t.concept, t.payer_key, t.payee_key, t.amount, t.due_on, t.paid_on, t.status) for t in transfers]
    return with_names(Table("Transferencias (€)", headings, rows), party_names())


@for_staff_and_parties
def transfer_list(request: Request, number: int) -> HttpResponse:
    user, year = request.user, year_or_404(request, number)
    transfers = _filtered(request, year)
    if download := exported(request, f"transferencias-{number}", lambda: _table(transfers)):
        return download

    def record(form: PaidForm) -> str:
        services.record_payments(user, year, map(int, form.cleaned_data["chosen"]), form.cleaned_data["paid_on"])
        return request.get_full_path()

    def summed(found: QuerySet[Transfer], field: str = "amount_cents") -> Decimal:
        return from_cents(found.aggregate(cents=Sum(field))["cents"] or 0)

    asked = countersignatures.pending(year.subject).filter(act=reversal_requests.PaymentReversal.key)
    outstanding = transfers.filter(OUTSTANDING)
    return form_page(
        request,
        bind(request, PaidForm),
        record,
        done="Pagos registrados.",
        template="settlements/payments.html",
        page=paged(request, transfers, _PAGE_SIZE),
        sums={
            "Pendiente": summed(outstanding),
            "Vencido": summed(outstanding.filter(due_on__lt=timezone.localdate())),
            "Pagado": summed(transfers.exclude(OUTSTANDING)) - summed(transfers, "default__amount_cents"),
        },
        settlements=approved(year).filter(pk__in=settlements_for(user).values("pk")),
        chosen_settlement=number_in(request, "liquidacion"),
        states=_STATES,
        may_export=user.is_officer or not user.is_regulator,
        exported=_exported(request, year),
        countersignatures=asked if user.is_regulator else [],
        **frame(request, year),
    )


def _exported(request: Request, year: Year) -> set[int]:
    """A payee is not told what its payer has sent to the bank."""
    transfers = year.transfers.filter(OUTSTANDING)
    if not request.user.is_regulator:
        transfers = transfers.filter(payer__in=request.user.represented)
    return set(transfers.values_list("pk", flat=True)).intersection(exports_of(year))


def _to_pay(request: Request, year: Year) -> QuerySet[Transfer]:
    transfers = _filtered(request, year).filter(OUTSTANDING).order_by("pk")
    return transfers if request.user.is_regulator else transfers.filter(payer__in=request.user.represented)


@for_officers_and_parties
def sepa(request: Request, number: int) -> HttpResponse:
    """Everything outstanding in a single file, which says so if it repeats what another has carried."""
    year = year_or_404(request, number)
    export = bank_files.export(request.user, year, list(_to_pay(request, year)))
    name = f"transferencias-{number}-{timezone.localdate():%Y%m%d}"
    if repeated := len(export.repeated):
        name += f"-REPITE-{repeated}"
        count = counted(repeated, "transferencia ya exportada", "transferencias ya exportadas")
        messages.warning(request, f"El fichero «{name}.xml» repite {count}. No envíe los dos al banco.")
    response = files.download_bytes(f"{name}.xml", export.content)
    response["Baremo-Repeated-Transfers"] = repeated
    return response


def _calculation_url(request: Request, transfer: Transfer) -> str:
    if transfer.settlement and request.user.is_regulator:
        return transfer.settlement.get_absolute_url()
    notice = notices_for(request.user).filter(settlement=transfer.settlement_id or 0).first()
    return notice.get_absolute_url() if notice else ""


@for_staff_and_parties
def transfer_page(request: Request, pk: int) -> HttpResponse:
    user = request.user
    transfer = get_object_or_404(transfers_for(user), pk=pk)
    default = transfer.default if transfer.is_defaulted else None
    is_payer = transfer.payer in user.represented
    context = {
        "title": f"Transferencia {transfer}",
        "transfer": transfer,
        "default": default,
        "is_payer": is_payer,
        "iban": ibans(transfer.year, [transfer.payee])[transfer.payee] if is_payer or user.is_regulator else "",
        "sequels": transfers_for(user).filter(origin=transfer),
        "origin": transfers_for(user).filter(pk=transfer.origin_id or 0).first(),
        "source": _calculation_url(request, transfer),
        "may_default": user.is_officer and services.may_be_shared(transfer),
        "may_reverse": user.is_officer and transfer.paid_on and transfer.kind != Transfer.Kind.ARREARS,
        "reversals": reversals_of(transfer),
        "countersignatures": reversal_requests.waiting_for(transfer.year, [pk]) if user.is_regulator else [],
        "export": exports_of(transfer.year).get(pk) if is_payer or user.is_regulator else None,
        "crumbs": crumbs(transfer.year, "payments"),
    }
    if default and user.is_regulator:
        names = party_names()
        rows = [(names[key], share) for key, share in default.shares.items()]
        context["shares"] = with_total("Quién lo soporta (€)", [Heading("Acreedor"), amount("Minoración")], rows)
    if transfer.is_overdue:
        try:
            context["interest"] = services.interest_on(transfer, (default or transfer).amount, timezone.localdate())
        except MissingParameter as error:
            context["blockers"] = [str(error)]
    return render(request, "settlements/transfer.html", context)


@for_officers
def default(request: Request, pk: int) -> HttpResponse:
    transfer = get_object_or_404(transfers_for(request.user), pk=pk)

    def share(form: DefaultForm) -> str:
        services.declare_default(request.user, transfer, form.cleaned_data["unpaid"])
        return transfer.get_absolute_url()

    return form_page(
        request,
        bind(request, DefaultForm, initial={"unpaid": transfer.amount}),
        share,
        done="Impago repartido, y requerido su pago.",
        title=f"Repartir el impago de {transfer}",
        introduction="Minora primero los cobros del grupo del deudor, y después los de los demás a prorrata (artículo "
        "18.4 de la Ley 24/2013). Cada acreedor ingresa su parte en el depósito, y la recupera cuando el deudor paga.",
        submit="Repartir",
        crumbs=[*crumbs(transfer.year, "payments"), Crumb(str(transfer), transfer.get_absolute_url())],
    )


@for_officers
@require_POST
def annul_default(request: Request, pk: int) -> HttpResponse:
    transfer = get_object_or_404(transfers_for(request.user), pk=pk)

    def annul() -> str:
        services.annul_default(request.user, transfer)
        return transfer.get_absolute_url()

    return act(request, annul, "Reparto anulado. La transferencia vuelve a estar pendiente.")
