"""Every route, as every kind of user, on an expediente in which REE has something of everything."""

from types import SimpleNamespace

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import get_resolver, reverse

from baremo.allegations.services import drafting, filing
from baremo.cases.models import State
from baremo.core.middleware import AccessMiddleware
from baremo.core.uploads import services as uploads
from baremo.remuneration.transmission.models import Study
from baremo.remuneration.transmission.selectors.assessment import citable
from baremo.remuneration.transmission.services import decisions, studies
from tests.desk import INVENTORIES, stored
from tests.support import body

OFFICER = {"officer"}
STAFF = {"officer", "approver", "admin"}
OWNER = STAFF | {"ree"}
PARTIES = OWNER | {"ufd"}
USERS = PARTIES | {"citizen"}
EVERYONE = USERS | {"visitor"}
SECRETS = ("Robledal", "Retama", "R-1", "142.017", "2.468", "secreto")


def expectations(desk):
    """By route: its arguments, and who gets past the door."""
    case = desk.case_in(State.HEARING)
    upload = desk.send_inventory("REE", INVENTORIES["REE"] + "R-5,Robledal,TI-090P,1900,,1,\n")
    uploads.attach(desk.ree, upload, [("acta", stored("secreto"))])
    point = desk.draft(case, desk.ree, ("R-1", "unidades", "7"), text="[INICIO CONFIDENCIAL]secreto[FIN CONFIDENCIAL]")
    drafting.add_evidence(desk.ree, point.allegation, [stored("secreto")], True)
    filing.file_allegation(desk.ree, point.allegation)
    decisions.decide(
        desk.officer, case, list(point.claims.all()), decisions.Action.ACCEPT, "secreto", cited=citable(case)[0]
    )
    studies.start_study(desk.officer, case.proposal, Study.Kind.PROJECTION)
    c, k, u, a, p = case.pk, case.proposal_id, upload.pk, point.allegation_id, point.pk
    amendment, notification = case.amendments.get(), case.notifications.get(party__key="REE").pk
    filer = {"officer", "ree"}

    def each(namespace, names, arguments, allowed):
        return {f"{namespace}:{name}": (arguments, allowed) for name in names.split()}

    return case, {
        **each("core", "health", [], EVERYONE),
        **each("core", "job", [upload.job_id], OWNER),
        **each("core", "retry", [upload.job_id], OFFICER),
        **each("core", "parameters", [], STAFF),
        **each("core", "parameter_set", [1], STAFF),
        **each("core", "uploads", [], PARTIES),
        **each("core", "upload upload_file upload_report upload_receipt", [u], OWNER),
        **each("core", "upload_attach", [u], filer),
        **each("core", "upload_attachment", [u, upload.attachments.get().pk], OWNER),
        **each("cases", "public verify", [], EVERYONE),
        **each("cases", "public_case", [c], EVERYONE),
        **each("cases", "home search", [], USERS),
        **each("cases", "parameter_draft parameter_preview", [], STAFF),
        **each("cases", "parameter_publish", [], {"approver", "admin"}),
        **each("cases", "parameter_discard", [], {"admin"}),
        **each("cases", "list mailbox", [], PARTIES),
        **each("cases", "open", [], OFFICER),
        **each("cases", "case timeline documents notifications", [c], PARTIES),
        **each("cases", "export wording", [c], STAFF),
        **each("cases", "assign calculate rectify extend add_document request", [c], OFFICER),
        **each("cases", "step", [c, "cerrar-audiencia"], OFFICER),
        **each("cases", "passage", [c, "objeto"], OFFICER),
        **each("cases", "draft", [k], {"officer", "approver"}),
        **each("cases", "verify_calculation", [k], STAFF),
        **each("cases", "document", [case.documents.filter(party__key="REE").first().pk], OWNER),
        **each("cases", "notification", [notification], OWNER),
        **each("cases", "open_notification", [notification], {"ree"}),
        **each("allegations", "mine", [], USERS),
        **each("allegations", "list", [c], PARTIES),
        **each("allegations", "start", [c], {"ree", "ufd", "citizen"}),
        **each("allegations", "paper", [c], OFFICER),
        **each("allegations", "allegation new_point add_evidence submit receipt remove", [a], OWNER),
        **each("allegations", "evidence", [a, point.allegation.evidence.get().pk], OWNER),
        **each("allegations", "edit_point claims_file", [p], OWNER),
        **each("allegations", "answer", [p], OFFICER),
        **each("transmission", "inventories", [], PARTIES),
        **each("transmission", "upload_inventory", [], {"officer", "ree", "ufd"}),
        **each("transmission", "template", ["sicore", 2020, "xlsx"], STAFF),
        **each("transmission", "admit", [c, u], OFFICER),
        **each("transmission", "data", [c, "empresas"], STAFF),
        **each("transmission", "add_row", [c, "empresas"], OFFICER),
        **each("transmission", "edit_row", [c, "empresas", 2], OFFICER),
        **each("transmission", "corrections cross_check", [c], STAFF),
        **each("transmission", "correct add", [c], OFFICER),
        **each("transmission", "withdraw", [c, amendment.pk], OFFICER),
        **each("transmission", "cited", [c, amendment.pk], STAFF),
        **each("transmission", "regroup", [c, "R-1"], OFFICER),
        **each("transmission", "calculation installations cautions compare plans", [k], PARTIES),
        **each("transmission", "inventory_changes", [2020], PARTIES),
        **each("transmission", "factors", [c], STAFF),
        **each("transmission", "adopt", [c, "theta"], OFFICER),
        **each("transmission", "studies", [k], STAFF),
        **each("transmission", "start_study", [k, Study.Kind.LATER_YEARS], STAFF),
        **each("transmission", "study", [Study.objects.get().pk], STAFF),
        **each("transmission", "installation", [k, "R-1"], OWNER),
        **each("transmission", "company", [k, "REE"], OWNER),
        **each("transmission", "pick_claims", [p], filer),
        **each("transmission", "assess_claims", [p], STAFF),
        **each("transmission", "undo", [p, amendment.decisions.get().pk], OFFICER),
        **each("demo", "published", [], set()),
    }


def test_every_route_as_every_user(desk, no_pdfs):
    _, expected = expectations(desk)
    routes = {
        f"{namespace}:{pattern.name}"
        for namespace, (_, resolver) in get_resolver().namespace_dict.items()
        if namespace != "admin"
        for pattern in resolver.url_patterns
    }
    assert set(expected) == routes
    admitted, leaks = {name: set() for name in expected}, []
    for role in sorted(EVERYONE):
        client = desk.client(getattr(desk, role, None))
        for name, (arguments, _) in expected.items():
            url = reverse(name, args=arguments)
            response = client.get(url)
            if response.status_code == 405:
                response = client.post(url, {"part": "borrador:"})
            if response.status_code not in (403, 404) and "/accounts/login/" not in response.get("Location", ""):
                admitted[name].add(role)
            if role not in OWNER:
                text = body(response).decode(errors="replace")
                leaks += [(role, name, secret) for secret in SECRETS if secret in text.replace("csrf", "")]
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
