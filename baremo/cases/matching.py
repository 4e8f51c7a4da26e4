"""Finding a text's words and figures in another, whatever their case, accents, punctuation or notation."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

from baremo.core.text import fold_all, tidy

RUN = 7
"""So many words in a row are a quotation. A shorter secret is looked for whole."""
_SHORTEST = 4
_WORD = re.compile(r"[^\W_]+")
_FIGURE = re.compile(
    r"(?<![\w/.,])(?<!\w-)(\d{1,3}(?:[. ]\d{3}(?!\d))+|\d{1,15})(?:[,.'](\d{1,12}))?(?![\d/]|[.,]\d|-\w)"
    r"\s?(%|por ciento|M€|mill[oó]n(?:es)?|k€|mil\b)?",
    re.IGNORECASE,
)
_SCALES = {"m€": 10**6, "millon": 10**6, "millón": 10**6, "millones": 10**6, "k€": 1000, "mil": 1000}
_YEARS = range(1900, 2101)

Words = tuple[str, ...]


def roundings_in(text: str) -> Iterator[tuple[Decimal, Decimal, str]]:
    """Each figure in thousands or millions with two digits or more, how far off it may be, and its spelling."""
    for found in _FIGURE.finditer(text):
        whole, decimals, scale = re.sub(r"\D", "", found[1]), found[2] or "", _SCALES.get((found[3] or "").lower())
        if scale and len((whole + decimals).strip("0")) > 1:
            yield Decimal(f"{whole}.{decimals}") * scale, Decimal(scale) / 2 / 10 ** len(decimals), found[0].strip()


def figures_in(text: str) -> Iterator[tuple[Decimal, str]]:
    """The figures that would give something away, each with its spelling. Small numbers and years would not."""
    for found in _FIGURE.finditer(text):
        whole, decimals, unit = re.sub(r"\D", "", found[1]), (found[2] or "").rstrip("0"), (found[3] or "").lower()
        value = Decimal(f"{whole}.{decimals}") * _SCALES.get(unit, 1)
        is_year = found[0].strip().isdigit() and int(whole) in _YEARS
        is_precise = bool(decimals) and len((whole + decimals).lstrip("0")) >= (2 if unit else 3)
        if is_precise or (value >= 1000 and not is_year):
            yield value, found[0].strip()
        if " " in found[1]:  # it may as well be several numbers
            for part in found[0].split():
                yield from figures_in(part)


class Text:
    def __init__(self, text: str) -> None:
        # Lines stay two spaces apart, so that the figures that end one and start the next are not read as one.
        self.text = "  ".join(filter(None, map(tidy, text.splitlines())))
        found = list(_WORD.finditer(self.text))
        self._spans = [word.span() for word in found]
        self.words: Words = tuple(fold_all([word[0] for word in found]))
        self.figures = dict(figures_in(self.text))

    def runs(self, length: int) -> Iterator[Words]:
        return zip(*(self.words[start:] for start in range(length)), strict=False)

    def telltales(self) -> set[Words]:
        """The runs of words that show this text to have been quoted."""
        if len(self.words) >= RUN:
            return set(self.runs(RUN))
        letters = sum(len(word) for word in self.words if not word.isdigit())
        is_figure = bool(self.figures) and len(self.words) < 5 and letters < 12
        return {self.words} if letters >= _SHORTEST and not is_figure else set()

    def quotations(self, sought: set[Words]) -> Iterator[tuple[Words, str]]:
        """Each stretch that is made of runs that are sought, with the first of them."""
        found = sorted(
            (start, start + length, run)
            for length in set(map(len, sought))
            for start, run in enumerate(self.runs(length))
            if run in sought
        )
        stretches: list[tuple[int, int, Words]] = []
        for start, end, run in found:
            if stretches and start < stretches[-1][1]:
                first, last, run = stretches.pop()
                start, end = first, max(end, last)
            stretches.append((start, end, run))
        for start, end, run in stretches:
            yield run, self.text[self._spans[start][0] : self._spans[end - 1][1]]


def present(sought: set[Words], texts: Iterable[Text]) -> set[Words]:
    lengths = set(map(len, sought))
    return {run for text in texts for length in lengths for run in text.runs(length) if run in sought}
