"""One source, several editions: who a document is for, at what stage, and with whose wording."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import Any

from django.utils.safestring import mark_safe

from baremo.cases.confidential import redact
from baremo.cases.models import Calculation, Case, TextVersion
from baremo.cases.rich.markup import PLACEHOLDER, from_plain
from baremo.core.formatting import with_article
from baremo.core.models import Instance, IssuingBody, Party
from baremo.core.output.parts import DEMONSTRATION, Stamp
from baremo.core.stamps import verification_line


class Stage(StrEnum):
    DRAFT = "borrador"
    PROPOSAL = "propuesta"
    RESOLUTION = "resolucion"


@dataclass(frozen=True)
class Audience:
    """The regulator sees everything, a party what is public and its own, and anyone else what is public."""

    is_regulator: bool = False
    party: Party | None = None

    def sees(self, party_key: str | None) -> bool:
        return self.is_regulator or (self.party is not None and self.party.key == party_key)

    def text(self, marked: str, owner_key: str | None = None) -> str:
        return marked if self.sees(owner_key) else redact(marked)

    @property
    def label(self) -> str:
        if self.party:
            return f"versión para {self.party.key}"
        return "versión completa" if self.is_regulator else "versión pública"

    @property
    def slug(self) -> str:
        return self.party.key if self.party else "completa" if self.is_regulator else "publica"


COMPLETE, PUBLIC = Audience(is_regulator=True), Audience()


@dataclass(frozen=True)
class Edition:
    stage: Stage
    audience: Audience
    issuer: IssuingBody
    case: Case | None = None
    calculation: Calculation | None = None
    wording: Mapping[str, str] = field(default_factory=dict)
    dated: date | None = None
    code: str = ""
    is_demo: bool = False
    texts: Mapping[str, TextVersion] = field(default_factory=dict)
    """The latest version of each text that has been written."""
    is_preview: bool = False
    """Only its text pages are wanted."""

    @classmethod
    def standalone(cls) -> "Edition":
        """A draft with no expediente, and no database."""
        return cls(Stage.DRAFT, COMPLETE, IssuingBody())

    @classmethod
    def of(
        cls,
        case: Case,
        calculation: Calculation,
        stage: Stage,
        audience: Audience,
        dated: date | None = None,
        code: str = "",
    ) -> "Edition":
        wording = dict(case.passages.values_list("key", "text"))
        issuer, is_demo = IssuingBody.load(), Instance.load().is_demo
        for post, name in case.session.items():
            setattr(issuer, post, name)
        return cls(stage, audience, issuer, case, calculation, wording, dated, code, is_demo, case.latest_texts())

    @property
    def is_approved(self) -> bool:
        return self.stage is Stage.RESOLUTION

    @property
    def reference(self) -> str:
        return f"Expediente {self.case.reference}" if self.case else "Sin expediente"

    def shows(self, table: str, party_key: str) -> bool:
        """Whether a party's rows appear in a table that the officer may have made public."""
        return self.audience.sees(party_key) or (self.case is not None and table in self.case.public_tables)

    def paragraphs(self, key: str, default: str, figures: Mapping[str, str]) -> list[str]:
        """A passage, with its placeholders filled from the calculation."""
        text = self.audience.text(self.wording.get(key) or default)
        figures = {"organismo": with_article(self.issuer.name), **figures}
        return paragraphs(PLACEHOLDER.sub(lambda found: figures.get(found[1], found[0]), text))

    def passages(self, defaults: Mapping[str, Any]) -> dict[str, list[str]]:
        """The paragraphs of each plain passage as markup, whose fields and marks are applied when it is composed."""
        texts = {key: self.wording.get(key) or passage.default for key, passage in defaults.items()}
        return {key: list(map(mark_safe, from_plain(text))) for key, text in texts.items()}

    @property
    def stamp(self) -> Stamp:
        marks = [] if self.is_approved else ["BORRADOR" if self.stage is Stage.DRAFT else "PROPUESTA"]
        footer = [self.audience.label[0].upper() + self.audience.label[1:]]
        footer += [] if self.audience == PUBLIC else ["Contiene información confidencial"]
        watermark = " · ".join(marks + ([DEMONSTRATION] if self.is_demo else []))
        return Stamp(self.issuer.name, self.reference, " · ".join(footer), watermark, verification_line(self.code))


def paragraphs(text: str) -> list[str]:
    return [paragraph.strip() for paragraph in re.split(r"\n\s*\n", text) if paragraph.strip()]
