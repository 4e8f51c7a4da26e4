"""What an edition would tell its reader that the reader may not know."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from baremo.cases.confidential import REMOVED, marked_in, redact
from baremo.cases.editions import PUBLIC, Audience
from baremo.cases.matching import Text, present, roundings_in
from baremo.cases.models import Case, Document, FoundLeak, Release, Visibility
from baremo.cases.procedures import PROCEDURES, Secret, Writing, procedure_of
from baremo.cases.writings import lineage, writings_of
from baremo.core.digests import digest_of
from baremo.core.output.pdf import text_of

_SHOWN = 200
_TEMPLATES = Path(__file__).resolve().parents[1] / "templates"
_TAG = re.compile(r"{%.*?%}|{{.*?}}|<[^>]*>")
_PARTS_OF_DOCUMENTS = ("allegations", "document")


class Leak(NamedTuple):
    excerpt: str
    source: str
    audience: str
    place: str = "El texto que compone Baremo"
    url: str = ""

    @property
    def key(self) -> str:
        return digest_of(self.excerpt)[:16]

    def __str__(self) -> str:
        excerpt = self.excerpt if len(self.excerpt) <= _SHOWN else f"{self.excerpt[:_SHOWN]}…"
        return f"La {self.audience} revelaría «{excerpt}», que es confidencial ({self.source})."


@cache
def _standard_text() -> Text:
    """The fixed words of the documents' templates, which a brief may well repeat."""
    sources = {path: path.read_text(encoding="utf-8") for path in _TEMPLATES.rglob("*.html")}
    own = (
        source
        for path, source in sources.items()
        if "core/document.html" in source or "resolution" in path.parts or path.parent.name in _PARTS_OF_DOCUMENTS
    )
    defaults = (passage.default for procedure in PROCEDURES.values() for passage in procedure.passages.values())
    return Text("\n".join([*(_TAG.sub(" ", source) for source in own), *defaults]))


@lru_cache(maxsize=8)
def _issued_text(path: Path) -> Text:
    """The path is the file's digest, so what it holds never changes."""
    return Text(text_of(path))


class Secrets:
    """An expediente's marked passages and confidential filings, and the companies' figures that staff have typed."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.writings = [found for found in writings_of(case) if found.text]
        secrets = [
            Secret(found.label, passage, found.owner)
            for found in self.writings
            for passage in ([found.text] if found.is_filed and found.is_withheld else marked_in(found.text))
        ]
        self._data = list(self._typed_figures())
        self._secrets = [(secret, Text(secret.text)) for secret in (*self._data, *secrets)]

    def _typed_figures(self) -> Iterable[Secret]:
        """Only typed ones: a table's total may well equal one installation's figure, and must be printed."""
        typed = [Text(found.text) for found in self.writings if not found.is_filed]
        sought = {figure for text in typed for figure in text.figures}
        calculation = self.case.latest_calculation() if sought else None
        return procedure_of(self.case).confidential_figures(calculation, sought) if calculation else ()

    @cached_property
    def _public(self) -> list[Text]:
        """What was filed in the open, what has been released, and what anyone can already download."""
        filed = (redact(found.text) for found in self.writings if found.is_filed and not found.is_withheld)
        released = Release.objects.filter(case__in=lineage(self.case))
        texts = [Text(text) for text in (*filed, *released.values_list("excerpt", flat=True))]
        return [*texts, _standard_text(), *self._issued(visibility=Visibility.PUBLIC)]

    def _issued(self, **whose: object) -> Iterator[Text]:
        kinds = (Document.Kind.PROPOSAL, Document.Kind.RESOLUTION)
        issued = Document.objects.filter(
            case__in=lineage(self.case), kind__in=kinds, file__name__endswith=".pdf", **whose
        )
        return (_issued_text(document.file.path) for document in issued.select_related("file"))

    def _known_to(self, audience: Audience) -> list[Text]:
        if audience.party is None:
            return self._public
        own = [found.text for found in self.writings if found.is_filed and audience.sees(found.owner)]
        own += [secret.text for secret in self._data if audience.sees(secret.owner)]
        return [*self._public, *map(Text, own), *self._issued(party=audience.party)]

    def told_by(self, texts: Iterable[tuple[Writing | None, str]], audience: Audience) -> Iterator[Leak]:
        """Each text is as that audience reads it, and comes with the writing that it is, if it is one."""
        hidden = [(secret, text) for secret, text in self._secrets if not audience.sees(secret.owner)]
        if not hidden:
            return
        runs = {run: secret for secret, text in hidden for run in text.telltales()}
        figures = {figure: secret for secret, text in hidden for figure in text.figures}
        known: list[Text] | None = None
        for writing, shown in texts:
            text = Text(shown.replace(REMOVED, "\n"))
            for value, margin, spelling in roundings_in(text.text):
                text.figures |= {figure: spelling for figure in figures if abs(figure - value) <= margin}
            quoted, repeated = present(set(runs), [text]), figures.keys() & text.figures
            if not (quoted or repeated):
                continue
            known = self._known_to(audience) if known is None else known
            found = {words: runs[run] for run, words in text.quotations(quoted - present(quoted, known))}
            for figure in sorted(repeated.difference(*(other.figures for other in known))):
                if not any(text.figures[figure] in words for words in found):
                    found[text.figures[figure]] = figures[figure]
            place = (writing.label, writing.url) if writing else ()
            yield from (Leak(excerpt, secret.source, audience.label, *place) for excerpt, secret in found.items())

    def in_edition(self, text: str, audience: Audience) -> list[Leak]:
        return list(self.told_by([(None, text)], audience))

    def in_writings(self) -> list[Leak]:
        """What the editions would leak of the regulator's own texts, without rendering them."""
        own = [found for found in self.writings if not found.is_filed]
        leaks = list(self.told_by(((found, redact(found.text)) for found in own if not found.is_withheld), PUBLIC))
        for party in self.case.parties.filter(key__in={found.owner for found in own if found.owner}):
            whole = ((found, found.text) for found in own if found.owner == party.key)
            leaks += self.told_by(whole, Audience(party=party))
        return list({(leak.excerpt, leak.place): leak for leak in reversed(leaks)}.values())[::-1]


def open_leaks(case: Case) -> list[Leak]:
    """Those of the texts as they stand, and any other that the last rendering of this revision found."""
    leaks = Secrets(case).in_writings()
    seen = {leak.excerpt for leak in leaks} | set(case.releases.values_list("excerpt", flat=True))
    rendered = FoundLeak.objects.filter(case=case, revision=case.revision).order_by("-pk")
    others = {found.excerpt: Leak(found.excerpt, found.source, found.audience) for found in rendered}
    return [*leaks, *(leak for excerpt, leak in others.items() if excerpt not in seen)]
