"""The files that leave a settlement: its documents, and the bank's."""

from collections.abc import Callable, Sequence

from baremo.core import audit, files, issuing
from baremo.core.db import writes
from baremo.core.models import StoredFile, User
from baremo.settlements.documents.reports import imprint_key
from baremo.settlements.models import Issued, Settlement, Transfer, Year
from baremo.settlements.services import bank_files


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

    if earlier := kept():
        return earlier
    if not name.endswith(".pdf"):
        return keep(files.write(name, render()))
    key, title = imprint_key(settlement, name), f"Documento de la liquidación {settlement.reference}"
    return keep(issuing.issued(user, key=key, title=title, name=name, render=lambda code: render()))


def sepa_file(user: User, year: Year, transfers: Sequence[Transfer]) -> bytes:
    return bank_files.export(user, year, transfers).content
