"""Who owns each account, and which transfers have left in a bank file. The audit log is the record of those files."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import QuerySet

from baremo.core.models import AuditEntry, Party
from baremo.settlements.models import BankDetails, Year

EXPORTED, WITHDRAWN = "settlements.sepa", "settlements.sepa_withdrawn"


@dataclass(frozen=True)
class Owner:
    """An account's owner, as the bank knows it."""

    name: str
    nif: str = ""
    suffix: str = "000"
    street: str = ""
    town: str = ""
    country: str = ""

    @classmethod
    def of(cls, party: Party | None, issuer: str, details: BankDetails | None = None) -> "Owner":
        given, known = details or BankDetails(), party or Party(name=issuer)
        return cls(
            name=given.name or known.name,
            nif=known.nif or given.nif,
            suffix=given.suffix,
            street=given.street or known.address,
            town=given.town,
            country=given.country,
        )

    @property
    def identifier(self) -> str:
        return f"{self.nif}{self.suffix}" if self.nif else ""


def bank_details(parties: Iterable[Party | None]) -> dict[Party | None, BankDetails]:
    wanted = set(parties)
    return {row.party: row for row in BankDetails.objects.select_related("party") if row.party in wanted}


def file_entries(year: Year) -> QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(subject=year.subject, action__in=(EXPORTED, WITHDRAWN)).order_by("sequence")


def exports_of(year: Year) -> dict[int, AuditEntry]:
    """By transfer id, the last file that carried it, unless that file was withdrawn."""
    last = {pk: entry for entry in file_entries(year) for pk in entry.data["transfers"]}
    return {pk: entry for pk, entry in last.items() if entry.action == EXPORTED}


def withdrawals(year: Year, transfer_ids: Iterable[int]) -> int:
    wanted = set(transfer_ids)
    return sum(not wanted.isdisjoint(entry.data["transfers"]) for entry in file_entries(year).filter(action=WITHDRAWN))
