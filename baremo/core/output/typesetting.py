"""A formula that is written on one line, laid out with its fractions and its indices."""

import re
from collections.abc import Iterator
from html import escape

_SEPARATORS = (" = ", "; ", " < ", " > ", " ≤ ", " ≥ ", " + ", " − ")
_INDEX = re.compile(r"_(\w+)")


def _split(text: str, separator: str) -> Iterator[str]:
    """Where it stands outside every bracket."""
    depth = start = 0
    for index, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if depth == 0 and index >= start and text.startswith(separator, index):
            yield text[start:index]
            start = index + len(separator)
    yield text[start:]


def _unbracketed(text: str) -> str:
    first, *others = _split(text, " ")
    return text[1:-1] if not others and first.startswith("(") and first.endswith(")") else text


def typeset(text: str) -> str:
    """As HTML. A division takes all of its term before it, and only the next factor after it."""
    for separator in _SEPARATORS:
        if len(parts := list(_split(text, separator))) > 1:
            return escape(separator).join(map(typeset, parts))
    *above, last = _split(text, " / ")
    if above:
        below, *factors = _split(last, " · ")
        top, bottom = (typeset(_unbracketed(part)) for part in (" / ".join(above), below))
        return " · ".join(
            [f'<span class="fraction"><span>{top}</span><span>{bottom}</span></span>', *map(typeset, factors)]
        )
    if len(factors := list(_split(text, " · "))) > 1:
        return " · ".join(map(typeset, factors))
    base, *powers = _split(text.replace(" ^ ", "^"), "^")
    if len(powers) == 1 and not list(_split(powers[0], " "))[1:]:
        return f"{typeset(base)}<sup>{escape(_unbracketed(powers[0]))}</sup>"
    if found := re.fullmatch(r"([^()]*)\((.*)\)([^()]*)", text):
        return f"{typeset(found[1])}({typeset(found[2])}){typeset(found[3])}"
    return _INDEX.sub(lambda found: f"<sub>{found[1].replace('_', ' ')}</sub>", escape(text))
