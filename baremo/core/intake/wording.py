"""The words with which people say that figures are scaled, or in some unit."""

import re
from collections.abc import Iterator

from baremo.core.text import tidy

_EURO = r"(?:€|eur(?:os?)?\b)"
_MANY = r"(?:miles|millares|mill[oó]n(?:es)?|mill?|mll|mles|mio|cientos|milers|milions|thousands?|millions?)"
_POWER = r"(?:1[. ,]?000(?:[. ,]?000)?(?![.,]?\d)|10 ?(?:\^ ?[36]|[³⁶])|1e\+?0?[36])"
_START = r"(?<![^\W\d_])"
_ENERGY = r"(?:[kmgt]w[ ·-]?h|wh|(?:kilo|mega|giga)[vw]att?ios?[ -]hora)\b"

SCALED_EUROS = re.compile(
    rf"{_START}(?:(?:miles de )?{_MANY}\.? ?(?:de |of |d['’])?\(?{_EURO}|(?:k|mm?)\.? ?{_EURO}|teur\b"
    rf"|(?:en|in) (?:c[eé]ntimos|pesetas|ptas|d[oó]lares|usd)\b)"
    rf"|{_START}{_EURO} ?\(?(?:['’]?000|k|mm?|{_MANY})\b(?! de )|(?<![\d.,])(?<!\d )000s? ?{_EURO}"
    rf"|(?:\ben |10(?= ?[\^³⁶]))(?:{_POWER}| ?\^ ?[36]|[³⁶]) ?(?:de )?{_EURO}|\((?:pesetas|ptas\.?|usd|\$)\)",
    re.IGNORECASE,
)
SCALE = re.compile(
    rf"\b(?:en|in|importes|cifras|valores|datos|unidad(?:es)?|escala):? {_MANY}\b(?!\.? (?:de|of) |\.? ?\d)"
    rf"|(?:^|[(\[] ?|[-–,:] ){_MANY}\.? ?(?:$|[)\]])"
    rf"|(?:{_START}(?<!\d)(?<!\d )[x×*÷]|\b(?:divid|multiplic)\w+ (?:por|entre)|[(€] ?/) ?(?:{_POWER}|mil\b)"
    rf"|\((?:['’]?000s?|{_POWER}(?: ?{_EURO})?)\)|(?<!\d)['’]000\b",
    re.IGNORECASE,
)
"""With no word on what is scaled."""
SCALED_ENERGY = re.compile(rf"{_START}{_MANY}\.? (?:de )?{_ENERGY}|(?:\ben |\()[mg]w\b(?![ ·-]?h\b)", re.IGNORECASE)
ENERGY = re.compile(rf"(?<!/)(?<!/ )(?<!por ){_START}{_ENERGY}", re.IGNORECASE)
PRICE = re.compile(
    rf"{_START}(?:(?P<cents>c(?:[eé]nt(?:imos?|s)?|ts?)?\.? ?(?:de )?{_EURO}?)|{_EURO})"
    rf" ?(?:/|por | ) ?(?P<per>{_ENERGY})",
    re.IGNORECASE,
)
NOT_KILOMETRES = re.compile(
    r"(?i:\ben (?:metros|mts?|millas|kvar?)\b|\((?:metros|mts?\.?|millas|kvar?)\)|\blongitud(?:es)?:? (?:metros|m)\b)"
    r"|\b[Ee]n m\b(?!\.? ?[€\w])|[(\[]m\.?[)\]]"
)
FRACTION = re.compile(r"\btanto por (?:uno|mil)\b|(?:\ben |\()p\. ?u\b|\(pu\)|‰", re.IGNORECASE)

_DENIED = re.compile(r"\b(?:no|ni|nunca|sin)(?: (?!\d)\w+){0,2} $", re.IGNORECASE)
_QUANTITY = re.compile(r"(?:\b(?:de|los|unos|incluye|son|suman?) |[:=(] ?)(?!(?:19|20)\d\d ?$)\d[\d.,]* ?$")


def said(pattern: re.Pattern[str], text: str) -> Iterator[re.Match[str]]:
    """Leaves out what is denied («no en miles») and what is only some amount's unit («una ayuda de 3 M€»)."""
    text = tidy(text[:2000].replace("_", " "))
    for found in pattern.finditer(text):
        before = text[: found.start()]
        if not (_DENIED.search(before) or (_QUANTITY.search(before) and found[0][:3].lower() != "en ")):
            yield found


def energy_unit(words: str) -> str:
    """`mwh`, however it was written."""
    return "wh" if words[0] in "wW" else f"{words[0].lower()}wh"
