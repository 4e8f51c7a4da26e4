"""Figures and dates as Spanish documents write them. Django's `es` locale groups digits with a space."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

NOT_APPLICABLE = "—"
MONTHS = (
    "enero", "febrero", "marzo", "abril", "mayo", "junio",
    "julio", "agosto", "septiembre", "octubre", "noviembre", "diciembre",
)  # fmt: skip
_UNITS = ("", "primero", "segundo", "tercero", "cuarto", "quinto", "sexto", "séptimo", "octavo", "noveno")
_TENS = ("", "décimo", "vigésimo", "trigésimo")
_SWAP_MARKS = str.maketrans(",.", ".,")


def number(value: Decimal | int | None, places: int | None = None) -> str:
    """`1.234,5`, with exactly `places` decimals or else with those that the value needs."""
    if value is None:
        return NOT_APPLICABLE
    if places is None:
        shown = Decimal(value).normalize()
    else:
        shown = Decimal(value).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
    return f"{shown if shown else abs(shown):,f}".translate(_SWAP_MARKS)


def plain_number(value: Decimal) -> str:
    """`1234.5`, as it is stored: no exponent and no final zeros."""
    shortest = value.normalize()
    text = str(shortest)  # twice as fast as a format
    return f"{shortest:f}" if "E" in text else text


def approximate(value: Decimal, places: int = 6) -> str:
    """An intermediate value: whole if it is short, else cut and marked as going on."""
    rounded = number(value, places)
    return number(value) if value == round(value, places) else f"{rounded}…"


def euros(value: Decimal | None) -> str:
    return NOT_APPLICABLE if value is None else f"{number(value, 2)} €"


def signed_euros(value: Decimal | None) -> str:
    return f"+{euros(value)}" if value and value > 0 else euros(value)


def percent(fraction: Decimal) -> str:
    return f"{number(fraction * 100)} %"


def short_date(day: date | None) -> str:
    return NOT_APPLICABLE if day is None else f"{day.day:02}/{day.month:02}/{day.year}"


def long_date(day: date) -> str:
    return f"{day.day} de {MONTHS[day.month - 1]} de {day.year}"


def month_name(year: int, month: int) -> str:
    return f"{MONTHS[month - 1]} de {year}"


_BEFORE_ITS_OWN_SOUND = {"y": ("e", r"h?[ií](?![aeoáéó])"), "o": ("u", r"h?[oó]")}
"""«Endesa e Iberdrola», but «agua y hielo»."""


def listing(items: Iterable[str], conjunction: str = "y") -> str:
    *first, last = list(items) or [""]
    other, same_sound = _BEFORE_ITS_OWN_SOUND.get(conjunction, (conjunction, "$^"))
    word = other if re.match(same_sound, last.lstrip("«").lower()) else conjunction
    return f"{', '.join(first)} {word} {last}" if first else last


def counted(count: int, singular: str, plural: str) -> str:
    return f"{number(count)} {singular if count == 1 else plural}"


def with_article(name: str) -> str:
    """The name of a body: «la Comisión…», «el Consejo…»."""
    is_feminine = name.partition(" ")[0].lower().endswith(("a", "ión", "dad"))
    return f"{'la' if is_feminine else 'el'} {name}"


def ordinal(count: int) -> str:
    """«Primero», and past «Trigésimo noveno» «40.º»."""
    tens, units = divmod(count, 10)
    if tens >= len(_TENS):
        return f"{count}.º"
    joined = f"decimo{_UNITS[units]}".replace("oo", "o") if tens == 1 and units else f"{_TENS[tens]} {_UNITS[units]}"
    return {11: "undécimo", 12: "duodécimo"}.get(count, joined).strip().capitalize()


def business_days(count: int) -> str:
    return counted(count, "día hábil", "días hábiles")
