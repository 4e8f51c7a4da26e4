"""Asks for every route, and says what came back. No request leaves a trace for the next."""

import copy
import io
import re
import zipfile
from functools import cache

from django.db import transaction
from django.urls import URLResolver, get_resolver, reverse

from tests.support import body, pdf_text

_LOGINS = ("/accounts/login/", "/admin/login/")
_RANDOM = re.compile(r'csrfmiddlewaretoken" value="\w+|[0-9a-f-]{32,}')


def all_routes(resolver=None, namespace="", prefix=""):
    """The namespace and the name of each. One that has no name goes by its pattern."""
    for entry in (resolver or get_resolver()).url_patterns:
        pattern = f"{prefix}{entry.pattern}"
        if isinstance(entry, URLResolver):
            yield from all_routes(entry, ":".join(filter(None, [namespace, entry.namespace])), pattern)
        else:
            yield namespace.partition(":")[0], ":".join(filter(None, [namespace, entry.name or pattern]))


def address(name, arguments):
    return arguments[0] if "/" in name else reverse(name, args=arguments)


def ask(client, method, url):
    cookies = copy.deepcopy(client.cookies)
    with transaction.atomic():
        response = client.post(url, {"part": "borrador:"}) if method == "POST" else client.generic(method, url)
        response.received = body(response)
        transaction.set_rollback(True)
    client.cookies = cookies
    return response


def answers(client, url):
    """To the first method that the route takes, and then to whatever else it might show or do."""
    tried = [ask(client, method, url) for method in ("GET", "POST")]
    if all(response.status_code == 405 for response in tried):
        tried = [ask(client, method, url) for method in ("PUT", "PATCH", "DELETE")]
    taken = [response for response in tried if response.status_code != 405]
    offered = sorted(set(re.findall(rb"exportar=(\w+)", taken[0].received)))
    return taken + [ask(client, "GET", f"{url}?exportar={kind.decode()}") for kind in offered]


def is_refusal(response):
    return response.status_code in (401, 403, 404) or response.get("Location", "").startswith(_LOGINS)


def readable(response):
    return _RANDOM.sub("", f"{response.get('Content-Disposition', '')} {_text_of(response.received)}")


@cache
def _text_of(content):
    if content.startswith(b"%PDF-"):
        return pdf_text(content)
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return " ".join(f"{name} {_text_of(archive.read(name))}" for name in archive.namelist())
    return content.decode(errors="replace")
