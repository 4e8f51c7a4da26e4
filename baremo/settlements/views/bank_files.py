"""One bank file for each account's owner. In an address, owner 0 is the deposit account."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from baremo.core import files
from baremo.core.access import Request, for_officers_and_parties, require
from baremo.core.models import AuditEntry, Party
from baremo.core.money import total
from baremo.core.navigation import Crumb
from baremo.core.views.support import bind, form_page
from baremo.settlements.documents.sepa import acceptable, obstacles
from baremo.settlements.forms import ReasonForm
from baremo.settlements.models import BankDetails, Transfer, Year
from baremo.settlements.models.payments import owner_name
from baremo.settlements.payment_forms import BankDetailsForm, ExportForm
from baremo.settlements.selectors.bank_files import EXPORTED, bank_details, exports_of, file_entries
from baremo.settlements.selectors.payments import OUTSTANDING, ibans, transfers_for
from baremo.settlements.services import bank_files as services
from baremo.settlements.views.frame import crumbs, url, year_or_404

_TITLE = "Ficheros para el banco"


def _crumbs(year: Year) -> list[Crumb]:
    return [*crumbs(year, "payments"), Crumb(_TITLE, url("bank_files", year.number))]


def _owner(request: Request, pk: int) -> Party | None:
    party = get_object_or_404(Party, pk=pk) if pk else None
    require(services.may_pay_for(request.user, party))
    return party


def _file(year: Year, pk: int) -> AuditEntry:
    return get_object_or_404(file_entries(year), pk=pk, action=EXPORTED)


def _line(party: Party | None, transfers: list[Transfer], **more: Any) -> dict[str, Any]:
    amount = total(transfer.amount for transfer in transfers)
    return {"pk": party.pk if party else 0, "name": owner_name(party), "count": len(transfers), "amount": amount} | more


def _batches(request: Request, year: Year) -> Iterator[tuple[Party | None, AuditEntry | None, list[Transfer]]]:
    """What this user may pay, by owner and by the file that carries it."""
    exported, batches = exports_of(year), defaultdict(list)
    for transfer in transfers_for(request.user).filter(OUTSTANDING, year=year):
        if services.may_pay_for(request.user, transfer.payer):
            batches[transfer.payer, exported.get(transfer.pk)].append(transfer)
    for payer, entry in sorted(batches, key=lambda batch: owner_name(batch[0])):
        yield payer, entry, batches[payer, entry]


@for_officers_and_parties
def file_list(request: Request, number: int) -> HttpResponse:
    user, year = request.user, year_or_404(request, number)
    batches = list(_batches(request, year))
    ends = {end for *_, transfers in batches for transfer in transfers for end in (transfer.payer, transfer.payee)}
    editable = {end for end in (None, *ends, *user.represented) if services.may_pay_for(user, end)}
    accounts, owners = ibans(year, ends), services.owners_of(ends | editable)
    context = {
        "title": _TITLE,
        "year": year,
        "waiting": [
            _line(
                payer,
                transfers,
                owner=owners[payer],
                obstacles=list(obstacles(transfers, accounts, owners)),
                ready=len(acceptable(transfers, accounts, owners)),
            )
            for payer, entry, transfers in batches
            if not entry
        ],
        "exported": [
            _line(payer, transfers, entry=entry, is_whole=len(transfers) == len(entry.data["transfers"]))
            for payer, entry, transfers in batches
            if entry
        ],
        "owners": [_line(party, [], owner=owners[party]) for party in sorted(editable, key=owner_name)],
        "crumbs": crumbs(year, "payments"),
    }
    return render(request, "settlements/bank_files.html", context)


@for_officers_and_parties
def new_file(request: Request, number: int, owner: int) -> HttpResponse:
    year, party = year_or_404(request, number), _owner(request, owner)
    waiting = next((found for payer, entry, found in _batches(request, year) if payer == party and not entry), [])
    ends = {party, *(transfer.payee for transfer in waiting)}
    ready = acceptable(waiting, ibans(year, ends), services.owners_of(ends))

    def export(form: ExportForm) -> str:
        services.export_new(request.user, year, party, form.cleaned_data["chosen"])
        return url("bank_files", number)

    return form_page(
        request,
        bind(request, ExportForm, transfers=ready),
        export,
        done="Fichero generado. Descárguelo en «Ya exportadas», y llévelo al banco una sola vez.",
        title=f"Fichero para el banco de {owner_name(party)}",
        introduction="Las elegidas quedan marcadas, y no entran en otro fichero mientras no retire este.",
        blockers=[] if ready else ["No queda ninguna transferencia que pueda exportarse."],
        submit="Generar el fichero",
        crumbs=_crumbs(year),
    )


@for_officers_and_parties
def download(request: Request, number: int, pk: int) -> HttpResponse:
    year = year_or_404(request, number)
    content = services.download(request.user, year, _file(year, pk))
    return files.download_bytes(f"transferencias-{number}-fichero-{pk}.xml", content)


@for_officers_and_parties
def withdraw(request: Request, number: int, owner: int, pk: int) -> HttpResponse:
    year, party = year_or_404(request, number), _owner(request, owner)
    entry = _file(year, pk)

    def release(form: ReasonForm) -> str:
        services.withdraw(request.user, year, entry, party, form.cleaned_data["reason"])
        return url("bank_files", number)

    return form_page(
        request,
        bind(request, ReasonForm),
        release,
        done="Fichero retirado. Sus transferencias pendientes pueden exportarse de nuevo.",
        title=f"Retirar el fichero n.º {pk} de {owner_name(party)}",
        introduction="Solo si el banco lo rechazó, o nunca se le envió. Si ya lo ha ejecutado, otro pagaría dos veces.",
        submit="Retirar el fichero",
        crumbs=_crumbs(year),
    )


@for_officers_and_parties
def details(request: Request, number: int, owner: int) -> HttpResponse:
    year, party = year_or_404(request, number), _owner(request, owner)
    current = bank_details([party]).get(party) or BankDetails()
    form = bind(request, BankDetailsForm, initial={name: getattr(current, name) for name in BankDetails.DATA})
    if party and party.nif:
        del form.fields["nif"]

    def save(valid: BankDetailsForm) -> str:
        services.set_details(request.user, party, valid.cleaned_data)
        return url("bank_files", number)

    return form_page(
        request,
        form,
        save,
        done="Datos guardados.",
        title=f"Datos para el banco de {owner_name(party)}",
        introduction="Valen para todos los ejercicios. El IBAN no se cambia aquí.",
        submit="Guardar",
        crumbs=_crumbs(year),
    )
