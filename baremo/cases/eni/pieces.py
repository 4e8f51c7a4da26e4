"""What an expediente is made of, before anything is laid out or read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.utils.text import slugify

from baremo.cases.models import Case, DocumentType, Elaboration
from baremo.core import issuing
from baremo.core.models import StoredFile, User
from baremo.core.output.pdf import render_pdf
from baremo.core.stamps import stamp_of


class Nature(NamedTuple):
    type: DocumentType
    is_from_administration: bool = True
    elaboration: Elaboration = Elaboration.ORIGINAL


@dataclass(frozen=True)
class Piece:
    key: str
    """The same for every reader, for as long as its content is."""
    title: str
    at: datetime
    nature: Nature
    file: Callable[[], StoredFile]
    code: str = ""
    origin: "Piece | None" = None
    """What it is a partial copy of. Its reader may not see that, and gets only its identifier."""


class Record(NamedTuple):
    """An act that is stored as text, and becomes a PDF the first time that it is exported."""

    key: str
    title: str
    at: datetime
    nature: Nature
    facts: Sequence[tuple[str, object]] = ()
    text: str = ""
    files: Sequence[StoredFile] = ()

    def piece(self, user: User, case: Case) -> Piece:
        def render(code: str) -> bytes:
            return record_pdf(self, case, code)

        def issue() -> StoredFile:
            name, title = f"{slugify(self.title)[:80]}.pdf", f"Documento del expediente {case}"
            return issuing.issued(user, key=self.key, title=title, name=name, render=render)

        return Piece(self.key, self.title, self.at, self.nature, issue)


def record_pdf(record: Record, case: Case, code: str) -> bytes:
    stamp = stamp_of(f"Expediente {case}", code=code)
    return render_pdf("cases/eni_record.html", {"record": record, "case": case}, stamp)
