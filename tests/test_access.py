"""Every route, as every kind of user."""

from types import SimpleNamespace

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import get_resolver, reverse

from baremo.cases.models import State
from baremo.core.middleware import AccessMiddleware
from tests.api import routes as api
from tests.deficit import routes as deficit
from tests.remuneration.losses import routes as losses
from tests.remuneration.transmission import routes as transmission
from tests.routes import EVERYONE, OWNER
from tests.settlements import routes as settlements
from tests.settlements.stranded import routes as stranded
from tests.support import body

GROUPS = (transmission, losses, deficit, settlements, stranded, api)


@pytest.mark.parametrize("group", GROUPS, ids=lambda group: group.NAMESPACES[0])
def test_every_route_as_every_user(desk, no_pdfs, group):
    assert {name for each in GROUPS for name in each.NAMESPACES} == set(get_resolver().namespace_dict) - {"admin"}
    expected, secrets, token_for = group.expectations(desk)
    routes = {
        f"{namespace}:{pattern.name}"
        for namespace, (_, resolver) in get_resolver().namespace_dict.items()
        if namespace in group.NAMESPACES
        for pattern in resolver.url_patterns
    }
    assert set(expected) == routes
    admitted, leaks = {name: set() for name in expected}, []
    for role in sorted(EVERYONE):
        user = getattr(desk, role, None)
        client = desk.client(user)
        if user and token_for:
            client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {token_for(user)}"
        for name, (arguments, _) in expected.items():
            url = reverse(name, args=arguments)
            response = client.get(url)
            if response.status_code == 405:
                response = client.post(url, {"part": "borrador:"})
            if response.status_code not in (401, 403, 404) and "/accounts/login/" not in response.get("Location", ""):
                admitted[name].add(role)
            if role not in OWNER:
                text = body(response).decode(errors="replace")
                leaks += [(role, name, secret) for secret in secrets if secret in text.replace("csrf", "")]
    assert admitted == {name: allowed for name, (_, allowed) in expected.items()}
    assert leaks == []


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
