"""What changed between two versions of a text, word by word."""

import re
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from itertools import groupby

from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

from baremo.cases.matching import Text, present
from baremo.cases.rich.markup import paragraphs_of, parsed, runs_of, secrets_in, visible_text

_SIGNS = {"li": "•", "blockquote": "❝", "td": "|", "th": "|"}
_TOKEN = re.compile(r"‹[^›]*›|\n|[^\s‹]+|‹")


def _tokens(html: str) -> list[str]:
    """Its words, with whatever else a reader would notice written out between ‹ and ›."""
    text = []
    for paragraph in parsed(html).iter("p"):
        text.append(f"{_SIGNS.get(paragraph.getparent().tag, '')} ")
        was: list[str] = []
        for run in runs_of(paragraph):
            flags = {"nota": run.is_note, "negrita": run.is_bold, "cursiva": run.is_italic}
            flags |= {"índice": bool(run.script)}
            flags[f"confidencial {run.secret_of}".strip()] = run.secret_of is not None
            now = [name for name, is_on in flags.items() if is_on]
            text += [f"‹fin {name}›" for name in was if name not in now] + [
                f"‹{name}›" for name in now if name not in was
            ]
            text.append(f"‹{run.text or run.field or run.ref}›" if run.field or run.ref else run.text)
            was = now
        text += [*(f"‹fin {name}›" for name in was), "\n"]
    return _TOKEN.findall("".join(text))


def difference(before: str, after: str) -> SafeString:
    old, new, parts = _tokens(before), _tokens(after), []
    for change, start, end, new_start, new_end in SequenceMatcher(
        None, old, new, autojunk=len(old) > 3000
    ).get_opcodes():
        removed, added = " ".join(old[start:end]), " ".join(new[new_start:new_end])
        if change == "equal":
            parts.append(escape(added))
        else:
            parts += [
                format_html(tag, text) for tag, text in (("<del>{}</del>", removed), ("<ins>{}</ins>", added)) if text
            ]
    return mark_safe(" ".join(parts).replace("\n", "<br>"))


def _words(html: str) -> list[tuple[str, str | None]]:
    """Each with whose secret it is."""
    runs = (run for paragraph in paragraphs_of(html) for run in paragraph)
    return [(word, run.secret_of) for run in runs for word in re.findall(r"\w+", run.field or run.text)]


def _unmarked(before: str, after: str) -> Iterator[str]:
    """The words that stay where they were, and that more people may now read."""
    old, new = _words(before), _words(after)
    matcher = SequenceMatcher(None, [word for word, _ in old], [word for word, _ in new], autojunk=len(old) > 3000)
    for start, new_start, size in matcher.get_matching_blocks():
        pairs = zip(old[start : start + size], new[new_start : new_start + size], strict=True)
        for is_exposed, words in groupby(
            pairs, lambda pair: pair[0][1] is not None and pair[1][1] not in (pair[0][1], "")
        ):
            if is_exposed:
                yield " ".join(word for (word, _), _ in words)


def _copied(before: str, after: str, hidden: list[Text]) -> list[str]:
    """What has come into sight from a marked passage anywhere in the document."""
    was, now = Text(visible_text(before)), Text(visible_text(after))
    runs = {run for secret in hidden for run in secret.telltales()}
    quoted = [words for _, words in now.quotations(present(runs, [now]) - present(runs, [was]))]
    figures = {figure for secret in hidden for figure in secret.figures} - was.figures.keys()
    return quoted or [spelling for figure, spelling in now.figures.items() if figure in figures]


def lost_marks(before: str, after: str, document: Iterable[str]) -> Iterator[str]:
    """Warnings of what a change to one text uncovers. `document` has every text as it was."""
    hidden = [Text(passage) for html in document for passage, _ in secrets_in(html)]
    bare = list(_unmarked(before, after)) or _copied(before, after, hidden)
    for excerpt in bare:
        yield f"SE HA PERDIDO UNA MARCA DE CONFIDENCIALIDAD: «{excerpt}» quedaría a la vista."
    if not bare and len(list(secrets_in(after))) < len(list(secrets_in(before))):
        yield "FALTA ALGUNA MARCA DE CONFIDENCIALIDAD que tenía. Compruebe que lo que cubría se ha borrado."
