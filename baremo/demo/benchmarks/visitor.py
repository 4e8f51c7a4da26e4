"""A signed-in user of a server on loopback, who reads pages and sends their forms as a browser would."""

import time
from collections.abc import Mapping
from re import findall
from urllib.request import ProxyHandler, Request, build_opener

from django.conf import settings
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

_PATIENCE_SECONDS = 120


class Visitor:
    def __init__(self, address: str, session: str) -> None:
        self.address, self.page = address, ""
        self.seconds: list[float] = []
        self._cookies = {settings.SESSION_COOKIE_NAME: session}
        self._opener = build_opener(ProxyHandler({}))

    def open(self, path: str, form: bytes | None = None) -> str:
        """Returns the path that it ends at. Any status but 200 raises."""
        cookies = "; ".join(map("=".join, self._cookies.items()))
        request = Request(self.address + path, form, {"Cookie": cookies, "Content-Type": MULTIPART_CONTENT})
        started = time.perf_counter()
        with self._opener.open(request, timeout=_PATIENCE_SECONDS) as response:
            self.page = response.read().decode()
        self.seconds.append(time.perf_counter() - started)
        for cookie in response.headers.get_all("Set-Cookie", ()):
            name, _, value = cookie.partition(";")[0].partition("=")
            self._cookies[name] = value
        return str(response.url).removeprefix(self.address)

    def send(self, path: str, fields: Mapping[str, object]) -> str:
        """Opens a form, and sends it with its hidden fields."""
        self.open(path)
        return self.submit(path, fields)

    def submit(self, path: str, fields: Mapping[str, object]) -> str:
        """Sends a form of the page that is open."""
        hidden = dict(findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', self.page))
        if (reached := self.open(path, encode_multipart(BOUNDARY, {**hidden, **fields}))) == path:
            raise ValueError(f"{path} no ha admitido el formulario")
        return reached
