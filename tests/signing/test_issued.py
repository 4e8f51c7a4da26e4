"""What Baremo issues: archival, accessible, sealed, and traceable by its code."""

import base64
import hashlib
import io
import re
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from pyhanko.pdf_utils.reader import PdfFileReader
from pypdfium2 import PdfDocument

from baremo.cases import reviews
from baremo.cases.models import State
from baremo.cases.services import notifications, texts
from baremo.core import audit, integrity
from baremo.core.models import AuditEntry, AuditStamp, Imprint, IssuingBody, Upload
from baremo.core.output.parts import Annex
from baremo.core.output.pdf import render_pdf
from baremo.core.output.tables import Heading, Table
from baremo.core.signing import sealing, status, timestamps
from baremo.core.stamps import stamp_of
from tests.signing import judges, pki
from tests.support import body, tamper

AWKWARD = "Ørsted θ ≥ 漢 \U0001f600 \U00013000"
LOGO = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg=="
WRITTEN = (
    "<h4>Un subtítulo</h4><p>Un texto.<span data-footnote>Una nota.</span></p><ul><li><p>Un punto</p></li></ul>"
    "<table><tr><th><p>A</p></th><th><p>B</p></th></tr><tr><td><p>1</p></td><td><p>2</p></td></tr></table>"
)


def states():
    return {finding.title: finding.state for finding in status.findings()}


def timestamp_of(pdf):
    """The token, and the digest that it should cover."""
    [signature] = PdfFileReader(io.BytesIO(pdf)).embedded_signatures
    stamps = signature.signer_info["unsigned_attrs"]
    return stamps and (
        stamps[0]["values"][0].dump(),
        hashlib.sha256(signature.signer_info["signature"].native).hexdigest(),
    )


@pytest.mark.slow
def test_every_pdf_of_a_case_is_archival_sealed_and_can_be_verified(desk, seal, authority, tmp_path):
    IssuingBody(logo=LOGO).save()
    case = desk.case_in(State.PROPOSAL)
    texts.write_text(desk.officer, case, "objeto", WRITTEN, seen=None)
    desk.advance(case, State.HEARING)
    desk.allege(case, desk.ree, ("R-1", "denominacion", AWKWARD))
    desk.allege(case, desk.ufd, text=AWKWARD)
    sent, ree = case.notifications.get(party__key="REE"), desk.client(desk.ree)
    assert "Abra primero" in ree.get(f"/notificaciones/{sent.pk}/pdf/").text
    notifications.open_notification(desk.ree, sent)
    for address in (
        f"/notificaciones/{sent.pk}/pdf/",
        f"/envios/{Upload.objects.get(party=sent.party).pk}/justificante/",
    ):
        assert body(ree.get(address)) == body(desk.client(desk.officer).get(address))

    issued = [*case.documents.exclude(code=""), *Imprint.objects.all()]
    assert len(issued) == 9  # four editions, three receipts, a notice and an upload's receipt
    annex = Annex(AWKWARD, "", [Table(AWKWARD, [Heading("Texto")], [(AWKWARD,)])])
    (annexed := tmp_path / "anexo.pdf").write_bytes(render_pdf("core/document.html", {}, stamp_of(AWKWARD), [annex]))
    paths, tagged = [annexed], []
    for document in issued:
        content = document.file.path.read_bytes()
        paths.append(path := tmp_path / f"{document.code}-{document.file.name}")
        path.write_bytes(content)
        assert judges.pdfsig(path) == [("Sello", True, True)]
        assert judges.openssl_accepts_timestamp(*timestamp_of(content), authority.roots)
        with PdfDocument(content) as pages:
            line = f"Código de verificación: {document.code} · Se comprueba en http://127.0.0.1:8000/publico/verificar/"
            assert all(line in page.get_textpage().get_text_bounded() for page in pages), path.name
            if all(page.get_width() < page.get_height() for page in pages):
                tagged.append(path)
        assert "El código es auténtico" in desk.client().get("/publico/verificar/", {"codigo": document.code}).text
    assert len(tagged) == 6  # all but the editions that list installations
    assert judges.verapdf(paths, "2u") == {}
    (untagged := tmp_path / "control.pdf").write_bytes(pki.blank_pdf())
    inaccessible = judges.verapdf([*tagged, untagged], "ua1")
    assert inaccessible.pop(str(untagged))
    assert inaccessible == {}

    def verdict(content):
        return desk.client().post("/publico/verificar/", {"copia": SimpleUploadedFile("c.pdf", content)}).text

    own = case.documents.get(party=sent.party, kind="propuesta", file__name__endswith=".pdf").file.path.read_bytes()
    assert "es una copia fiel de un documento auténtico" in (answer := verdict(own))
    assert "REE" not in answer
    assert "no es una copia fiel" in verdict(pki.changed_afterwards(own))
    assert "no coincide con ningún documento" in verdict(own[:500] + b"?" + own[501:])
    assert "Elija el PDF" in desk.client().post("/publico/verificar/").text


def test_a_token_seals_as_a_file_does(token_seal, tmp_path):
    (path := tmp_path / "sellado.pdf").write_bytes(sealing.sealed(pki.blank_pdf()))
    assert judges.pdfsig(path) == [("Sello", True, True)]


def test_with_nothing_set_a_pdf_is_left_alone_and_the_page_says_what_is_missing(desk):
    assert sealing.sealed(b"%PDF") == b"%PDF"
    assert set(states().values()) == {"missing"}
    assert "BAREMO_SEAL_FILE" in desk.client(desk.admin).get("/firmas/").text


def test_an_expired_seal_stops_no_filing_and_is_shown(desk, no_pdfs, settings, tmp_path):
    pki.use_seal(settings, tmp_path, pki.body(life=timedelta(days=10)))
    case = desk.case_in(State.PROPOSAL)
    assert any("caducó el 11/01/2019" in doubt.text for doubt in reviews.before_hearing(case, 20).doubts)
    allegation = desk.allege(desk.advance(case, State.HEARING), desk.ree).allegation
    allegation.refresh_from_db()
    assert allegation.registry_number
    assert allegation.receipt.document.file.path.read_bytes() == b"%PDF"
    assert "caducó el 11/01/2019" in desk.client(desk.admin).get("/firmas/").text


def test_a_silent_authority_is_waited_for_once_and_is_shown(desk, seal, authority, settings):
    settings.TIMESTAMP_SECONDS = 0.2
    authority.answering.clear()
    for _ in range(3):
        assert not timestamp_of(sealing.sealed(pki.blank_pdf()))
    timestamps.stamp_audit_chain_soon()
    assert authority.asked == 1
    assert states()["Sellado de tiempo"] == "error"
    settings.TIMESTAMP_SECONDS = 30
    authority.answering.set()
    desk.client(desk.admin).post("/firmas/probar/")
    assert states()["Sellado de tiempo"] == states()["Sello electrónico"] == "ok"


def test_the_audit_chain_is_stamped_once_a_day_and_rewriting_it_shows(desk, authority, today, settings, tmp_path):
    head = audit.record(desk.admin, "test", "test", "Un acto")
    for day in (1, 1, 2):
        today(2026, 3, day)
        timestamps.stamp_audit_chain_soon()
    first, _ = AuditStamp.objects.all()
    token = body(desk.client(desk.admin).get(f"/firmas/sellos/{first.pk}/"))
    assert judges.openssl_accepts_timestamp(token, head.sha256, authority.roots)
    call_command("verify")

    (other := tmp_path / "otra.pem").write_bytes(pki.root("Otra").pem)
    settings.TIMESTAMP_ROOTS = str(other)
    assert "no es de ninguna autoridad" in next(timestamps.stamp_faults())
    settings.TIMESTAMP_ROOTS = str(authority.roots)

    # Whoever writes to the database can rehash the chain, which then agrees with itself.
    previous = AuditEntry.objects.filter(sequence=head.sequence - 1).values_list("sha256", flat=True).first()
    head.summary = "Otro acto"
    forged = audit._digest(head, previous or "")
    tamper("UPDATE core_auditentry SET summary = %s, sha256 = %s WHERE sequence = %s", head.summary, forged, head.pk)
    faults = [fault for check in integrity.checks() for fault in check.faults()]
    assert len(faults) == 2
    assert re.match("El sello de tiempo del 01/03/2026.*se ha reescrito", faults[0])
    tamper("UPDATE core_auditstamp SET token = %s", base64.b64encode(b"roto").decode())
    assert "está dañado" in next(timestamps.stamp_faults())
