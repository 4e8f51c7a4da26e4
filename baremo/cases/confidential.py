"""Passages marked confidential inside a text, with the marks that the regulator's own documents use."""

import re

from baremo.core.errors import UserError

START, END, REMOVED = "[INICIO CONFIDENCIAL]", "[FIN CONFIDENCIAL]", "[CONFIDENCIAL]"
_MARK = re.compile(r"\[\s*(inicio|fin)\s+confidencial\s*\]", re.IGNORECASE)
_ATTEMPTED_MARK = re.compile(
    r"[\[<{][^\[\]<>{}]{0,12}confiden\w*\W{0,3}[\]>}]|\b(inicio|fin)\W+(de\W+)?confidencial\b", re.IGNORECASE
)


def check_marks(text: str) -> None:
    """Refuse a text whose author meant to hide something that would not be hidden."""
    marks = [mark.lower() for mark in _MARK.findall(text)]
    if marks != ["inicio", "fin"] * (len(marks) // 2) or _ATTEMPTED_MARK.search(_MARK.sub(" ", text)):
        raise UserError(f"Cada pasaje confidencial debe empezar por {START} y acabar con {END}, sin anidarlos.")


def redact(text: str) -> str:
    """The text without its marked passages. Marks that do not pair up hide all of it."""
    try:
        check_marks(text)
    except UserError:
        return REMOVED
    return REMOVED.join(_MARK.split(text)[::4])


def marked_in(text: str) -> list[str]:
    return _MARK.split(text)[2::4]


def pieces_of(text: str) -> list[str]:
    """Text, the first word of a mark, text, and so on."""
    return _MARK.split(text)
