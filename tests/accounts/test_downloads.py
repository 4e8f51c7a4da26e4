import hashlib

import pytest

from baremo.api.services import issue_token
from baremo.cases.models import State
from baremo.cases.selectors import public_documents
from baremo.core import audit, downloads, locking, schedule
from baremo.core.errors import Busy
from baremo.core.models import Upload
from tests.desk import INVENTORIES
from tests.support import body

pytestmark = pytest.mark.slow


def test_confidential_downloads_are_recorded_and_public_ones_are_not(desk, no_pdfs):
    case = desk.case_in(State.HEARING)
    upload, own = Upload.objects.get(party__key="REE"), case.documents.filter(party__key="REE").first()
    company, original = desk.client(desk.ree), f"/envios/{upload.pk}/fichero/"
    export = f"{case.proposal.get_absolute_url()}instalaciones/?exportar=csv"
    for address in (original, export, public_documents().first().get_absolute_url()):
        assert body(company.get(address))
    assert desk.client(desk.ufd).get(original).status_code == 404
    by_program = f"/api/v1/documentos/{own.pk}"
    secret = issue_token(desk.officer, "Programa sintético")
    assert body(desk.client().get(by_program, headers={"Authorization": f"Bearer {secret}"}))
    schedule.tick()

    found = [(entry.actor, entry.data["address"]) for entry in downloads.recorded().reverse()]
    assert found == [(desk.ree, original), (desk.ree, export), (desk.officer, by_program)]
    digest = hashlib.sha256(INVENTORIES["REE"].encode()).hexdigest()
    page = desk.client(desk.approver).get("/descargas/", {"q": f"ree {digest}"})
    assert [download.name for _, download in page.context["rows"]] == ["datos.csv"]
    assert not list(audit.chain_faults())


def test_a_download_needs_no_lock_and_is_recorded_once_with_its_own_time(desk, monkeypatch, today):
    upload, company = desk.send_inventory("REE", INVENTORIES["REE"]), desk.client(desk.ree)

    def stuck(**how):
        raise Busy

    with monkeypatch.context() as patch:
        patch.setattr(locking, "limit_transaction", stuck)
        today(2020, 1, 10)
        assert body(company.get(f"/envios/{upload.pk}/fichero/")) == INVENTORIES["REE"].encode()
        assert "aún no figuran aquí: 1" in desk.client(desk.officer).get("/descargas/").text
    (note,) = downloads.waiting()
    left = note.path.read_bytes()
    today(2020, 1, 11)
    downloads.record_waiting()
    note.path.write_bytes(left)  # as if the process had died before removing it
    assert desk.client(desk.officer).get("/descargas/").text.count("10/01/2020 12:00:00") == 1
    assert downloads.waiting() == []
