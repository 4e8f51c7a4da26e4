"""The typefaces of every PDF. They come from packages, so a document looks the same on any machine."""

from pathlib import Path

import font_source_sans_pro
import font_source_serif_pro

_SANS = Path(font_source_sans_pro.__file__).parent / "files"
_SERIF = Path(font_source_serif_pro.__file__).parent / "files"
FONT_FILES = {
    "sans": _SANS / "SourceSansPro-Regular.ttf",
    "sans-bold": _SANS / "SourceSansPro-Semibold.ttf",
    "serif": _SERIF / "SourceSerifPro-Regular.ttf",
    "serif-bold": _SERIF / "SourceSerifPro-Semibold.ttf",
    "serif-italic": _SERIF / "SourceSerifPro-It.ttf",
}
