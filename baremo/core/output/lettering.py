"""Table cells as PDF text operators. ReportLab embeds the font, but is ten times slower at placing each string."""

from functools import cache, lru_cache

from reportlab import rl_config
from reportlab.pdfbase.pdfmetrics import getFont, registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from baremo.core.output.fonts import FONT_FILES


@cache
def register_fonts() -> None:
    rl_config.useA85 = 0  # it only makes streams a quarter longer, slowly
    for name in ("sans", "sans-bold"):
        registerFont(TTFont(name, FONT_FILES[name]))


def drawable(text: str) -> str:
    """PDF/A forbids the empty box that stands for a character which the font lacks."""
    glyphs = getFont("sans").face.charToGlyph
    return "".join(character if glyphs.get(ord(character)) else "?" for character in text)


class _Widths(dict[str, float]):
    def __init__(self, font: str) -> None:
        self.font = getFont(font)

    def __missing__(self, character: str) -> float:
        self[character] = width = float(self.font.stringWidth(drawable(character), 1))
        return width


_widths = cache(_Widths)


@lru_cache(maxsize=4096)
def width_of(text: str, font: str, size: float) -> float:
    return size * sum(map(_widths(font).__getitem__, text))


class Lettering(dict[int, str]):
    """One font in one document: for `str.translate`, each character as it is written inside `(…) Tj`."""

    def __init__(self, canvas: Canvas, font: str, size: float) -> None:
        self._font, self._document, self._size = getFont(font), canvas._doc, size
        self.select = self._select(0)

    def _select(self, subset: int) -> str:
        self._font.splitString(" ", self._document)  # the font joins the document on its first use
        return f"{self._font.getSubsetInternalName(subset, self._document)} {self._size} Tf"

    def __missing__(self, code: int) -> str:
        """A font is embedded 256 characters at a time. One beyond the first 256 changes subset, and back."""
        [(subset, (byte,))] = self._font.splitString(drawable(chr(code)), self._document)
        literal = chr(byte) if 32 <= byte < 127 and byte not in b"()\\" else f"\\{byte:03o}"
        if subset:
            literal = f") Tj {self._select(subset)} ({literal}) Tj {self.select} ("
        self[code] = literal
        return literal
