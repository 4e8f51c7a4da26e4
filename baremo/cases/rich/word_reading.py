"""An edited DOCX, back into texts, comments, and whatever stands outside them."""

import io
import re
import zipfile
from dataclasses import dataclass, field
from urllib.parse import unquote

import docx
import mammoth

from baremo.cases.rich.markup import Element, cleaned, inner, parsed
from baremo.cases.rich.word_writing import COPY, END, LINK, SECRET_STYLE
from baremo.core.errors import UserError

_MARKER = re.compile(r"\s*⟦([\w:-]+)⟧")
_TRACKED = re.compile(rb"<w:(ins|del|moveFrom|moveTo|rPrChange)[ >]")
_HIDDEN = re.compile(rb'<w:r[ >](?:(?!</w:r>).){0,600}<w:vanish(?: w:val="(?:1|true|on)")?/>', re.DOTALL)
_LARGEST_UNPACKED = 60 * 2**20
_DAMAGED = "No es un documento de Word (.docx), o está dañado. No se ha cambiado nada."
_STYLES = """
comment-reference => sup
p[style-name='Quote'] => blockquote > p:fresh
p[style-name='List Bullet'] => ul > li:fresh
p[style-name='List Number'] => ol > li:fresh
"""


@dataclass
class Reading:
    token: str = ""
    texts: dict[str, str] = field(default_factory=dict)
    figures: list[tuple[str, str]] = field(default_factory=list)
    """Each field's and reference's name, with the text that the file has for it."""
    markers: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The two lines around each text."""
    outside: list[str] = field(default_factory=list)
    comments: list[tuple[str, str]] = field(default_factory=list)
    """Each with the key of the text that it is on, if any."""


def read_word(content: bytes) -> Reading:
    try:
        _check_package(content)
        document = docx.Document(io.BytesIO(content))
        comments = {str(found.comment_id): f"{found.author}: {found.text}".strip(": ") for found in document.comments}
        owners = [style.name.removeprefix(SECRET_STYLE).strip() for style in document.styles if _is_secret(style.name)]
        secret = (
            f"r[style-name='{f'{SECRET_STYLE} {owner}'.strip()}'] => span.secret-{n}" for n, owner in enumerate(owners)
        )
        style_map = "\n".join([_STYLES, *secret])
        root = parsed(
            mammoth.convert_to_html(io.BytesIO(content), style_map=style_map, convert_image=lambda _: []).value
        )
    except UserError:
        raise
    except Exception as error:  # the libraries fail in many ways on a damaged file
        raise UserError(_DAMAGED) from error
    reading = Reading()
    for span in root.xpath("//span[starts-with(@class, 'secret-')]"):
        span.set("data-confidential", owners[int(span.get("class").removeprefix("secret-"))])
    _take_links(root, reading)
    _take_notes(root)
    _split(root, reading, comments)
    return reading


def _is_secret(name: str | None) -> bool:
    return bool(re.fullmatch(rf"{SECRET_STYLE}( [\w-]+)?", name or ""))


def _check_package(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        if sum(member.file_size for member in package.infolist()) > _LARGEST_UNPACKED:
            raise UserError("El documento es demasiado grande. Quite sus imágenes, que no se recogen.")
        parts = (
            name for name in package.namelist() if re.fullmatch(r"word/(document\d*|footnotes|endnotes)\.xml", name)
        )
        content = b"".join(map(package.read, parts))
        if _HIDDEN.search(content):
            raise UserError("Tiene texto oculto, que pasaría a verse. Bórrelo o muéstrelo, y súbalo de nuevo.")
        if _TRACKED.search(content):
            raise UserError(
                "Tiene cambios controlados sin resolver. Acéptelos o recházelos, guárdelo y súbalo de nuevo."
            )


def _take_links(root: Element, reading: Reading) -> None:
    for link in root.xpath(f"//a[starts-with(@href, '{LINK}')]"):
        kind, name, owner, *_ = [*map(unquote, link.get("href").removeprefix(LINK).split("/")), "", ""]
        if kind not in ("field", "ref"):
            continue
        for call in reversed(link.xpath(".//sup[.//a]")):  # LibreOffice draws into a link the call that follows it
            call.tail, link.tail = link.tail, None
            link.addnext(call)
        if not link.text_content().strip():  # what is left of one that a comment's call split
            continue
        reading.figures.append((name, link.text_content()))
        marked = link.xpath(".//*[@data-confidential]/@data-confidential") or ([owner[:-1]] if owner else [])
        emphasis = [tag for tag in ("strong", "em") if link.xpath(f".//{tag}")]
        link.tag, link.text, link[:] = "span", None, []
        link.attrib.clear()
        holder = link
        for tag in emphasis:
            holder.append(link.makeelement(tag))
            holder = holder[0]
        holder.append(link.makeelement("span", {f"data-{kind}": name}))
        if marked:
            link.set("data-confidential", marked[0])


def _take_notes(root: Element) -> None:
    notes = {note.get("id"): note for note in root.xpath("ol/li[contains(@id, 'note-')]")}
    for listing in {note.getparent() for note in notes.values()}:
        listing.drop_tree()
    for note in notes.values():
        for back in note.xpath(".//a[contains(@href, 'note-ref-')]"):
            back.drop_tree()
    for call in root.xpath("//a[contains(@id, 'note-ref-')]"):
        note = notes.get(call.get("href", "").removeprefix("#"))
        lines = [re.sub(r"^\s+|\s+$", "", inner(part)) for part in ([] if note is None else note.iter("p"))]
        content = parsed(f"<span>{'<br>'.join(lines)}</span>")[0]
        call.tag, call.text, call[:] = "span", content.text, list(content)
        call.attrib.clear()
        call.set("data-footnote", "")
        if call.getparent().tag == "sup":
            call.getparent().drop_tag()


def _split(root: Element, reading: Reading, comments: dict[str, str]) -> None:
    key = ""
    held: list[Element] = []
    for block in list(root):
        found = _MARKER.match(block.text_content()) if block.tag != "table" else None
        for call in block.xpath(".//a[starts-with(@id, 'comment-ref-')]"):
            about = found[1] if found and found[1] != END and not found[1].startswith(COPY) else key
            reading.comments.append((about, comments.get(call.get("id").removeprefix("comment-ref-"), "")))
            call.drop_tree()
        if found and found[1].startswith(COPY):
            reading.token = found[1].removeprefix(COPY)
        elif (found and (found[1] == END) != bool(key)) or (found and found[1] in reading.texts):
            near = key or next(reversed(reading.texts), found[1])
            raise UserError(f"Falta o sobra una marca gris después de ⟦{near}⟧. Repóngala, y súbalo de nuevo.")
        elif found and key:
            reading.markers[key] += (" ".join(block.text_content().split()),)
            reading.texts[key], key, held = _stored(key, held), "", []
        elif found:
            key = found[1]
            reading.markers[key] = (" ".join(block.text_content().split()),)
        elif key:
            held.append(block)
        elif block.tag != "dl":
            rows = block.xpath(".//tr") or [block]
            lines = (" | ".join(cell.text_content().strip() for cell in row.xpath("td | th") or [row]) for row in rows)
            reading.outside += filter(None, (" ".join(line.split()) for line in lines))
    if key:
        raise UserError(f"Falta la marca ⟦{END}⟧ de ⟦{key}⟧. Repóngala, y súbalo de nuevo.")


def _stored(key: str, blocks: list[Element]) -> str:
    holder = parsed("")
    holder[:] = blocks
    for heading in holder.xpath(".//h1 | .//h2 | .//h3 | .//h4 | .//h5 | .//h6"):
        heading.tag = "p"
    try:
        return cleaned(inner(holder))
    except UserError as error:
        raise UserError(f"En ⟦{key}⟧: {error}") from error
