"""The stored form of a text: HTML from a short allow-list, written in one way only.

Blocks are paragraphs, quotations, lists and tables. Within a paragraph there are emphasis, indices, and a `span` with
one of `data-field` or `data-ref` (empty until it is composed), `data-footnote`, or `data-confidential` (whose value is
the key of the party that may read it, if any).
"""

import re
from collections.abc import Callable, Iterable, Iterator
from html import escape
from itertools import groupby
from typing import Any, NamedTuple

import nh3
from lxml import html as dom

from baremo.cases.confidential import END, START, check_marks, pieces_of
from baremo.core.errors import UserError

Element = Any
PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
TYPED_AMOUNT = re.compile(
    r"\d[\d.,]*\s*(€|%|[kM]€|euros?\b|mill[oó]n(es)?|mil(es)?\b|por ciento)|\d{1,3}(\.\d{3})+\b(,\d+)?|\d+,\d+|\d{6,}"
)
_CONTAINERS = {"blockquote": "", "li": "", "td": "", "th": "", "ul": "li", "ol": "li", "tr": "td th", "table": "tr"}
"""With the children that each may have, where these are not blocks."""
_BLOCKS = {"p", "blockquote", "ul", "ol", "table"}
_TAGS = {*_CONTAINERS, "p", "br", "em", "strong", "sub", "sup", "span"}
_ATTRIBUTES = {"span": {"data-field", "data-ref", "data-footnote", "data-confidential"}}
_ATTRIBUTES |= {cell: {"colspan", "rowspan"} for cell in ("td", "th")}
_DROPPED = {"script", "style", "s", "strike", "del"}
"""With their content: what is struck out was meant to go."""
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff⟦⟧]")
_DEEPEST, _WIDEST = 12, 20


class Run(NamedTuple):
    """A stretch of a paragraph that is all alike."""

    text: str = ""
    field: str = ""
    ref: str = ""
    is_bold: bool = False
    is_italic: bool = False
    secret_of: str | None = None
    """None if it is public, and empty if only the regulator may read it."""
    is_note: bool = False
    script: str = ""
    """Empty, `sub` or `sup`."""


def parsed(html: str) -> Element:
    return dom.fragment_fromstring(html or "<p></p>", create_parent="div")


def inner(element: Element) -> str:
    return escape(element.text or "") + "".join(dom.tostring(child, encoding="unicode") for child in element)


def runs_of(element: Element, like: Run | None = None) -> Iterator[Run]:
    like = like or Run()
    if element.tag == "br":
        yield like._replace(text="\n")
        return
    like = like._replace(
        is_bold=like.is_bold or element.tag == "strong",
        is_italic=like.is_italic or element.tag == "em",
        secret_of=element.get("data-confidential") if like.secret_of is None else like.secret_of,
        script=element.tag if element.tag in ("sub", "sup") else like.script,
        is_note=like.is_note or "data-footnote" in element.attrib,
    )
    if element.get("data-field") or element.get("data-ref"):
        yield like._replace(
            text=element.text_content(), field=element.get("data-field", ""), ref=element.get("data-ref", "")
        )
        return
    for child in (None, *element):
        if child is not None:
            yield from runs_of(child, like)
        if text := element.text if child is None else child.tail:
            yield like._replace(text=re.sub(r"[ \t\r\n]+", " ", text))


_WRAPPERS: list[Callable[[Run], tuple[str, str]]] = [
    lambda run: ('<span data-footnote="">', "</span>") if run.is_note else ("", ""),
    lambda run: (
        ("", "") if run.secret_of is None else (f'<span data-confidential="{escape(run.secret_of)}">', "</span>")
    ),
    lambda run: ("<strong>", "</strong>") if run.is_bold else ("", ""),
    lambda run: ("<em>", "</em>") if run.is_italic else ("", ""),
    lambda run: (f"<{run.script}>", f"</{run.script}>") if run.script else ("", ""),
]


def written(runs: Iterable[Run], depth: int = 0) -> str:
    if depth == len(_WRAPPERS):
        return re.sub(" +", " ", "".join(map(_leaf, runs)))
    return "".join(f"{tags[0]}{written(alike, depth + 1)}{tags[1]}" for tags, alike in groupby(runs, _WRAPPERS[depth]))


def _leaf(run: Run) -> str:
    if run.field or run.ref:
        return f'<span data-{"field" if run.field else "ref"}="{escape(run.field or run.ref)}"></span>'
    return escape(run.text, quote=False).replace("\n", "<br>")


def _paragraph(element: Element) -> str:
    runs = list(_with_typed_marks(runs_of(element)))
    for end, strip in ((0, str.lstrip), (-1, str.rstrip)):
        while runs and not (runs[end].field or runs[end].ref or strip(runs[end].text)):
            del runs[end]
        if runs:
            runs[end] = runs[end]._replace(text=strip(runs[end].text))
    return f"<p>{written(runs)}</p>" if runs else ""


def _with_typed_marks(runs: Iterable[Run]) -> Iterator[Run]:
    """Marks that were typed out, as in a plain text, count as well."""
    is_open = False
    for run in runs:
        for index, piece in enumerate([run.text] if run.field or run.ref else pieces_of(run.text)):
            if index % 2:
                if is_open == (piece.lower() == "inicio"):
                    raise UserError(f"Cada {START} debe cerrarse con un {END} en su mismo párrafo.")
                is_open = not is_open
            elif piece or run.field or run.ref:
                yield run._replace(text=piece, secret_of=run.secret_of or "" if is_open else run.secret_of)
    if is_open:
        raise UserError(f"Cada {START} debe cerrarse con un {END} en su mismo párrafo.")


def _blocks(parent: Element, depth: int = 0) -> str:
    if depth > _DEEPEST:
        raise UserError("El texto tiene demasiadas listas o tablas, unas dentro de otras.")
    parts, loose = [], dom.Element("p")
    loose.text = parent.text
    for child in list(parent):
        if child.tag not in _BLOCKS:
            loose.append(child)
            continue
        parts += [_paragraph(loose), _paragraph(child) if child.tag == "p" else _container(child, depth)]
        loose = dom.Element("p")
        loose.text = child.tail
    return "".join([*parts, _paragraph(loose)])


def _unmerge(table: Element) -> None:
    """A merged cell keeps its text, and leaves empty the others that it covered, so that no column moves."""
    rows = table.findall("tr")
    for column in range(_WIDEST):
        for index, row in enumerate(rows):
            if column < len(row):
                cell = row[column]
                across, down = (cell.attrib.pop(name, "") for name in ("colspan", "rowspan"))
                if across.isdecimal() and int(across[:3]) > 1:
                    cell.addnext(dom.Element(cell.tag, {"colspan": str(int(across[:3]) - 1), "rowspan": down}))
                for below in rows[index + 1 : index + int(down[:3])] if down.isdecimal() else ():
                    below.insert(column, dom.Element("td"))


def _container(element: Element, depth: int) -> str:
    if element.tag == "table":
        _unmerge(element)
    if allowed := _CONTAINERS[element.tag].split():
        content = "".join(_container(child, depth) for child in element if child.tag in allowed)
    else:
        content = _blocks(element, depth + 1) or ("<p></p>" if element.tag in ("td", "th") else "")
    return f"<{element.tag}>{content}</{element.tag}>" if content else ""


def cleaned(html: str) -> str:
    """Any HTML, as it is stored."""
    safe = nh3.clean(_UNPRINTABLE.sub("", html), tags=_TAGS, attributes=_ATTRIBUTES, clean_content_tags=_DROPPED)
    stored = _blocks(parsed(_UNPRINTABLE.sub("", safe)))
    check_marks(visible_text(stored, hidden=" "))
    return stored


def from_plain(text: str) -> list[str]:
    """The paragraphs of a plain passage, with its placeholders as fields and its marks as spans."""
    try:
        check_marks(text)
        pieces = pieces_of(text)[::2]
    except UserError:  # marks that do not pair up hide all of it
        pieces = ["", " ".join(pieces_of(text)[::2])]
    paragraphs: list[list[Run]] = [[]]
    for index, piece in enumerate(pieces):
        like = Run(secret_of="" if index % 2 else None)
        for number, part in enumerate(re.split(r"\n\s*\n", piece)):
            paragraphs += [[]] if number else []
            for place, word in enumerate(PLACEHOLDER.split(part)):
                paragraphs[-1].append(like._replace(field=word) if place % 2 else like._replace(text=word))
    return [f"<p>{written(runs)}</p>" for runs in paragraphs if any(run.field or run.text.strip() for run in runs)]


def paragraphs_of(html: str) -> list[list[Run]]:
    return [list(runs_of(paragraph)) for paragraph in parsed(html).iter("p")]


def visible_text(html: str, hidden: str = "\n") -> str:
    """What anyone reads of its own words, with the footnotes after their paragraph."""
    lines = ([run for run in runs if run.is_note is notes] for runs in paragraphs_of(html) for notes in (False, True))
    return "\n".join("".join(_words(run) if run.secret_of is None else hidden for run in line) for line in lines)


def secrets_in(html: str) -> Iterator[tuple[str, str]]:
    """Each confidential stretch, with the key of the party that may read it."""
    for runs in paragraphs_of(html):
        for owner, alike in groupby(runs, lambda run: run.secret_of):
            if owner is not None:
                yield "".join(map(_words, alike)), owner


def _words(run: Run) -> str:
    return " " if run.field or run.ref else run.text


def typed_amounts(html: str) -> list[str]:
    texts = ("".join(map(_words, runs)) for runs in paragraphs_of(html))
    return list(dict.fromkeys(found[0].strip() for text in texts for found in TYPED_AMOUNT.finditer(text)))


def names_in(html: str, kind: str) -> list[str]:
    """Those of its fields, or of its references."""
    return list(dict.fromkeys(name for runs in paragraphs_of(html) for run in runs if (name := getattr(run, kind))))
