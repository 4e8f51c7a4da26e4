"""Built into every template."""

import uuid
from datetime import datetime
from typing import Any

from django import template
from django.template.defaulttags import CsrfTokenNode
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import mark_safe

from baremo.core import formatting

register = template.Library()
for _name in ("number", "euros", "signed_euros", "percent", "short_date", "long_date", "with_article", "listing"):
    register.filter(_name, getattr(formatting, _name))


@register.filter
def moment(value: datetime | None) -> str:
    return formatting.NOT_APPLICABLE if value is None else f"{timezone.localtime(value):%d/%m/%Y %H:%M:%S}"


@register.simple_tag(takes_context=True)
def form_tokens(context: Any) -> str:
    """The CSRF token, and the one that makes a form sent twice count once."""
    once = format_html('<input type="hidden" name="once" value="{}">', uuid.uuid4())
    return CsrfTokenNode().render(context) + once


@register.filter
def session_seconds(request: Any) -> str:
    from baremo.core.accounts.sessions import seconds_left  # the commands that render documents have no accounts

    return str(seconds_left(request))


@register.filter
def css_string(text: str) -> str:
    """Any text as a CSS string. Escaping every character leaves nothing that could end it."""
    return mark_safe('"' + "".join(f"\\{ord(character):06x}" for character in text) + '"')


@register.filter
def full_stop(text: str) -> str:
    """The one that a sentence ending in `text` needs: none after "S.A."."""
    return "" if text.endswith(".") else "."


@register.simple_tag(takes_context=True)
def scan_state(context: Any, file: Any) -> str:
    """A label for a file that the antivirus holds, and nothing for any other."""
    from baremo.core.scanning.gate import unclean  # the commands that render documents have no database

    page = context.render_context.dicts[0]  # one query for the whole page
    if "scans" not in page:
        page["scans"] = {scan.file_id: scan for scan in unclean()}
    if (scan := page["scans"].get(file.pk)) is None:
        return ""
    return format_html(
        ' <span class="tag {}">{}</span>', "bad" if scan.is_infected else "warn", scan.get_state_display()
    )


@register.simple_tag(takes_context=True)
def current_section(context: Any, menu: Any, crumbs: Any) -> str:
    """The menu entry under which a page stands: where its trail starts, or else the longest start of its address."""
    entries, path = [entry.url for entry in menu or ()], getattr(context.get("request"), "path", "")
    if path not in entries and crumbs and crumbs[0].url in entries:
        return str(crumbs[0].url)
    return max((url for url in entries if url != "/" and path.startswith(url)), key=len, default="")
