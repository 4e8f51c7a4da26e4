"""Run in an instance: follows an officer's links, two of each kind, and prints each route that it could open."""

import html
import re
from collections import Counter

from django.test import Client
from django.urls import resolve

from baremo.core.models import User


def browse():
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.get(username="instructor"))
    waiting, seen, visits = ["/"], set(), Counter()
    while waiting:
        path = waiting.pop(0)
        route = resolve(path).view_name
        if visits[route] == 2:
            continue
        visits[route] += 1
        response = client.get(path)
        if response.status_code == 200:
            print(route)
        if not response.streaming and response["Content-Type"].startswith("text/html"):
            found = set(re.findall(r'<a [^>]*href="(/[^"?#]*)', html.unescape(response.text))) - seen
            waiting += sorted(link for link in found if not link.startswith("/static/"))
            seen |= found
