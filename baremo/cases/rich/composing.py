"""Puts the officers' texts into the document that a procedure's template gives.

A template marks a numbered list with `data-list` (and `data-headed` if its clauses have headings), each clause with
`data-clause`, and each text that may be reworded with `data-text`. A clause with no such text is one itself, unless it
is `data-fixed`. Every section and every table gets a place for text before it and another after it.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from django.template.loader import render_to_string
from django.utils.text import slugify
from lxml import html as dom

from baremo.cases.confidential import REMOVED
from baremo.cases.editions import Edition, Stage
from baremo.cases.models import TextVersion
from baremo.cases.procedures import Layout
from baremo.cases.rich.fields import Fields
from baremo.cases.rich.markup import Element, cleaned, inner, parsed
from baremo.core.digests import digest_of
from baremo.core.errors import UserError
from baremo.core.formatting import ordinal
from baremo.core.output.parts import Annex, Stamp
from baremo.core.output.pdf import render_pdf
from baremo.core.output.typesetting import typeset

BEFORE, AFTER, ORDER, ADDED = "antes-", "tras-", "orden-", "-nuevo"
MISSING = "[no existe]"
_TEXT_HEADINGS = "//*[self::h2 or self::h3][not(ancestor::*[@data-clause or @data-closing or @class='cover'])]"


@dataclass
class Place:
    """Where a text is, or may be."""

    key: str
    label: str
    element: Element
    standard: str
    """What Baremo composes there."""
    version: TextVersion | None
    clause: Element = None

    @property
    def is_written(self) -> bool:
        return self.version is not None and not self.version.is_reset

    @property
    def html(self) -> str:
        return self.version.html if self.version and self.is_written else self.standard

    @property
    def basis(self) -> str:
        return digest_of(self.standard)

    @property
    def has_title(self) -> bool:
        return self.clause is not None and self.clause.get("data-clause") == self.key and self.is_headed

    @property
    def is_headed(self) -> bool:
        return self.clause is not None and "data-headed" in self.clause.getparent().attrib

    @property
    def title(self) -> str:
        return self.clause.get("data-title", "") if self.has_title else ""


class Composition:
    def __init__(self, source: str, edition: Edition, figures: dict[str, str] | None = None) -> None:
        """`figures` stand in for the fields where there is no sealed calculation."""
        self.edition, self._figures = edition, figures or {}
        self.root = dom.document_fromstring(source)
        self.fields = Fields(edition.calculation, edition.issuer)
        self.targets: dict[str, str] = {}
        """What a reference to each section, clause and table prints."""
        self.target_labels: dict[str, str] = {}
        self.faults: list[str] = []
        self._place_around_sections()
        self._place_around_tables()
        for numbered in self.root.xpath("//*[@data-list]"):
            self._arrange(numbered)
        self.places = {place.key: place for place in map(self._filled, self.root.xpath("//*[@data-text]"))}
        for numbered in self.root.xpath("//*[@data-list]"):
            self._number(numbered)
        for place in self.places.values():
            self.faults += (f"{place.label}: {fault}" for fault in self.resolve(place.element))
        self.resolve(self.root)

    @classmethod
    def of(cls, layout: Layout, edition: Edition) -> "Composition":
        return cls(render_to_string(layout.template, {"stamp": edition.stamp, **layout.context}), edition)

    def _written(self, key: str) -> TextVersion | None:
        version = self.edition.texts.get(key)
        return None if version is None or version.is_reset else version

    def _place_around_sections(self) -> None:
        number = 0
        for heading in self.root.xpath(_TEXT_HEADINGS):
            title = heading.text_content().strip()
            heading.set("id", key := heading.get("id") or slugify(title)[:60])
            self.targets[key], self.target_labels[key] = f"«{title}»", title
            if heading.tag == "h3" and heading.getparent().get("class") == "memoria":
                number += 1
                heading.text = f"{number}. {heading.text}"
                self.targets[key] = f"apartado {number}{heading.getparent().get('data-of', '')}"
            heading.addnext(_place(BEFORE + key, f"Al empezar «{title}»"))
            last = heading
            while (following := last.getnext()) is not None and not _ends(heading, following):
                last = following
            last.addnext(_place(AFTER + key, f"Al acabar «{title}»"))

    def _place_around_tables(self) -> None:
        seen: Counter[str] = Counter()
        for table in self.root.xpath("//*[@data-table]"):
            name, title = table.get("data-table"), table.get("data-title")
            seen[name] += 1
            key = f"tabla-{name}-{seen[name]}"
            numbered = re.match(r"Tabla \d+", title)
            self.targets[key], self.target_labels[key] = numbered[0].lower() if numbered else f"tabla «{title}»", title
            table.addprevious(_place(BEFORE + key, f"Antes de «{title}»"))
            table.addnext(_place(AFTER + key, f"Después de «{title}»"))

    def _arrange(self, numbered: Element) -> None:
        name = numbered.get("data-list")
        for key in self.edition.texts:
            if key.startswith(name + ADDED):
                numbered.append(dom.Element("div", {"data-clause": key}))
        clauses = {clause.get("data-clause"): clause for clause in numbered.xpath("*[@data-clause]")}
        order = list(clauses)
        if chosen := self._written(ORDER + name):
            order = [key for key in chosen.html.split() if key in clauses]
            for index, key in enumerate(clauses):  # one that has appeared since goes after the one before it
                if key not in order:
                    is_added = key.startswith(name + ADDED)
                    after = len(order) if is_added else (index and order.index(list(clauses)[index - 1]) + 1)
                    order.insert(after, key)
        for key in order:
            numbered.append(clause := clauses[key])
            if "data-fixed" not in clause.attrib and not clause.xpath(f".//*[@data-text='{key}']"):
                text = _place(key, "")
                text.extend(list(clause))
                clause.append(text)
            if version := self._written(key):
                clause.set("data-title", version.title)

    def _filled(self, element: Element) -> Place:
        key, clause = element.get("data-text"), next(iter(element.xpath("ancestor::*[@data-clause]")), None)
        standard = cleaned(inner(element)) if len(element) else ""
        place = Place(key, element.get("data-label", ""), element, standard, self.edition.texts.get(key), clause)
        if place.is_written:
            element.text = None
            element[:] = list(parsed(place.html)) if place.html else []
        return place

    def _number(self, numbered: Element) -> None:
        noun, count = numbered.get("data-noun"), 0
        for clause in numbered.xpath("*[@data-clause]"):
            key = clause.get("data-clause")
            is_shown = bool(clause.xpath(".//p | .//table"))
            count += is_shown
            name = f"{noun} {ordinal(count).lower()}" if is_shown else f"{noun} suprimido"
            label = ". ".join(filter(None, [name.capitalize(), clause.get("data-title")]))
            clause.set("data-label", label)
            if is_shown:
                clause.set("data-number", ordinal(count))
                self.targets[key], self.target_labels[key] = name, label
            for place in self.places.values():
                if place.clause is clause:
                    place.label = f"{label}: {place.label.lower()[:1]}{place.label[1:]}" if place.label else label

    def resolve(self, element: Element) -> list[str]:
        """Fills in fields and references, and takes out what the reader may not see. Returns what it could not find."""
        faults, audience = [], self.edition.audience
        for span in element.xpath(".//span[@data-ref][not(text())]"):
            span.text = self.targets.get(span.get("data-ref"), MISSING)
            if span.text == MISSING:
                faults.append("remite a un apartado o una tabla que ya no está en el documento.")
        for span in element.xpath(".//span[@data-field][not(text())]"):
            name = span.get("data-field")
            if figure := self.fields.get(name):
                span.text = figure.text if figure.owner is None or audience.sees(figure.owner) else REMOVED
                if figure.owner and span.text != REMOVED:
                    span.set("data-owner", figure.owner)
            else:
                span.text = self._figures.get(name, MISSING)
            if span.text == MISSING:
                faults.append(f"cita la cifra «{name}», que no está en el cálculo.")
        for span in element.xpath(".//span[@data-confidential]"):
            if not audience.sees(span.get("data-confidential") or None):
                span.text, span[:] = REMOVED, []
                del span.attrib["data-confidential"]
        return faults

    def orphans(self) -> Iterator[TextVersion]:
        """Texts whose section, table or clause is not in the document any more."""
        for key, version in self.edition.texts.items():
            if key not in self.places and not key.startswith(ORDER) and version.html and not version.is_reset:
                yield version

    def printed(self) -> str:
        """The final HTML. It leaves the composition of no further use."""
        if self.faults and self.edition.stage is not Stage.DRAFT:
            raise UserError(" ".join(self.faults))
        for formula in self.root.xpath("//*[@class='formula' or @class='step-formula']"):
            laid_out = parsed(typeset(" ".join(formula.text_content().split())))
            formula.text, formula[:] = laid_out.text, list(laid_out)
        for place in self.places.values():
            for table in place.element.iter("table"):
                table.set("class", "short")
        for clause in self.root.xpath("//*[@data-number]"):
            _print_number(clause)
        for heading in self.root.xpath("//h2[@data-optional]"):
            section = heading.getparent()
            if not section.xpath(".//p | .//table"):
                section.drop_tree()
        for wrapper in self.root.xpath("//div[@data-text or @data-table]"):  # the stylesheet relates neighbours
            wrapper.drop_tag()
        return dom.tostring(self.root, encoding="unicode", doctype="<!doctype html>")


def _place(key: str, label: str) -> Element:
    return dom.Element("div", {"data-text": key, "data-label": label})


def _ends(heading: Element, following: Element) -> bool:
    """Whether it starts the next section of that heading's rank, or of a higher one."""
    if "data-closing" in following.attrib or following.tag == "section":
        return True
    is_outer_place = following.get("data-text", "").startswith(AFTER) and heading.tag == "h3"
    return is_outer_place or following.tag in ("h2", heading.tag)


def heading_of(clause: Element) -> str:
    return f"{clause.get('data-number')}. {clause.get('data-title', '')}".strip()


def _print_number(clause: Element) -> None:
    is_headed = "data-headed" in clause.getparent().attrib
    number = dom.Element("h3" if is_headed else "strong")
    number.text = heading_of(clause)
    if is_headed:
        clause.insert(0, number)
    else:
        first = clause.xpath(".//*[self::p or self::table or self::ul or self::ol or self::blockquote]")[0]
        if first.tag != "p":
            clause.insert(0, first := dom.Element("p", {"class": "lead-in"}))
        number.tail, first.text = f" {first.text or ''}", None
        first.insert(0, number)


def render_edition(
    layout: Layout,
    edition: Edition,
    annexes: Sequence[Annex] = (),
    progress: Callable[[float], None] = lambda done: None,
) -> bytes:
    """An annex with no table is one line of the text, and takes no page."""
    context = {**layout.context, "brief_annexes": [annex for annex in annexes if not annex.tables]}
    stamp: Stamp = context.get("stamp", edition.stamp)
    if edition.is_preview:
        stamp = replace(stamp, footer=f"{stamp.footer} · Vista previa, sin anexos")

    def compose(source: str) -> str:
        return Composition(source, edition, context.get("figures")).printed()

    return render_pdf(layout.template, context, stamp, [annex for annex in annexes if annex.tables], progress, compose)
