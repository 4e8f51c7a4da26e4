"""Tables of thousands of rows, drawn straight onto landscape pages. HTML layout is 40 times slower."""

import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate, pairwise

from reportlab.lib.pagesizes import A4, landscape
from reportlab.pdfgen.canvas import Canvas

from baremo.core.output.lettering import Lettering, drawable, register_fonts, width_of
from baremo.core.output.parts import Annex, Stamp
from baremo.core.output.tables import Table

WIDTH, HEIGHT = landscape(A4)
MARGIN, TOP, BOTTOM = 42, HEIGHT - 52, 46
SIZE, LEADING, PADDING = 7.2, 8.6, 2.2
INK, NAVY, GREY, STRIPE, BAND, WHITE = "#1b2430", "#17395c", "#5a6572", "#f3f5f8", "#e2e8ef", "#ffffff"

Lines = Sequence[str]
_Row = tuple[str, list[str], float]
"""Its style, its cells with their line breaks, and its height."""


def _wrap(text: str, width: float, font: str = "sans", size: float = SIZE) -> Lines:
    if "\n" not in text and (len(text) * size * 0.62 <= width or width_of(text, font, size) <= width):
        return (text,)
    lines = [""]
    for word in text.split():
        if width_of(joined := f"{lines[-1]} {word}".strip(), font, size) <= width:
            lines[-1] = joined
            continue
        if lines[-1]:
            lines.append("")
        for character in word:
            if width_of(lines[-1] + character, font, size) > width:
                lines.append("")
            lines[-1] += character
    return lines


@dataclass
class _Page:
    table: Table | None
    title: Lines = ()
    introduction: Lines = ()
    is_continuation: bool = False
    rows: list[_Row] = field(default_factory=list)

    @property
    def table_top(self) -> float:
        return TOP - 18 * len(self.title) - 12 * len(self.introduction) - (24 if self.title else 10)


class AnnexPages:
    """Paginates on creation, so that the contents page can cite pages before any is drawn."""

    def __init__(self, annexes: Sequence[Annex]) -> None:
        register_fonts()
        self.pages: list[_Page] = []
        self.starts: list[int] = []
        self.bookmarks: list[list[tuple[str, int]]] = []
        for annex in annexes:
            self.starts.append(len(self.pages))
            self.bookmarks.append([])
            title = _wrap(annex.title.upper(), WIDTH - 2 * MARGIN, "sans-bold", 12)
            introduction = _wrap(annex.introduction, WIDTH - 2 * MARGIN, size=9)
            if not annex.tables:
                self.pages.append(_Page(None, title, introduction))
            for index, table in enumerate(annex.tables):
                self.bookmarks[-1].append((table.title, len(self.pages)))
                self.pages += _paginate(_Page(table, title, introduction) if index == 0 else _Page(table), table)

    def draw(self, stamp: Stamp, pages_before: int, progress: Callable[[float], None]) -> bytes:
        buffer = io.BytesIO()
        canvas = Canvas(buffer, pagesize=(WIDTH, HEIGHT), initialFontName="sans", invariant=True)
        letterings = {font: Lettering(canvas, font, SIZE) for font in ("sans", "sans-bold")}
        for index, page in enumerate(self.pages):
            if index % 100 == 0:
                progress(index / len(self.pages))
            _draw_heading(canvas, page)
            if page.table:
                _draw_table(canvas, letterings, page, page.table)
            _draw_frame(canvas, stamp, f"Página {pages_before + index + 1} de {pages_before + len(self.pages)}")
            canvas.showPage()
        canvas.save()
        return buffer.getvalue()


def _widths(table: Table) -> list[float]:
    unit = (WIDTH - 2 * MARGIN) / sum(heading.width for heading in table.headings)
    return [heading.width * unit for heading in table.headings]


def _measured(style: str, cells: list[str]) -> _Row:
    breaks = max(cell.count("\n") for cell in cells) if "\n" in "".join(cells) else 0
    return style, cells, (breaks + 1) * LEADING + 2 * PADDING


def _header(table: Table) -> _Row:
    pairs = zip(table.headings, _widths(table), strict=True)
    return _measured("header", ["\n".join(_wrap(heading.label, width - 6, "sans-bold")) for heading, width in pairs])


def _paginate(page: _Page, table: Table) -> Iterator[_Page]:
    widths, header_height = _widths(table), _header(table)[2]
    room = page.table_top - header_height - BOTTOM
    for style, cells in table.shown_rows():
        lines = [
            text if heading.is_figure or style else "\n".join(_wrap(text, width - 6))
            for (heading, text), width in zip(cells, widths, strict=False)
        ]
        if style == "caption":
            lines = ["\n".join(_wrap(lines[0], WIDTH - 2 * MARGIN - 6, "sans-bold"))]
        row = _measured(style, lines)
        if row[2] > room and page.rows:
            yield page
            page = _Page(table, is_continuation=True)
            room = page.table_top - header_height - BOTTOM
        page.rows.append(row)
        room -= row[2]
    yield page


def _draw_heading(canvas: Canvas, page: _Page) -> None:
    y = TOP - 8
    for lines, font, size, leading, colour in (
        (page.title, "sans-bold", 12, 18, NAVY),
        (page.introduction, "sans", 9, 12, INK),
    ):
        canvas.setFillColor(colour)
        canvas.setFont(font, size)
        for line in lines:
            canvas.drawString(MARGIN, y, drawable(line))
            y -= leading


def _draw_table(canvas: Canvas, letterings: Mapping[str, Lettering], page: _Page, table: Table) -> None:
    y = page.table_top
    canvas.setFillColor(INK)
    canvas.setFont("sans-bold", 9)
    canvas.drawString(MARGIN, y + 5, drawable(table.title) + (" (continuación)" if page.is_continuation else ""))
    edges = pairwise(accumulate(_widths(table), initial=float(MARGIN)))
    columns = [
        (right - 3, True) if h.is_figure else (left + 3, False)
        for h, (left, right) in zip(table.headings, edges, strict=True)
    ]
    bands, text = [], []
    for index, (style, cells, height) in enumerate([_header(table), *page.rows]):
        if style or index % 2 == 0:
            colour = NAVY if style == "header" else BAND if style else STRIPE
            bands.append(f"{_fill(colour)} {MARGIN} {y - height:.2f} {WIDTH - 2 * MARGIN:.2f} {height:.2f} re f")
        font = "sans-bold" if style else "sans"
        lettering, top = letterings[font], y - PADDING - SIZE + 0.6
        text.append(f"{lettering.select} {_fill(WHITE if style == 'header' else INK)}")
        for (edge, at_right), cell in zip(columns, cells, strict=False):
            baseline = top
            for line in cell.split("\n") if cell else ():
                x = edge - width_of(line, font, SIZE) if at_right else edge
                text.append(f"1 0 0 1 {x:.2f} {baseline:.2f} Tm ({line.translate(lettering)}) Tj")
                baseline -= LEADING
        y -= height
    canvas.addLiteral("\n".join(["q", *bands, "BT", *text, "ET Q"]))


@cache
def _fill(colour: str) -> str:
    return " ".join(f"{part / 255:.4f}" for part in bytes.fromhex(colour[1:])) + " rg"


def _draw_frame(canvas: Canvas, stamp: Stamp, page_number: str) -> None:
    canvas.setFillColor(GREY)
    canvas.setFont("sans", 8)
    canvas.drawString(MARGIN, HEIGHT - 32, drawable(stamp.issuer))
    canvas.drawRightString(WIDTH - MARGIN, HEIGHT - 32, drawable(stamp.reference))
    canvas.drawString(MARGIN, 26, stamp.footer)
    canvas.drawRightString(WIDTH - MARGIN, 26, page_number)
    canvas.setFont("sans", 7)
    canvas.drawString(MARGIN, 16, stamp.verification)
    if stamp.watermark:
        canvas.translate(WIDTH / 2, HEIGHT / 2)
        canvas.rotate(25)
        canvas.setFillColor(NAVY, alpha=0.08)
        canvas.setFont("sans-bold", 52)
        canvas.drawCentredString(0, -18, stamp.watermark)
