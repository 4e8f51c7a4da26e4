"""Run in an instance: follows each role's links, and prints each route that it opened. A page that fails raises."""

import html
import re
from collections import Counter
from urllib.parse import urljoin, urlsplit

from django.conf import settings
from django.test import Client
from django.urls import resolve

from baremo.core.models import Instance, User
from baremo.core.output import pdf
from tests.stored.make import placeholder

VISITS = {"instructor": 3, "revisor": 1, "ree": 2}
"""How many addresses of each route each user opens. One that every kind of expediente has is opened for them all."""
OF_EVERY_CASE = ("cases:case", "cases:verify_calculation", "transmission:calculation", "settlements:settlement")


def browse():
    pdf._write = lambda source, **options: (placeholder(), 1)
    settings.DEMO_MODE = Instance.load().is_demo
    for username, most in VISITS.items():
        User.objects.filter(username=username).update(password="una")  # without one, «Mi cuenta» is refused
        client = Client(SERVER_NAME="localhost")
        client.force_login(User.objects.get(username=username))
        follow_links(client, most)


def follow_links(client, most):
    waiting, seen, visits = ["/"], set(), Counter()
    while waiting:
        address = waiting.pop(0)
        route = resolve(urlsplit(address).path).view_name
        kind = (route, "exportar" in address)
        if visits[kind] >= most and not (most > 2 and route in OF_EVERY_CASE):
            continue
        visits[kind] += 1
        response = client.get(address, follow=True)
        assert response.status_code == 200, f"{address} answers {response.status_code}"
        print(route)
        if not response.streaming and response["Content-Type"].startswith("text/html"):
            links = re.findall(r'<a [^>]*href="(/[^"?#]*|\?exportar=\w+)', html.unescape(response.text))
            found = {urljoin(address, link) for link in links if not link.startswith("/static/")} - seen
            waiting += sorted(found)
            seen |= found
