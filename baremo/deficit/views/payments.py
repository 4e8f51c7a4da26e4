from django.db.models import Q, Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone

from baremo.core import audit, countersignatures
from baremo.core.access import Request, for_officers, for_staff_and_parties
from baremo.core.errors import UserError
from baremo.core.money import from_cents
from baremo.core.navigation import Crumb
from baremo.core.views.support import bind, exported, form_page, paged
from baremo.deficit import forms
from baremo.deficit.documents.register import payments_table
from baremo.deficit.explanations.payments import explain_payment
from baremo.deficit.models import Order, Payment
from baremo.deficit.selectors.payments import paid_with, payments_for
from baremo.deficit.services import payments
from baremo.deficit.services.countersigned import PaidReversal
from baremo.deficit.views.frame import crumbs


def _crumbs() -> list[Crumb]:
    return crumbs(None, Crumb("Pagos", reverse("deficit:payments")))


@for_staff_and_parties
def listing(request: Request) -> HttpResponse:
    form = forms.PaymentFilter(request.GET, user=request.user)
    found = payments_for(request.user).filter(**form.conditions()).defer("stored_workings").order_by("-pk")
    if download := exported(request, "pagos-a-titulares", lambda: payments_table(found)):
        return download
    page = paged(request, found)
    sums = found.aggregate(total=Sum("amount_cents"), unpaid=Sum("amount_cents", filter=Q(paid_on=None)))
    context = {"filter": {"form": form}, "page": page, "table": payments_table(page), "crumbs": crumbs()}
    return render(request, "deficit/payments.html", context | {k: from_cents(v or 0) for k, v in sums.items()})


@for_staff_and_parties
def payment_page(request: Request, pk: int) -> HttpResponse:
    payment = get_object_or_404(payments_for(request.user), pk=pk)
    same_month = {name: getattr(payment, name) for name in ("right", "party", "year", "month")}
    others = payments_for(request.user).filter(**same_month).exclude(pk=pk)
    context = {
        "payment": payment,
        "explanation": explain_payment(payment),
        "others": payments_table(others, "Otros pagos del mismo mes"),
        "crumbs": _crumbs(),
    }
    return render(request, "deficit/payment.html", context)


@for_officers
def order(request: Request) -> HttpResponse:
    def place(form: forms.OrderForm) -> str:
        payments.order_month(request.user, **form.cleaned_data)
        return reverse("deficit:payments")

    last, today = Order.objects.last(), timezone.localdate()
    year, month = divmod(last.year * 12 + last.month, 12) if last else (today.year, today.month - 1)
    return form_page(
        request,
        bind(request, forms.OrderForm, initial={"year": year, "month": month + 1}),
        place,
        done="Pagos ordenados.",
        title="Ordenar los pagos de un mes",
        introduction=(
            "Se ordenan las mensualidades de todos los derechos y las regularizaciones pendientes, y ya no cambian. "
            "Una liquidación de ese mes lo hace sola."
        ),
        submit="Ordenar",
        crumbs=_crumbs(),
    )


@for_officers
def record_paid(request: Request) -> HttpResponse:
    unpaid = Payment.objects.filter(paid_on=None).select_related("right", "order").defer("stored_workings")
    form = bind(request, forms.PaidForm, payable=[payment for payment in unpaid if payment.is_payable])
    if not form.batches:
        raise UserError("No hay pagos ordenados que estén sin abonar.")

    def record(form: forms.PaidForm) -> str:
        payments.record_paid(request.user, form.batches[form.cleaned_data["batch"]], form.cleaned_data["paid_on"])
        return reverse("deficit:payments")

    return form_page(
        request,
        form,
        record,
        done="Abono registrado.",
        title="Registrar un abono",
        introduction="Para los pagos hechos fuera de las liquidaciones de Baremo, que anotan aquí sus fechas solas.",
        submit="Registrar",
        crumbs=_crumbs(),
    )


@for_officers
def reverse_paid(request: Request, pk: int) -> HttpResponse:
    payment = get_object_or_404(Payment, pk=pk)

    def ask(form: forms.PaidReversalForm) -> str:
        assert payment.paid_on  # or the form would have had nothing to choose
        act, subject = PaidReversal(paid_on=payment.paid_on, **form.cleaned_data), audit.subject_of(payment.right)
        return countersignatures.ask(request.user, act, subject, payment.get_absolute_url()).get_absolute_url()

    return form_page(
        request,
        bind(request, forms.PaidReversalForm, paid=paid_with(payment), initial={"payments": [pk]}),
        ask,
        title="Anular un abono",
        introduction="Para los anotados con «Registrar un abono». Si la fecha vino de una liquidación de Baremo, anule "
        "allí el pago de su transferencia. Lo aprueba un revisor.",
        blockers=[] if payment.paid_on else ["Ese pago no consta como abonado."],
        submit="Pedir el visto bueno",
        crumbs=[*_crumbs(), Crumb(payment.concept, payment.get_absolute_url())],
    )
