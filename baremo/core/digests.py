"""SHA-256 of plain data in a canonical JSON form. Stored digests depend on this form: never change it."""

import hashlib
import json
from collections.abc import Iterable
from itertools import islice

from msgspec.json import Encoder

_canonical = json.JSONEncoder(sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode
_ROW_ENCODER = Encoder(order="deterministic")
"""The same bytes, several times faster, for text, whole numbers, lists and dictionaries with text keys."""
_ROWS_AT_ONCE = 200


def digest_of(content: object) -> str:
    return hashlib.sha256(_canonical(content).encode()).hexdigest()


def digest_of_texts(content: object) -> str:
    """`digest_of`, for content that `_ROW_ENCODER` writes the same."""
    return hashlib.sha256(_ROW_ENCODER.encode(content)).hexdigest()


def canonical_text(content: object) -> str:
    """A value as `digest_of_rows` writes it. Wrapped in `msgspec.Raw`, the text hashes as the value would."""
    return _ROW_ENCODER.encode(content).decode()


def digest_of_rows(rows: Iterable[object]) -> str:
    """One line a row, for content too large to hold twice."""
    digest, left = hashlib.sha256(), iter(rows)
    while lines := _ROW_ENCODER.encode_lines(islice(left, _ROWS_AT_ONCE)):
        digest.update(lines)
    return digest.hexdigest()
