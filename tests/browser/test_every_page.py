"""Each kind of page that the routes lead to, in Chromium: axe's serious findings, and whether it fits a phone.

With BAREMO_SCREENSHOTS naming a folder, it also leaves there a picture of each at both widths.
"""

import os
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.contrib.staticfiles import finders

from tests import walker
from tests.accounts.factor import having_proved_it
from tests.test_access import GROUPS

ROLES = ("visitor", "ree", "officer", "approver", "admin", "citizen", "ufd")
WIDTHS = (1280, 375)
VIOLATIONS = "axe.run({resultTypes: ['violations']}).then(results => results.violations)"


def pages_of(desk, group):
    """One for each different set of templates, as the first user who gets it."""
    expected = group.expectations(desk).expected
    clients = {role: desk.client(getattr(desk, role, None)) for role in ROLES}
    for role in ROLES[1:]:
        having_proved_it(clients[role], getattr(desk, role))
    pages = {}
    for name, (arguments, allowed) in expected.items():
        for role in [role for role in ROLES if role in allowed][:3]:
            response = walker.ask(clients[role], "GET", walker.address(name, arguments))
            if response.status_code == 200 and response["Content-Type"].startswith("text/html"):
                kind = frozenset(template.name for template in response.templates)
                pages.setdefault(kind, (f"{name}-{role}", response.received))
    return pages.values()


@pytest.mark.parametrize("group", GROUPS, ids=lambda group: group.NAMESPACES[0])
def test_every_kind_of_page_is_accessible_and_fits_a_phone(desk, no_pdfs, chromium, group):
    pages, tab, faults, shown = pages_of(desk, group), chromium.new_page(), [], {}

    axe = Axe().axe_script

    def serve(route):
        path = urlsplit(route.request.url).path
        if path == "/page":
            route.fulfill(body=shown["html"], content_type="text/html; charset=utf-8")
        elif path == "/axe.js":
            route.fulfill(body=axe, content_type="text/javascript; charset=utf-8")
        elif path.startswith("/static/"):
            route.fulfill(path=finders.find(path.removeprefix("/static/")))
        else:
            route.fulfill(status=204)

    tab.route("**", serve)
    for name, shown["html"] in pages:
        tab.goto("http://localhost/page")
        for width in WIDTHS:
            tab.set_viewport_size({"width": width, "height": 700})
            if tab.evaluate("document.documentElement.scrollWidth") > width:
                faults.append(f"{name} is wider than {width} px")
            if folder := os.environ.get("BAREMO_SCREENSHOTS"):
                tab.screenshot(path=Path(folder, str(width), f"{name.replace('/', '_')}.png"), full_page=True)
        tab.add_script_tag(url="/axe.js")
        for found in tab.evaluate(VIOLATIONS):
            if found["impact"] in ("serious", "critical"):
                faults.append(f"{name}: {found['id']}: {found['nodes'][0]['html'][:150]}")
    assert pages
    assert not faults, "\n".join(faults)
