from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from baremo.core.access import Request, for_officers
from baremo.core.formatting import euros, short_date
from baremo.core.navigation import Crumb
from baremo.core.views.support import bind, form_page
from baremo.settlements.forms import ReasonForm
from baremo.settlements.models import ChargeReceipt
from baremo.settlements.payment_forms import ReversalForm
from baremo.settlements.selectors.payments import recorded_with, remittance_of, transfers_for
from baremo.settlements.services import reversal_requests
from baremo.settlements.views.frame import crumbs


@for_officers
def reverse_payment(request: Request, pk: int) -> HttpResponse:
    transfer = get_object_or_404(transfers_for(request.user), pk=pk)

    def ask(form: ReversalForm) -> str:
        chosen, reason = form.cleaned_data["chosen"], form.cleaned_data["reason"]
        return reversal_requests.ask_to_reverse_payments(request.user, transfer.year, chosen, reason).get_absolute_url()

    together = recorded_with(transfer) if transfer.paid_on else []
    return form_page(
        request,
        bind(request, ReversalForm, transfers=together, initial={"chosen": [pk]}),
        ask,
        title=f"Anular el pago de {transfer}",
        introduction="Para un pago que no se hizo, o que tiene otra fecha. La transferencia vuelve a estar pendiente, "
        "y sus intereses quedan sin efecto o, si ya se pagaron, se reintegran. Lo aprueba un revisor.",
        blockers=[] if together else [f"{transfer} no consta como pagada."],
        submit="Pedir el visto bueno",
        crumbs=[*crumbs(transfer.year, "payments"), Crumb(str(transfer), transfer.get_absolute_url())],
    )


@for_officers
def reverse_receipt(request: Request, pk: int) -> HttpResponse:
    receipt = get_object_or_404(ChargeReceipt, pk=pk)

    def ask(form: ReasonForm) -> str:
        reason = form.cleaned_data["reason"]
        return reversal_requests.ask_to_reverse_receipt(request.user, receipt, reason).get_absolute_url()

    return form_page(
        request,
        bind(request, ReasonForm),
        ask,
        title=f"Anular un ingreso de cuotas de {receipt.party}",
        introduction=f"Los {euros(remittance_of(receipt).amount)} del {short_date(receipt.paid_on)} vuelven a deberse, "
        "y quedan sin efecto los abonos pendientes que contaban con ellos. Lo aprueba un revisor.",
        submit="Pedir el visto bueno",
        crumbs=crumbs(receipt.charge.year, "charges"),
    )
