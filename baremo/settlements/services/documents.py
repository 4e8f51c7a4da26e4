"""The files that leave a settlement: its documents, and the bank's."""

from collections.abc import Callable, Sequence

from django.utils import timezone

from baremo.core import audit, files, row_seals
from baremo.core.db import writes
from baremo.core.models import IssuingBody, StoredFile, User
from baremo.deficit.models import HolderDetails
from baremo.settlements.documents.sepa import credit_transfers
from baremo.settlements.models import Issued, Settlement, Transfer, Year
from baremo.settlements.selectors.payments import ibans


def issued(user: User, settlement: Settlement, name: str, render: Callable[[], bytes]) -> StoredFile:
    """An approved settlement's document, always the same bytes. A draft's is laid out each time, and not kept."""

    def kept() -> StoredFile | None:
        found = settlement.documents.filter(name=name).select_related("file").first()
        return found.file if found else None

    @writes
    def keep(file: StoredFile) -> StoredFile:
        if earlier := kept():
            return earlier
        Issued.objects.create(settlement=settlement, name=name, file=files.saved(file))
        audit.record(user, "settlements.document", settlement, f"Emitido «{name}»", sha256=file.sha256)
        return file

    return kept() or keep(files.write(name, render()))


def sepa_file(user: User, year: Year, transfers: Sequence[Transfer]) -> bytes:
    ends = {end for transfer in transfers for end in (transfer.payer, transfer.payee)}
    parties = list(filter(None, ends))
    holders = HolderDetails.objects.filter(party__in=parties)
    row_seals.require_intact([year], transfers, year.members.filter(party__in=parties), holders)
    accounts = ibans(year, ends)
    content = credit_transfers(transfers, accounts, IssuingBody.load().name, timezone.localtime())
    summary = f"Fichero SEPA con {len(transfers)} transferencias"
    audit.record(user, "settlements.sepa", year, summary, transfers=[transfer.pk for transfer in transfers])
    return content
