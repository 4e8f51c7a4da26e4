"""Bank files. Exporting marks the transfers, so that none goes to the bank twice unnoticed."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from django.utils import timezone

from baremo.core import audit, row_seals
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import counted, euros
from baremo.core.models import AuditEntry, IssuingBody, Party, User
from baremo.core.money import total
from baremo.deficit.models import HolderDetails
from baremo.settlements.documents.sepa import credit_transfers
from baremo.settlements.models import BankDetails, Transfer, Year
from baremo.settlements.models.payments import owner_name
from baremo.settlements.selectors.bank_files import EXPORTED, WITHDRAWN, Owner, bank_details, exports_of, withdrawals
from baremo.settlements.selectors.payments import OUTSTANDING, all_transfers, ibans


class Export(NamedTuple):
    content: bytes
    entry: AuditEntry
    repeated: list[Transfer]
    """Those that an earlier file had carried."""


def may_pay_for(user: User, payer: Party | None) -> bool:
    return user.is_officer or payer in user.represented


def owners_of(parties: Iterable[Party | None]) -> dict[Party | None, Owner]:
    wanted, issuer = {None, *parties}, IssuingBody.load().name
    details = bank_details(wanted)
    return {party: Owner.of(party, issuer, details.get(party)) for party in wanted}


def _content(year: Year, transfers: Sequence[Transfer]) -> bytes:
    ends = {end for transfer in transfers for end in (transfer.payer, transfer.payee)}
    parties = list(filter(None, ends))
    holders, members = HolderDetails.objects.filter(party__in=parties), year.members.filter(party__in=parties)
    row_seals.require_intact([year], transfers, members, holders, bank_details({None, *ends}).values())
    owners, attempt = owners_of(ends), withdrawals(year, (transfer.pk for transfer in transfers))
    return credit_transfers(transfers, ibans(year, ends), owners[None].name, timezone.localtime(), owners, attempt)


def _described(transfers: Sequence[Transfer]) -> str:
    amount = euros(total(transfer.amount for transfer in transfers))
    return f"{counted(len(transfers), 'transferencia', 'transferencias')} por {amount}"


@writes
def export(user: User, year: Year, transfers: Sequence[Transfer]) -> Export:
    """Exports all that it is given, and says which of them are repeated."""
    content, exported = _content(year, transfers), exports_of(year)
    repeated = [transfer for transfer in transfers if transfer.pk in exported]
    summary = f"Fichero SEPA con {_described(transfers)}"
    if repeated:
        summary += f". Repite {_described(repeated)} de un fichero anterior"
    entry = audit.record(user, EXPORTED, year, summary, transfers=[transfer.pk for transfer in transfers])
    return Export(content, entry, repeated)


@writes
def export_new(user: User, year: Year, payer: Party | None, transfer_ids: Iterable[int]) -> Export:
    """One owner's file. It refuses a transfer that another file carries."""
    require(may_pay_for(user, payer))
    wanted = set(transfer_ids)
    transfers = list(all_transfers().filter(OUTSTANDING, year=year, payer=payer, pk__in=wanted))
    if len(transfers) != len(wanted) or not wanted.isdisjoint(exports_of(year)):
        raise UserError("Alguna de esas transferencias ya se ha exportado o pagado. Revise la página de nuevo.")
    return export(user, year, transfers)


def still_in(year: Year, entry: AuditEntry) -> list[Transfer]:
    """The outstanding transfers whose last file is that one."""
    marked = [pk for pk, found in exports_of(year).items() if found == entry]
    return list(all_transfers().filter(OUTSTANDING, pk__in=marked))


@writes
def download(user: User, year: Year, entry: AuditEntry) -> bytes:
    """Laid out again, with the same identifiers and today's accounts and execution dates."""
    transfers = still_in(year, entry)
    require(all(may_pay_for(user, transfer.payer) for transfer in transfers))
    if len(transfers) != len(entry.data["transfers"]):
        raise UserError(
            "Ese fichero ya no vale: alguna de sus transferencias se ha pagado, anulado o vuelto a exportar."
        )
    content = _content(year, transfers)
    audit.record(user, "settlements.sepa_downloaded", year, f"Descarga del fichero SEPA n.º {entry.pk}", file=entry.pk)
    return content


@writes
def withdraw(user: User, year: Year, entry: AuditEntry, payer: Party | None, reason: str) -> None:
    """For a file that the bank has not executed: that owner's outstanding transfers in it can go in a new one."""
    require(may_pay_for(user, payer))
    if not reason.strip():
        raise UserError("Indique el motivo.")
    transfers = [transfer for transfer in still_in(year, entry) if transfer.payer == payer]
    if not transfers:
        raise UserError("Ese fichero ya se ha retirado, o no le queda ninguna transferencia pendiente.")
    summary = f"Retirado el fichero SEPA n.º {entry.pk} de {owner_name(payer)}, con {_described(transfers)}: {reason}"
    audit.record(user, WITHDRAWN, year, summary, transfers=[transfer.pk for transfer in transfers])


@writes
def set_details(user: User, party: Party | None, data: Mapping[str, str]) -> None:
    """None of them decides where money goes, so they need no second person."""
    require(may_pay_for(user, party))
    given = {name: data[name] for name in BankDetails.DATA if name in data}
    details = BankDetails.objects.create(party=party, entered_by=user, **given)
    audit.record(user, "settlements.bank_details", details, f"Datos para el banco de {owner_name(party)}", **given)
