"""SHA-256 of plain data in a canonical JSON form. Stored digests depend on this form: never change it."""

import hashlib
import json
from collections.abc import Iterable

from msgspec.json import Encoder

_canonical = json.JSONEncoder(sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode
_canonical_row = Encoder(order="deterministic").encode
"""The same bytes, several times faster, for text, whole numbers, lists and dictionaries with text keys."""


def digest_of(content: object) -> str:
    return hashlib.sha256(_canonical(content).encode()).hexdigest()


def digest_of_rows(rows: Iterable[object]) -> str:
    """One line a row, for content too large to hold twice."""
    digest = hashlib.sha256()
    for row in rows:
        digest.update(_canonical_row(row) + b"\n")
    return digest.hexdigest()
