"""A composed draft as a DOCX.

Each text stands between two marker paragraphs. Its fields and references are links to an address that leads nowhere,
and its confidential passages have a character style: these are what word processors keep best.
"""

import base64
import io
from collections.abc import Iterable
from itertools import groupby
from typing import Any
from urllib.parse import quote

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import XmlPart
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from baremo.cases.rich.composing import ADDED, Composition, heading_of
from baremo.cases.rich.markup import Element, Run, runs_of

LINK = "https://baremo.invalid/"
SECRET_STYLE, MARKER_STYLE, COPY, END = "Confidencial", "Marca de Baremo", "copia:", "fin"
_HEADINGS = {"h1": "Title", "h2": "Heading 1", "h3": "Heading 2", "h4": "Heading 3", "h5": "Heading 4"}
_INSIDE = {"blockquote": "Quote", "ul": "List Bullet", "ol": "List Number"}
_HELP = (
    "Escriba solo entre una marca gris y su fin, y no las borre. Lo azul son cifras y remisiones que pone Baremo. "
    f"Lo sombreado es confidencial: es el estilo «{SECRET_STYLE}». Acepte o rechace los cambios antes de subirlo."
)
_SEPARATORS = "".join(
    f'<w:footnote w:type="{kind}" w:id="{number}"><w:p><w:r><w:{kind}/></w:r></w:p></w:footnote>'
    for number, kind in ((-1, "separator"), (0, "continuationSeparator"))
)


def word_file(composition: Composition, token: str) -> bytes:
    writer = _Writer(composition)
    writer.marker(COPY + token, _HELP)
    writer.blocks(composition.root.body, writer.document)
    writer.document.save(content := io.BytesIO())
    return content.getvalue()


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


class _Writer:
    def __init__(self, composition: Composition) -> None:
        self._composition, self.document = composition, docx.Document()
        edition, section = composition.edition, self.document.sections[0]
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.left_margin = section.right_margin = Mm(22)
        section.header.paragraphs[0].text = f"{edition.issuer.name} · {edition.reference}"
        section.footer.paragraphs[0].text = f"Borrador · {edition.stamp.footer}"
        properties = self.document.core_properties
        properties.author, properties.title, properties.comments = edition.issuer.name, edition.reference, ""
        self._add_styles(edition.case.parties.values_list("key", flat=True) if edition.case else ())
        notes = parse_xml(f"<w:footnotes {nsdecls('w', 'r')}>{_SEPARATORS}</w:footnotes>")
        name, package = PackURI("/word/footnotes.xml"), self.document.part.package
        self._notes: Any = XmlPart(name, CONTENT_TYPE.WML_FOOTNOTES, notes, package)
        self.document.part.relate_to(self._notes, RELATIONSHIP_TYPE.FOOTNOTES)

    def _add_styles(self, parties: Iterable[str]) -> None:
        styles: Any = self.document.styles
        styles["Normal"].element.get_or_add_rPr().append(_element("lang", val="es-ES"))
        marker = styles.add_style(MARKER_STYLE, WD_STYLE_TYPE.PARAGRAPH)
        marker.font.size, marker.font.color.rgb = Pt(7), RGBColor(0x70, 0x70, 0x70)
        marker.next_paragraph_style, marker.paragraph_format.space_after = styles["Normal"], Pt(2)
        cell = styles.add_style("Celda", WD_STYLE_TYPE.PARAGRAPH)
        cell.font.size, cell.paragraph_format.space_after = Pt(8), Pt(0)
        styles.add_style("footnote text", WD_STYLE_TYPE.PARAGRAPH, builtin=True).font.size = Pt(9)
        styles.add_style("footnote reference", WD_STYLE_TYPE.CHARACTER, builtin=True).font.superscript = True
        self._secret_styles = {}
        for owner in ("", *parties):
            style = styles.add_style(f"{SECRET_STYLE} {owner}".strip(), WD_STYLE_TYPE.CHARACTER)
            style.element.get_or_add_rPr().append(_element("shd", val="clear", color="auto", fill="D9D9D9"))
            style.quick_style, self._secret_styles[owner] = True, style.style_id
        self._ids = {name: styles[name].style_id for name in ("footnote text", "footnote reference", "Celda")}

    def marker(self, key: str, label: str = "") -> None:
        self.document.add_paragraph(f"⟦{key}⟧ {label}".strip(), MARKER_STYLE)

    def blocks(self, parent: Element, target: Any, style: str | None = None) -> None:
        for element in parent:
            if not isinstance(element.tag, str) or element.get("class") in ("watermark", "contents"):
                continue
            if key := element.get("data-text"):
                self._text(key, element)
            elif element.tag == "table":
                self._table(element, target)
            elif element.tag == "figure":
                target.add_paragraph(f"[Gráfico: {element.findtext('figcaption')}]", "Caption")
            elif element.get("class") == "issuer":
                self._letterhead()
            elif element.tag == "p" or element.tag in _HEADINGS:
                if element.text_content().strip() != "Contenido":
                    self._runs(runs_of(element), target.add_paragraph(style=_HEADINGS.get(element.tag, style)))
            else:
                self._group(element, target, _INSIDE.get(element.tag, style))

    def _group(self, element: Element, target: Any, style: str | None) -> None:
        if element.get("data-number"):
            target.add_paragraph(
                heading_of(element), "Heading 2" if "data-headed" in element.getparent().attrib else "Heading 4"
            )
        written = len(target.paragraphs) if element.tag == "ol" else None
        self.blocks(element, target, style)
        if written is not None:
            self._restart_numbers(target.paragraphs[written:])
        if name := element.get("data-list"):
            self.marker(name + ADDED, f"Nuevo {element.get('data-noun')}: para añadirlo, escríbalo debajo")
            target.add_paragraph()
            self.marker(END)

    def _restart_numbers(self, items: list[Paragraph]) -> None:
        numbering: Any = self.document.part.numbering_part.element
        shared = numbering.num_having_numId(self.document.styles["List Number"].element.pPr.numPr.numId.val)
        own = numbering.add_num(shared.abstractNumId.val)
        own.add_lvlOverride(0).add_startOverride(1)
        for item in items:
            properties: Any = item._p.get_or_add_pPr().get_or_add_numPr()
            properties.get_or_add_ilvl().val, properties.get_or_add_numId().val = 0, own.numId

    def _letterhead(self) -> None:
        if logo := self._composition.edition.issuer.logo:
            self.document.add_picture(io.BytesIO(base64.b64decode(logo)), height=Mm(14))

    def _text(self, key: str, element: Element) -> None:
        """An empty place gets markers only at the end of a section, or they would outnumber the paragraphs."""
        if len(element) or (key.startswith("tras-") and not key.startswith("tras-tabla-")):
            self.marker(key, self._composition.places[key].label)
            self.blocks(element, self.document)
            if not len(element):
                self.document.add_paragraph()
            self.marker(END)

    def _table(self, element: Element, target: Any) -> None:
        if caption := element.findtext("caption"):
            target.add_paragraph(caption, "Caption")
        if not (rows := [row.xpath("td | th") for row in element.xpath("tr | */tr")]):
            return
        table = target.add_table(len(rows), max(map(len, rows)))
        table.style = self.document.styles["Table Grid"]
        for cells, row in zip(rows, table.rows, strict=True):
            if all(cell.tag == "th" for cell in cells):
                row._tr.get_or_add_trPr().append(_element("tblHeader"))
            drawn = row.cells
            if len(cells) == 1 and cells[0].get("colspan"):
                drawn[0].merge(drawn[-1])
            for cell, box in zip(cells, drawn, strict=False):
                for index, part in enumerate(cell.xpath(".//p") or [cell]):
                    paragraph = box.add_paragraph() if index else box.paragraphs[0]
                    paragraph._p.style = self._ids["Celda"]
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if cell.get("class") == "figure" else None
                    self._runs(runs_of(part), paragraph)
        target.add_paragraph()

    def _runs(self, runs: Iterable[Run], paragraph: Paragraph, part: Any = None) -> None:
        found = list(runs)
        if found:
            found[0] = found[0]._replace(text=found[0].text.lstrip())
        for is_note, alike in groupby(found, lambda run: run.is_note and part is None):
            if is_note:
                self._note(list(alike), paragraph)
            else:
                for run in alike:
                    self._run(run, paragraph, part or self.document.part)

    def _run(self, run: Run, paragraph: Paragraph, part: Any) -> None:
        written = paragraph.add_run(run.text)
        written.bold, written.italic = run.is_bold or None, run.is_italic or None
        if run.script:
            setattr(written.font, f"{'sub' if run.script == 'sub' else 'super'}script", True)
        if run.secret_of is not None:
            written._r.style = self._secret_styles.get(run.secret_of, self._secret_styles[""])
        if run.field or run.ref:
            written.font.color.rgb = RGBColor(0x12, 0x5A, 0x96)
            address = f"{LINK}{'field' if run.field else 'ref'}/{quote(run.field or run.ref, safe='')}"
            if run.secret_of is not None:  # a word processor may give a link a style of its own
                address += f"/{quote(run.secret_of, safe='')}-"
            link = _element("hyperlink")
            link.set(qn("r:id"), part.relate_to(address, RELATIONSHIP_TYPE.HYPERLINK, is_external=True))
            paragraph._p.append(link)
            link.append(written._r)

    def _note(self, runs: list[Run], paragraph: Paragraph) -> None:
        number = str(len(self._notes.element) - 1)
        self._notes.element.append(note := _element("footnote", id=number))
        note.append(_element("p"))
        text = Paragraph(note[0], self.document)
        text._p.style = self._ids["footnote text"]
        for holder, sign in ((paragraph, _element("footnoteReference", id=number)), (text, _element("footnoteRef"))):
            call = holder.add_run()._r
            call.style = self._ids["footnote reference"]
            call.append(sign)
        text.add_run(" ")
        self._runs(runs, text, self._notes)
