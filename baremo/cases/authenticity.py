"""Finding what Baremo issued, by its verification code or by a copy. A copy is only hashed, never opened."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import islice
from typing import NamedTuple

from django.db.models import Q

from baremo.cases.models import Document, EniDocument, Signature, Visibility
from baremo.core.models import Imprint, StoredFile

_REVISION_END = re.compile(rb"%%EOF(?=(\r?\n?))")
_MOST_REVISIONS = 200


class Issued(NamedTuple):
    code: str
    label: str
    """It names no party."""
    at: datetime
    file: StoredFile
    document: Document | None = None
    signatures: Sequence[Signature] = ()
    is_printed: bool = True
    """Whether the code is on its pages. Other files are not found by a copy, which could confirm a guess at one."""


class Copy(NamedTuple):
    of: Issued
    is_faithful: bool
    """Otherwise something was appended to what was issued, which may change what it shows."""


def by_code(code: str) -> Issued | None:
    return (_first(Q(code=code)) or _exported(code)) if code else None


def _exported(code: str) -> Issued | None:
    """A file with no code of its own is given one when it is exported."""
    if (found := EniDocument.objects.filter(code=code).select_related("file").first()) is None:
        return None
    return Issued(code, "Fichero de un expediente", found.captured_at, found.file, is_printed=False)


def by_copy(content: bytes) -> Copy | None:
    whole = hashlib.sha256(content).hexdigest()
    if (found := _first(Q(file__sha256__in=[whole, *_earlier_revisions(content)]))) is None:
        return None
    return Copy(found, whole in (found.file.sha256, *(signature.file.sha256 for signature in found.signatures)))


def _earlier_revisions(content: bytes) -> Iterator[str]:
    digest, read = hashlib.sha256(), 0
    for end in islice(_REVISION_END.finditer(content), _MOST_REVISIONS):
        digest.update(content[read : end.end()])
        read = end.end()
        for length in range(len(end[1]) + 1):  # whoever appended may have added the line break
            closed = digest.copy()
            closed.update(end[1][:length])
            yield closed.hexdigest()


def _first(wanted: Q) -> Issued | None:
    if document := Document.objects.filter(wanted).exclude(code="").select_related("case", "file").first():
        is_signable = document.kind == Document.Kind.RESOLUTION and document.visibility == Visibility.STAFF
        signatures = list(document.case.signatures.select_related("file")) if is_signable else []
        label = "Justificante" if document.calculation_id is None else document.get_kind_display()
        return Issued(document.code, label, document.added_at, document.file, document, signatures)
    if imprint := Imprint.objects.filter(wanted).select_related("file").first():
        return Issued(imprint.code, imprint.title, imprint.issued_at, imprint.file)
    return None
