from collections.abc import Callable
from dataclasses import replace
from functools import partial

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from baremo.core import files, kept
from baremo.core.access import Request, for_officers, for_staff, for_staff_and_parties, require
from baremo.core.forms import Form
from baremo.core.navigation import Crumb
from baremo.core.output.tables import Link
from baremo.core.text import fold
from baremo.core.views.checks import check_page
from baremo.core.views.support import act, bind, form_page
from baremo.settlements.decisions import SETTLEMENTS
from baremo.settlements.documents import reports, tables
from baremo.settlements.documents.naming import named, names_in
from baremo.settlements.explanations import explain_system
from baremo.settlements.forms import CalculationForm, ReasonForm
from baremo.settlements.models import Settlement
from baremo.settlements.selectors.declarations import declarations_for
from baremo.settlements.selectors.years import notices_for, result_for, sees_everyone, settlements_for
from baremo.settlements.services import approval, calculations, documents, reviews
from baremo.settlements.views.frame import crumbs, url, year_or_404


def _settlement(request: Request, pk: int) -> Settlement:
    return get_object_or_404(settlements_for(request.user).defer(None), pk=pk)


def _whole(request: Request, pk: int) -> Settlement:
    settlement = _settlement(request, pk)
    if not sees_everyone(request.user, settlement):
        raise Http404
    return settlement


def _own(request: Request, pk: int, key: str) -> Settlement:
    settlement = _settlement(request, pk)
    if all(position.key != key for position in result_for(request.user, settlement).positions):
        raise Http404
    return settlement


@for_officers
def calculate(request: Request, number: int) -> HttpResponse:
    year = year_or_404(request, number)

    def start(form: CalculationForm) -> str:
        return calculations.start_calculation(
            request.user, year, *form.chosen, form.cleaned_data["reason"]
        ).get_absolute_url()

    return form_page(
        request,
        bind(request, CalculationForm, year=year, options=calculations.possible(year)),
        start,
        title=f"Calcular una liquidación de {number}",
        introduction="Recoge todo lo declarado y reconocido hasta su periodo, y ordena los pagos de esos meses a los "
        "titulares de derechos de cobro. No se notifica hasta que un revisor la aprueba.",
        submit="Calcular",
        crumbs=crumbs(year),
    )


@for_staff_and_parties
def settlement_page(request: Request, pk: int) -> HttpResponse:
    user, settlement = request.user, _whole(request, pk)
    result, is_pending = settlement.result, not settlement.is_frozen()

    def link(key: str) -> str:
        return Link(key, url("position", pk, key))

    wanted = fold(request.GET.get("q", ""))
    keys = {account.key for account in settlement.inputs.accounts if wanted in fold(account.key + account.name)}
    positions = [position for position in result.positions if position.key in keys]
    names = names_in(settlement.inputs)
    positions.sort(key=lambda position: fold(names[position.key]))
    if by_balance := request.GET.get("orden") == "saldo":
        positions.sort(key=lambda position: position.period_balance)
    notices = settlement.notices.all()
    by_party = {
        "positions": tables.positions_table(replace(result, positions=tuple(positions)), link),
        "differences": reports.differences(settlement, label=link),
        "financing": tables.financing_table(result.closing, link) if result.closing else None,
        "movements": tables.movements_table(m for m in result.movements if {m.payer, m.payee} & keys),
    }
    context = {
        **{name: table and named(table, names) for name, table in by_party.items()},
        "settlement": settlement,
        "result": result,
        "streams": tables.streams_table(result),
        "by_balance": by_balance,
        "explanation": explain_system(settlement.inputs, result),
        "repaid": settlement.repaid,
        "blockers": list(approval.blockers(user, settlement)) if is_pending else [],
        "may_decide": is_pending and (user.is_officer or user.is_approver),
        "served": notices.count(),
        "opened": notices.exclude(opened_at=None).count(),
        "notice": notices_for(user).filter(settlement=settlement, is_copy=True).first(),
        "crumbs": crumbs(settlement.year),
    }
    return render(request, "settlements/settlement.html", context)


@for_staff_and_parties
def position(request: Request, pk: int, key: str) -> HttpResponse:
    user, settlement = request.user, _own(request, pk, key)
    context = reports.own_figures(settlement, key)
    read = set(settlement.declaration_ids)
    declared = declarations_for(user).filter(year=settlement.year, party__key=key).order_by("period")
    parent = [Crumb(str(settlement), settlement.get_absolute_url())] if sees_everyone(user, settlement) else []
    context |= {
        "settlement": settlement,
        "declarations": [declaration for declaration in declared if declaration.pk in read],
        "notice": notices_for(user).filter(settlement=settlement, party__key=key, is_copy=False).first(),
        "crumbs": crumbs(settlement.year) + parent,
    }
    return render(request, "settlements/position.html", context)


@for_staff
def approve(request: Request, pk: int) -> HttpResponse:
    require(request.user.is_approver)
    settlement = _settlement(request, pk)

    def action(form: Form) -> str:
        approval.approve(request.user, settlement)
        return settlement.get_absolute_url()

    return check_page(
        request,
        bind(request, Form),
        action,
        review=reviews.before_approval(request.user, settlement),
        subject=settlement,
        title=f"Aprobar: {settlement}",
        done="Liquidación aprobada y notificada. Sus transferencias ya están ordenadas.",
        introduction="Se notifica a todos los sujetos y se ordenan sus transferencias. Ya no podrá cambiar.",
        submit="Aprobar y notificar",
        crumbs=[*crumbs(settlement.year), Crumb(str(settlement), settlement.get_absolute_url())],
    )


@for_staff
def discard(request: Request, pk: int) -> HttpResponse:
    require(request.user.is_officer or request.user.is_approver)
    settlement = _settlement(request, pk)

    def action(form: ReasonForm) -> str:
        calculations.discard(request.user, settlement, form.cleaned_data["reason"])
        return settlement.year.get_absolute_url()

    return form_page(
        request,
        bind(request, ReasonForm),
        action,
        done="Liquidación descartada.",
        title=f"Descartar: {settlement}",
        submit="Descartar",
        crumbs=[*crumbs(settlement.year), Crumb(str(settlement), settlement.get_absolute_url())],
    )


@for_staff_and_parties
@require_POST
def acknowledge(request: Request, pk: int) -> HttpResponse:
    notice = get_object_or_404(notices_for(request.user), pk=pk)

    def action() -> str:
        approval.acknowledge(request.user, notice)
        return notice.get_absolute_url()

    return act(request, action, "Queda constancia de que ha recibido la liquidación.")


@for_staff
def verify(request: Request, pk: int) -> HttpResponse:
    settlement = _settlement(request, pk)
    if faults := list(SETTLEMENTS.faults(settlement)):
        messages.error(request, "\n".join(faults))
    elif (replay := SETTLEMENTS.replay(settlement)).differences:
        heading = "El sello está intacto, pero las reglas de hoy dan otro resultado con los mismos datos."
        messages.warning(request, "\n".join([heading, *replay.explanations, *replay.differences[:20]]))
    else:
        messages.success(request, "El sello está intacto, y repetir el cálculo da el mismo resultado.")
    return redirect(settlement)


def _download(
    request: Request, settlement: Settlement, suffix: str, write: Callable[[Settlement], bytes], is_whole: bool = True
) -> HttpResponseBase:
    name = f"{settlement.reference}{suffix}"
    rows = 10 * len(settlement.result.positions) if is_whole else 0  # each is a row of several tables
    source = kept.Source(rows, [settlement.sha256, settlement.state])
    if not settlement.is_approved:
        return kept.download(request, name, source, partial(write, settlement))
    render = partial(kept.content, request, name, source, partial(write, settlement))
    return files.download(documents.issued(request.user, settlement, name, render))


@for_staff_and_parties
def report(request: Request, pk: int) -> HttpResponseBase:
    return _download(request, _whole(request, pk), ".pdf", reports.report_pdf)


@for_staff_and_parties
def workbook(request: Request, pk: int) -> HttpResponseBase:
    return _download(request, _whole(request, pk), ".xlsx", reports.workbook)


@for_staff_and_parties
def notice(request: Request, pk: int, key: str) -> HttpResponseBase:
    return _download(
        request, _own(request, pk, key), f"-{key}.pdf", partial(reports.notice_pdf, key=key), is_whole=False
    )
