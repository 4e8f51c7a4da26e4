"""Identifiers are given at the first export, and kept."""

import secrets
from datetime import datetime

from django.utils import timezone

from baremo.cases.eni.pieces import Piece
from baremo.cases.models import Case, EniCase, EniDocument
from baremo.core import files
from baremo.core.db import writes
from baremo.core.issuing import verification_code
from baremo.core.models import Imprint, StoredFile


def _identifier(organ: str, at: datetime, prefix: str = "") -> str:
    """Random, so that it tells a party nothing of the documents that it does not get."""
    return f"ES_{organ}_{timezone.localdate(at).year}_{prefix}{secrets.token_hex(13).upper()}"


@writes
def of_case(case: Case, organ: str) -> EniCase:
    defaults = {"identifier": _identifier(organ, case.opened_at, "EXP_"), "organ": organ}
    return EniCase.objects.get_or_create(case=case, defaults=defaults)[0]


def of_piece(piece: Piece, organ: str) -> EniDocument:
    if known := EniDocument.objects.filter(key=piece.key).select_related("file", "origin").first():
        return known
    file = piece.file()
    fields = {
        "identifier": _identifier(organ, piece.at),
        "organ": organ,
        "file": file,
        "captured_at": piece.at,
        "origin": of_piece(piece.origin, organ) if piece.origin else None,
        "code": "" if _has_pades(file) else _code_of(piece, file),
        **piece.nature._asdict(),
    }
    return writes(lambda: EniDocument.objects.get_or_create(key=piece.key, defaults=fields)[0])()


def _code_of(piece: Piece, file: StoredFile) -> str:
    """The one printed on it or, for a file that somebody sent and a workbook, a new one."""
    printed = piece.code or Imprint.objects.filter(file=file).values_list("code", flat=True).first()
    return printed or verification_code()


def _has_pades(file: StoredFile) -> bool:
    from baremo.core.signing.checking import signatures_in

    with files.opened(file) as content:
        if b"%PDF-" not in content.read(1024):
            return False
        content.seek(0)
        pdf = content.read()
    try:
        return b"/ByteRange" in pdf and signatures_in(pdf) > 0
    except Exception:  # pyHanko fails in many ways on a damaged file, which is exported all the same
        return False
