"""Numbers written as text, with either decimal mark."""

import re
import unicodedata
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from baremo.core.text import DASHES, tidy


class DecimalMark(StrEnum):
    POINT = "punto"
    COMMA = "coma"


class Written(NamedTuple):
    """A text's value under each mark (None where it cannot be read so), and its `€` or `%` sign."""

    with_point: Decimal | None
    with_comma: Decimal | None
    sign: str = ""

    @property
    def proves(self) -> DecimalMark | None:
        if (self.with_point is None) == (self.with_comma is None):
            return None
        return DecimalMark.COMMA if self.with_point is None else DecimalMark.POINT

    @property
    def is_ambiguous(self) -> bool:
        return self.proves is None and self.with_point != self.with_comma


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{thousands} '’])\d{{3}}(?:(?P=gap)\d{{3}})*(?:[{decimal}]\d*)?"
    plain = rf"(?:\d+[{decimal}]?\d*|[{decimal}]\d+)(?:[eE][+-]?\d{{1,2}})?"
    return re.compile(rf"[+-]?(?:{grouped}|{plain})", re.ASCII)


_WITH_POINT = _grammar(".", ",")
_WITH_COMMA = _grammar(",", ".")
_PLAIN_DECIMAL = re.compile(r"\d+([.,])\d{1,2}", re.ASCII)
"""Most figures: too few decimals to be thousands, so there is no need to try both grammars."""
_DROP_FOR_POINT = str.maketrans("", "", ", '’")
_DROP_FOR_COMMA = str.maketrans(",", ".", ". '’")
_UNIT_SIGN = re.compile(r" ?(€|%|euros?|eur) ?", re.IGNORECASE)
_NEGATIVE = re.compile(r"(?:(\d[^-()]*?) ?-|\( ?(\d[^-()]+?) ?\))( ?(?:€|%|(?i:euros?|eur)))?")
_LONGEST = 60


def _minus_first(text: str) -> str:
    """Accountants write a negative as `1.500,75-` or `(1.500,75)`. A lone `(1)` is a footnote's mark."""
    if negative := _NEGATIVE.fullmatch(text):
        return f"-{negative[1] or negative[2]}{negative[3] or ''}"
    return text


@lru_cache(maxsize=1 << 16)
def read_written(text: str) -> Written:
    if len(text) > _LONGEST:
        return Written(None, None)
    if text.isascii() and text.isdigit():
        whole = Decimal(text)
        return Written(whole, whole)
    if plain := _PLAIN_DECIMAL.fullmatch(text):
        value = Decimal(text.replace(",", "."))
        return Written(value, None) if plain[1] == "." else Written(None, value)
    text = tidy(text)
    if not text.isascii():
        if any(unicodedata.category(character) == "No" for character in text):
            return Written(None, None)  # "10²" must not become 102
        text = unicodedata.normalize("NFKC", text).translate(DASHES)
    sign = ""
    text = _minus_first(text)
    if (found := _UNIT_SIGN.search(text)) and (found.end() == len(text) or text[: found.start()] in "+-"):
        sign = "%" if found[1] == "%" else "€"
        text = text[: found.start()] + text[found.end() :]
    return Written(
        Decimal(text.translate(_DROP_FOR_POINT)) if _WITH_POINT.fullmatch(text) else None,
        Decimal(text.translate(_DROP_FOR_COMMA)) if _WITH_COMMA.fullmatch(text) else None,
        sign,
    )
