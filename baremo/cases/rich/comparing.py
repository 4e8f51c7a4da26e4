"""What changed between two versions of a text, word by word."""

import re
from difflib import SequenceMatcher

from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

from baremo.cases.rich.markup import parsed, runs_of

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
