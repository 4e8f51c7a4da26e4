"""PDF documents: WeasyPrint lays out the text, ReportLab draws the long annexes, and pypdf joins them.

All are PDF/A-2u. The annexes have no tags, so only a document without them is tagged and claims PDF/UA-1.
"""

import base64
import io
import re
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from contextvars import ContextVar
from functools import cache, lru_cache
from html import unescape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from django.template.loader import render_to_string
from django.utils.safestring import mark_safe

from baremo.core.context import setting
from baremo.core.errors import UserError
from baremo.core.output.fonts import FONT_FILES
from baremo.core.output.parts import Annex, Stamp

if TYPE_CHECKING:
    from baremo.core.output.long_tables import AnnexPages

_ASSETS = {f"asset:{name}": (path, "font/ttf") for name, path in FONT_FILES.items()} | {
    "asset:document.css": (Path(__file__).resolve().parents[2] / "static/baremo/document.css", "text/css")
}
_ANNEX_LINK = "annex:"
_INLINE_PNG = "data:image/png;base64,"
_MOST_TEXT_PAGES = 2000
_MOST_PAGES_READ, _LONGEST_TEXT_READ = 100, 400_000
_MARKUP = re.compile(r"<(style|svg)\b.*?</\1>|<[^>]*>", re.DOTALL)
_EMPHASIS = re.compile(r"</?(em|strong)>")
_transcripts: ContextVar[dict[bytes, str] | None] = ContextVar("transcripts", default=None)
_one_at_a_time = threading.RLock()  # Pango and ReportLab's fonts keep state that threads must not share.


@cache
def _weasyprint() -> Any:
    try:
        with redirect_stdout(io.StringIO()):
            import weasyprint
    except OSError as error:
        raise UserError(
            "No se pueden generar PDF porque falta la biblioteca Pango. En Debian y Ubuntu: "
            "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0"
        ) from error
    return weasyprint


def asset_fetcher() -> Any:
    """Serves our stylesheet and fonts by name, the logo that a page carries, and nothing else: no file, no network."""
    urls = _weasyprint().urls

    class AssetFetcher(urls.URLFetcher):  # type: ignore[name-defined]
        def fetch(self, url: str, headers: object = None) -> Any:
            if url.startswith(_INLINE_PNG):
                content = base64.b64decode(url.removeprefix(_INLINE_PNG))
                return urls.URLFetcherResponse(url, content, {"Content-Type": "image/png"})
            if url not in _ASSETS:
                raise ValueError(f"{url} is not an asset of ours")
            path, content_type = _ASSETS[url]
            return urls.URLFetcherResponse(url, path.read_bytes(), {"Content-Type": content_type})

    return AssetFetcher(allowed_protocols=())


@contextmanager
def transcripts() -> Iterator[dict[bytes, str]]:
    """The words of each PDF that is rendered meanwhile, by its content. The annexes' columns of figures stay out."""
    noted: dict[bytes, str] = {}
    with setting(_transcripts, noted):
        yield noted


def _transcribed(pdf: bytes, source: str, annexes: Sequence[Annex] = ()) -> bytes:
    if (noted := _transcripts.get()) is not None:
        rows = (row for annex in annexes for table in annex.tables for row in table.rows)
        phrases = dict.fromkeys(cell for row in rows for cell in row if isinstance(cell, str) and " " in cell)
        noted[pdf] = "\n".join([unescape(_MARKUP.sub("\n", _EMPHASIS.sub("", source))), *phrases])
    return pdf


@lru_cache(maxsize=16)
def text_of(path: Path) -> str:
    """The words of a stored PDF's first pages. A scan, a damaged file or one of another kind has none."""
    from pypdf import PdfReader

    pages: list[str] = []
    with suppress(Exception), path.open("rb") as file:  # pypdf fails in many ways on what it cannot read
        if b"%PDF-" in file.read(1024):
            pages += (page.extract_text() for page in PdfReader(file).pages[:_MOST_PAGES_READ])
    text = re.sub(r"(?<=[^\W\d])[-‐]\n", "", "\n".join(pages)[:_LONGEST_TEXT_READ])
    return text.replace("\0", "").encode(errors="replace").decode()


def _write(source: str, *, is_tagged: bool = False) -> tuple[bytes, int]:
    from baremo.core.output import archival

    weasyprint, options = _weasyprint(), {"pdf_variant": "pdf/a-2u", "pdf_tags": is_tagged}
    html = weasyprint.HTML(string=source, url_fetcher=asset_fetcher())
    document = html.render(font_config=weasyprint.text.fonts.FontConfiguration(), **options)
    pdf = document.write_pdf(finisher=archival.finish, **options)
    # PDF/A forbids the empty box, and which characters no installed font has is known only now.
    missing = {code: f"[U+{code:04X}]" for font in document.fonts.values() for code in font.missing}
    if (spelled := source.translate(missing)) != source:
        return _write(spelled, is_tagged=is_tagged)
    return pdf, len(document.pages)


def _shifted_counters(offsets: set[int]) -> str:
    """CSS cannot add, and the annexes' pages follow the text's: `counter(pages, plus-7)` prints pages + 7."""

    def style(offset: int) -> str:
        symbols = " ".join(f'"{page + offset}"' for page in range(1, _MOST_TEXT_PAGES + 1))
        return f"@counter-style plus-{offset} {{ system: fixed; symbols: {symbols} }}"

    return mark_safe("\n".join(map(style, sorted(offsets))))


def render_pdf(
    template: str,
    context: Mapping[str, Any],
    stamp: Stamp,
    annexes: Sequence[Annex] = (),
    progress: Callable[[float], None] = lambda done: None,
    compose: Callable[[str], str] = str,
) -> bytes:
    """The template also gets `stamp`, and with annexes `annex_entries`. `compose` has the last word on its HTML."""
    context = {**context, "stamp": stamp}
    with _one_at_a_time:
        if not annexes:
            source = compose(render_to_string(template, context))
            return _transcribed(_write(source, is_tagged=True)[0], source)
        from baremo.core.output.long_tables import AnnexPages

        drawn = AnnexPages(annexes)
        context["annex_entries"] = [
            {"title": annex.title, "offset": start + 1, "link": f"{_ANNEX_LINK}{start}"}
            for annex, start in zip(annexes, drawn.starts, strict=True)
        ]
        context["annex_pages"] = len(drawn.pages)
        context["counter_styles"] = _shifted_counters({len(drawn.pages), *(start + 1 for start in drawn.starts)})
        progress(0.1)
        source = compose(render_to_string(template, context))
        first, text_pages = _write(source)
        if text_pages > _MOST_TEXT_PAGES:
            raise UserError(f"El texto del documento pasa de {_MOST_TEXT_PAGES} páginas.")
        second = drawn.draw(stamp, text_pages, lambda done: progress(0.4 + 0.5 * done))
    return _transcribed(_join(first, second, annexes, drawn), source, annexes)


def _join(text: bytes, tables: bytes, annexes: Sequence[Annex], drawn: "AnnexPages") -> bytes:
    from pypdf import PdfWriter
    from pypdf.generic import ArrayObject, NameObject

    writer = PdfWriter(clone_from=io.BytesIO(text))
    offset = len(writer.pages)
    writer.append(io.BytesIO(tables), import_outline=False)
    for annex, start, bookmarks in zip(annexes, drawn.starts, drawn.bookmarks, strict=True):
        parent = writer.add_outline_item(title=annex.title, page_number=offset + start)
        for title, page in bookmarks:
            writer.add_outline_item(title=title, page_number=offset + page, parent=parent)
    for text_page in writer.pages[:offset]:
        for reference in text_page.annotations or ():
            link: Any = reference.get_object()
            if "/A" in link and (target := str(link["/A"].get("/URI", ""))).startswith(_ANNEX_LINK):
                destination = writer.pages[offset + int(target.removeprefix(_ANNEX_LINK))].indirect_reference
                del link["/A"]
                link[NameObject("/Dest")] = ArrayObject([destination, NameObject("/Fit")])
    writer.page_mode = "/UseOutlines"
    joined = io.BytesIO()
    writer.write(joined)
    return joined.getvalue()
