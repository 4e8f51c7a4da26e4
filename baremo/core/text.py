"""Text as people type it, made comparable."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

_TERMINAL_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff\ufffe\uffff]")
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
_LATIN_ACCENTS = re.compile("[\u0300-\u034e]")
DASHES = str.maketrans(dict.fromkeys("‐‑‒–—−", "-"))


def tidy(text: str) -> str:
    """One line, with composed accents, single spaces and no control characters."""
    if not text.isprintable():
        text = _CONTROLS.sub(" ", _INVISIBLE.sub("", _TERMINAL_COLOURS.sub("", text)))
    return " ".join(unicodedata.normalize("NFC", text).split())


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    text = _LATIN_ACCENTS.sub("", unicodedata.normalize("NFKD", text))
    return text if text.isascii() else "".join(c for c in text if not unicodedata.combining(c))


def _folded(text: str) -> str:
    return _NOT_ALPHANUMERIC.sub("", unaccented(text).lower())


# `_folded` as a table, for the Latin-1 characters that give one ASCII letter or none. Others give a byte that fails.
_LATIN = [_folded(chr(code)) for code in range(256)]
_LATIN_LETTERS = bytes(ord(letter) if len(letter) == 1 and letter.isascii() else 0xFF for letter in _LATIN)
_LATIN_SIGNS = bytes(code for code, letter in enumerate(_LATIN) if not letter)
_LINES_LETTERS = _LATIN_LETTERS[:10] + b"\n" + _LATIN_LETTERS[11:]
_LINES_SIGNS = _LATIN_SIGNS.replace(b"\n", b"")


def fold(text: str) -> str:
    """Only the letters and digits, in lower case and without accents."""
    try:
        return text.encode("latin-1").translate(_LATIN_LETTERS, _LATIN_SIGNS).decode("ascii")
    except UnicodeError:
        return _folded(text)


def fold_all(texts: Sequence[str]) -> list[str]:
    """`fold` of each, as the lines of one text if that can be done."""
    with suppress(UnicodeError):
        folded = "\n".join(texts).encode("latin-1").translate(_LINES_LETTERS, _LINES_SIGNS).decode("ascii").split("\n")
        if len(folded) == len(texts):
            return folded
    return list(map(fold, texts))


def identity(key: str) -> str:
    """What two spellings of one code or key have in common: case and a final full stop do not count."""
    return key.upper().rstrip(".")
