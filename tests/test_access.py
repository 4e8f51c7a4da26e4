"""Every route, as every kind of user. Each app says who may reach its routes in a `routes.py` among its tests."""

from importlib import import_module
from types import SimpleNamespace

import pytest
from django.core.exceptions import PermissionDenied
from django.db.models import F, Value
from django.db.models.functions import Concat

from baremo.cases.models import State
from baremo.core.accounts.sessions import ENROLMENT
from baremo.core.middleware import AccessMiddleware
from baremo.core.models import Party, User
from tests import walker
from tests.accounts.factor import enrol, having_proved_it
from tests.routes import EVERYONE, OWNER, STAFF
from tests.support import ROOT

GROUPS = [
    import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    for path in sorted(ROOT.glob("tests/*/**/routes.py"))
]
MARKUP = '"><u data-x>'


def test_every_route_belongs_to_a_group():
    assert {namespace for namespace, _ in walker.all_routes()} <= {name for each in GROUPS for name in each.NAMESPACES}


@pytest.mark.parametrize("group", GROUPS, ids=lambda group: group.NAMESPACES[0])
def test_every_route_as_every_user(desk, no_pdfs, settings, group):
    expected, secrets, token_for = group.expectations(desk)
    assert set(expected) == {name for namespace, name in walker.all_routes() if namespace in group.NAMESPACES}
    addresses = {name: walker.address(name, arguments) for name, (arguments, _) in expected.items()}
    Party.objects.update(name=Concat(F("name"), Value(MARKUP)))
    User.objects.update(last_name=MARKUP)
    settings.STAFF_NEED_SECOND_FACTOR = True

    without_factor = desk.client(desk.admin)
    led_to = {name: walker.ask(without_factor, "GET", url).get("Location") for name, url in addresses.items()}
    assert {name for name in addresses if led_to[name] != "/accounts/2fa/totp/activate/"} <= set(ENROLMENT)

    admitted, faults = {name: set() for name in expected}, []
    for role in sorted(EVERYONE):
        client = _client(desk, role, token_for)
        for name, url in addresses.items():
            answers = walker.answers(client, url)
            if not all(map(walker.is_refusal, answers)):
                admitted[name].add(role)
            kept_from_them = () if role in OWNER else secrets
            faults += [(role, name, fault) for answer in answers for fault in _faults(answer, kept_from_them)]
    for name, (_, allowed) in expected.items():
        faults += [(role, name, "is refused" if role in allowed else "gets in") for role in admitted[name] ^ allowed]
    assert not faults, "\n".join(map(" ".join, faults))


def _client(desk, role, token_for):
    user = getattr(desk, role, None)
    client = desk.client(user)
    if role in STAFF:
        enrol(user)
        having_proved_it(client, user)
    if user and token_for:
        client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {token_for(user)}"
    return client


def _faults(response, secrets):
    if secrets:
        text = walker.readable(response)
        yield from (f"leaks {secret}" for secret in secrets if secret in text)
    kind = response.get("Content-Type", "text/html").partition(";")[0]
    if kind == "text/html" and MARKUP.encode() in response.received:
        yield "prints a name as markup"
    is_page = kind in ("text/html", "text/plain", "text/javascript", "application/json") and not response.streaming
    if not (is_page or response.get("Content-Disposition", "").startswith("attachment")):
        yield "is a file, and not a download"
    if "no-store" not in response.get("Cache-Control", "") and not walker.is_refusal(response):
        yield "may be cached"
    if (
        "default-src 'none'" not in response["Content-Security-Policy"]
        or "unsafe" in response["Content-Security-Policy"]
    ):
        yield "loosens the Content-Security-Policy"


def test_filters_exports_and_search_stay_within_the_company(desk, no_pdfs):
    case = desk.case_in(State.ASSESSMENT)
    desk.correct(case, ("R-1", "unidades", "7"), ("U-1", "unidades", "2"))
    working, client = desk.calculate(case), desk.client(desk.ufd)
    assert client.get(working.get_absolute_url()).status_code == 404
    desk.advance(case, State.RESOLVED)
    base = case.approved.get_absolute_url()
    for url in (
        "/buscar/?q=-1",
        f"{base}instalaciones/?exportar=csv",
        f"{base}comparar/",
        f"{base}comparar/?exportar=csv",
    ):
        text = client.get(url).text
        assert ("U-1" in text, "R-1" in text, "REE" in text) == (True, False, False)
    assert "R-1" not in client.get(f"{base}instalaciones/?empresa=REE").text
    assert client.get(f"{base}comparar/?con={working.pk}").status_code == 404
    assert "Cálculo" not in client.get(f"/expedientes/{case.pk}/historial/").text


def test_a_view_that_names_no_audience_is_closed():
    request = SimpleNamespace(resolver_match=None, user=None)
    with pytest.raises(PermissionDenied):
        AccessMiddleware(lambda request: None).process_view(request, lambda request: None)


def test_pages_forbid_inline_and_foreign_code(desk):
    policy = desk.client().get("/accounts/login/")["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert {source for directive in policy.split("; ") for source in directive.split()[1:]} == {"'self'", "'none'"}
