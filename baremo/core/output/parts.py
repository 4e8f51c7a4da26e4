"""The parts of a PDF that are not its HTML."""

from collections.abc import Sequence
from dataclasses import dataclass

from baremo.core.output.tables import Table

DEMONSTRATION = "DEMOSTRACIÓN"


@dataclass(frozen=True)
class Stamp:
    """What every page carries."""

    issuer: str
    reference: str
    footer: str = ""
    watermark: str = ""
    verification: str = ""
    """The line that gives the verification code, and the address that checks it."""


@dataclass(frozen=True)
class Annex:
    """Landscape pages of long tables, after the HTML pages."""

    title: str
    introduction: str
    tables: Sequence[Table] = ()
