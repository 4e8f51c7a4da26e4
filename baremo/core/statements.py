"""The accessibility statement (RD 1112/2018 art. 15) and the privacy notice (LO 3/2018 art. 11).

They are plain text: «#» starts a heading, «-» an item of a list, and square brackets hold what is still to be written.
"""

import re
from itertools import groupby

from django.conf import settings
from django.template.loader import render_to_string
from django.utils import timezone

from baremo.core import audit
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.models import IssuingBody, Statement, User

_BLANK = re.compile(r"\[[^\[\]]*\]")
_HALF_A_BLANK = re.compile(r".{0,30}[\[\]].{0,30}")
_MARKS = {"#": "heading", "-": "list"}


def our_draft(kind: str) -> str:
    return render_to_string(f"statements/{kind}.txt", {"body": IssuingBody.load(), "site": settings.SITE_URL}).strip()


def blanks(text: str) -> list[str]:
    return _BLANK.findall(text) + _HALF_A_BLANK.findall(_BLANK.sub("", text))


def blocks(text: str) -> list[tuple[str, list[str]]]:
    """Runs of headings, of items and of paragraphs, each with its lines."""
    lines = filter(None, map(str.strip, text.splitlines()))
    runs = groupby(lines, lambda line: _MARKS.get(line[0], "paragraphs"))
    return [(kind, [line.lstrip("#- ") for line in run]) for kind, run in runs]


@writes
def save_draft(user: User, kind: str, text: str) -> None:
    require(user.is_administrator)
    statement, _ = Statement.objects.update_or_create(kind=kind, defaults={"draft": text})
    audit.record(user, "statement.drafted", statement, f"Borrador: {statement}")


@writes
def publish(user: User, kind: str, text: str) -> None:
    """The audit log keeps each version, to show what people were told and when."""
    require(user.is_administrator)
    if left := blanks(text):
        raise UserError(
            f"No se ha publicado: quedan huecos entre corchetes ({len(left)}). El primero es «{left[0][:120]}». "
            "Rellénelos, o guarde el borrador."
        )
    published = {"draft": "", "text": text, "published_at": timezone.now()}
    statement, _ = Statement.objects.update_or_create(kind=kind, defaults=published)
    audit.record(user, "statement.published", statement, f"Se publica: {statement}", text=text)
