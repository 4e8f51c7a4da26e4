import base64
import hashlib
import io
import re
import subprocess
import zipfile
from collections import Counter
from functools import cache

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from django.template.loader import render_to_string
from django.urls import reverse
from lxml import etree
from reportlab.pdfgen.canvas import Canvas

from baremo.allegations.services import drafting, filing
from baremo.cases.eni import markup, signing
from baremo.cases.eni.export import NO_DIR3, NO_SEAL
from baremo.cases.models import Case, EniCase, EniDocument, Notification, Opinion, State, Visibility
from baremo.cases.services import documents, leaks, messages, notifications
from baremo.core.models import IssuingBody, Party, Scan, StoredFile
from baremo.core.output.pdf import render_pdf
from baremo.core.signing import keys, throwaway
from tests.desk import INVENTORIES, finished, stored
from tests.signing import pki
from tests.support import body, pdf_text, program, reference_data

pytestmark = pytest.mark.slow
DIR3, NIFS = "EA0000001", {"REE": "A00000018", "UFD": "A00000026"}
IDENTIFIER = re.compile(rf"ES_{DIR3}_20\d\d_\w{{1,30}}")


@cache
def schema(name):
    return etree.XMLSchema(file=reference_data("eni") / "xsd" / f"{name}Eni.xsd")


def texts(tree, name):
    return [found.text for found in tree.iterfind(f".//{{*}}{name}")]


def verifies(xml, root):
    ids = (f"--id-attr:Id {name}" for name in ("IndiceContenido", "metadatosExp", "SignedProperties", "KeyInfo"))
    options = f"--verify --enabled-reference-uris same-doc,empty {' '.join(ids)}".split()
    command = [program("xmlsec1"), *options, "--trusted-pem", root, "-"]
    return subprocess.run(command, input=xml, capture_output=True, check=False).returncode == 0


def one_page(words):
    page = Canvas(content := io.BytesIO(), pageCompression=0)
    page.drawString(20, 700, words)
    page.save()
    return content.getvalue()


@pytest.fixture
def desk(desk, no_pdfs, monkeypatch):
    """Each text that the export lays out is its page's words, which saves a second apiece."""

    def words(template, context, stamp):
        return render_to_string(template, {**context, "stamp": stamp}).encode()

    for module in ("cases.eni.pieces", "cases.services.serving", "core.uploads.receipts"):
        monkeypatch.setattr(f"baremo.{module}.render_pdf", words)
    monkeypatch.setattr("baremo.remuneration.transmission.procedure.resolution_pdf", edition_pdf)
    Party.objects.exclude(key__in=NIFS).delete()
    for key, nif in NIFS.items():
        Party.objects.filter(key=key).update(nif=nif)
    IssuingBody(dir3=DIR3).save()
    return desk


def edition_pdf(*arguments):
    edition = next(each for each in arguments if hasattr(each, "audience"))
    return one_page(f"{edition.stage} {edition.audience.label}")


class Exported:
    def __init__(self, desk, user, case):
        answer = desk.client(user).get(reverse("cases:eni_download", args=[case.pk]))
        assert answer.status_code == 200
        with zipfile.ZipFile(io.BytesIO(body(answer))) as archive:
            self.entries = {name: archive.read(name) for name in archive.namelist()}
        self.index = etree.fromstring(self.entries["expediente.xml"])
        self.documents = [etree.fromstring(xml) for name, xml in self.entries.items() if name.startswith("documentos/")]
        self.contents = [base64.b64decode(texts(document, "ValorBinario")[0] or "") for document in self.documents]
        self.identifiers = texts(self.index, "IdentificadorDocumento")
        self.everything = b"\n".join([*self.entries.values(), *self.contents, " ".join(self.entries).encode()])

    def holding(self, words):
        (found,) = (each for each, content in zip(self.documents, self.contents, strict=True) if words in content)
        return found

    def described(self, words):
        names = ("TipoDocumental", "ValorEstadoElaboracion", "OrigenCiudadanoAdministracion", "TipoFirma")
        return " ".join(texts(self.holding(words), name)[0] for name in names)


def eventful_case(desk):
    case, ree = desk.case_in(State.HEARING), desk.parties["REE"]
    finished(documents.start_draft(desk.officer, case.proposal))
    brief = drafting.start_draft(desk.ree, case, ree)
    signed = pki.signed_by(pki.person("00000001R"), one_page("reservado-firmado"))
    drafting.add_evidence(desk.ree, brief, [stored(signed, "reservado.pdf"), stored("reservado-anexo")], True)
    drafting.add_evidence(desk.ree, brief, [stored("abierto"), stored("reservado-error", "reservado.txt")], False)
    finished(filing.file_allegation(desk.ree, brief, declares_none=True))
    leaks.withdraw(desk.officer, case.documents.get(file__name="reservado.txt"), "Por error")
    drafting.add_evidence(desk.ree, desk.draft(case, desk.ree).allegation, [stored("sin-presentar")], False)
    asked = notifications.request_from(
        desk.officer, case, ree, Notification.Kind.INFORMATION, "Aclare", "reservado-pregunta", 10
    )
    notifications.open_notification(desk.ree, asked)
    notifications.reply_to(desk.ree, asked, "reservado-respuesta", [], None)
    notifications.notify(desk.officer, case, ree, Notification.Kind.NOTICE, "Aviso", "sin-abrir")
    messages.write(desk.ree, case, ree, "reservado-mensaje")
    documents.add_document(desk.officer, case, "interno-título", stored("interno-nota"), Visibility.STAFF, None)
    Opinion.objects.create(
        case=case, kind="informe", is_favourable=True, text="interno-informe", revision=0, given_by=desk.approver
    )
    desk.send_inventory("REE", INVENTORIES["REE"].replace("Robledal", "reservado-sin-admitir"))
    desk.advance(case, State.PUBLISHED)
    desk.send_inventory("REE", INVENTORIES["REE"].replace("Robledal", "tras-resolver"))
    return case


def test_an_eventful_expediente(desk, seal):
    """One test, because taking it to its end with a seal is most of the time."""
    case = eventful_case(desk)
    whole = Exported(desk, desk.officer, case)
    check_that_it_is_whole_and_signed(desk, case, whole, seal)
    check_that_a_party_gets_nothing_that_it_may_not_see(desk, case, whole, seal)
    check_that_its_metadata_never_change(desk, case, whole)
    schema("Expediente").assertValid(whole.index)
    for document in whole.documents:
        schema("Documento").assertValid(document)


def check_that_it_is_whole_and_signed(desk, case, whole, seal):
    assert verifies(whole.entries["expediente.xml"], seal)
    assert whole.identifiers == [texts(document, "Identificador")[0] for document in whole.documents]
    assert len(set(whole.identifiers)) == len(whole.identifiers)
    assert all(map(IDENTIFIER.fullmatch, [*whole.identifiers, *texts(whole.index, "Identificador")]))
    assert texts(whole.index, "ValorHuella") == [hashlib.sha256(content).hexdigest() for content in whole.contents]
    assert texts(whole.index, "OrdenDocumentoExpediente") == [str(n + 1) for n in range(len(whole.contents))]
    assert [texts(whole.index, name) for name in ("Estado", "Clasificacion", "Interesado")] == [
        ["E02"],
        [f"{DIR3}_PRO_TRANSMISSION"],
        sorted(NIFS.values()),
    ]

    filed = {document: document.file.path.read_bytes() in whole.contents for document in case.documents.all()}
    assert {document.kind for document, is_in in filed.items() if not is_in} == {"borrador"}
    assert not re.search(b"sin-presentar|tras-resolver", whole.everything)
    assert whole.described(b"reservado-sin-admitir") == "TD05 EE01 false TF01"
    kinds = Counter(texts(document, "TipoDocumental")[0] for document in whole.documents)
    assert (kinds["TD07"], kinds["TD05"], kinds["TD09"]) == (case.notifications.count(), 3, 4)
    assert {
        words: whole.described(words.encode())
        for words in ("reservado-firmado", "reservado-anexo", "reservado-respuesta", "interno-informe", "Robledal")
    } == {
        "reservado-firmado": "TD16 EE01 false TF06",
        "reservado-anexo": "TD16 EE01 false TF01",
        "reservado-respuesta": "TD06 EE01 false TF01",
        "interno-informe": "TD13 EE01 true TF01",
        "Robledal": "TD05 EE01 false TF01",
    }
    assert whole.holding(b"BOE-A-2023-1") is not None
    assert "EE03" in {texts(document, "ValorEstadoElaboracion")[0] for document in whole.documents}
    resolutions = case.documents.filter(kind="resolucion", file__name__endswith=".pdf")
    complete, public = (resolutions.get(visibility=each).file.path.read_bytes() for each in ("interno", "publico"))
    assert (whole.described(complete), whole.described(public)) == ("TD01 EE01 true TF06", "TD01 EE04 true TF06")
    assert texts(whole.holding(public), "IdentificadorDocumentoOrigen") == texts(
        whole.holding(complete), "Identificador"
    )
    (code,) = texts(whole.holding(b"reservado-anexo"), "ValorCSV")
    verified = desk.client().get(reverse("cases:verify"), {"codigo": code}).text
    assert hashlib.sha256(b"reservado-anexo").hexdigest() in verified


def check_that_its_metadata_never_change(desk, case, whole):
    IssuingBody(dir3="EA0000002", sia="1234567").save()
    again = Exported(desk, desk.approver, case)
    assert texts(again.index, "Clasificacion") == ["1234567"]
    assert texts(again.index, "Identificador") == texts(whole.index, "Identificador")
    assert list(map(etree.tostring, again.documents)) == list(map(etree.tostring, whole.documents))


def check_that_a_party_gets_nothing_that_it_may_not_see(desk, case, whole, seal):
    other, own = (Exported(desk, user, case) for user in (desk.ufd, desk.ree))
    assert verifies(other.entries["expediente.xml"], seal)
    assert set(own.identifiers) | set(other.identifiers) < set(whole.identifiers)
    assert texts(other.index, "OrdenDocumentoExpediente") == [str(n + 1) for n in range(len(other.contents))]

    marks = ("reservado", "Robledal", NIFS["REE"], "para REE", "interno-", "sin-abrir", "Ulmaria", "abierto")
    found = [{mark for mark in marks if mark.encode() in each.everything} for each in (whole, own, other)]
    assert found == [set(marks), {"reservado", "Robledal", NIFS["REE"], "para REE", "abierto"}, {"Ulmaria", "abierto"}]
    assert all(own.holding(f"reservado-{each}".encode()) is not None for each in ("pregunta", "respuesta", "mensaje"))
    client = desk.client(desk.ufd)
    assert not re.search("reservado|interno-|para REE", client.get(reverse("cases:eni", args=[case.pk])).text)

    refused = [each for each in case.documents.all() if client.get(each.get_absolute_url()).status_code == 404]
    hidden = {each.file.sha256 for each in refused} - {hashlib.sha256(each).hexdigest() for each in (b"%PDF", b"papel")}
    assert len(hidden) > 10
    assert not [
        trace
        for trace in (*hidden, *filter(None, (each.code for each in refused)))
        if trace.encode() in other.everything
    ]
    cited = {name for document in other.documents for name in texts(document, "IdentificadorDocumentoOrigen")}
    assert {name for name in whole.identifiers if name.encode() in other.everything} == {*other.identifiers, *cited}
    assert Notification.objects.get(body="sin-abrir").opened_at is None


def test_it_says_what_is_missing_and_stores_nothing_meanwhile(desk, settings, tmp_path):
    case, client = desk.open(), desk.client(desk.officer)
    page, download = (reverse(f"cases:{name}", args=[case.pk]) for name in ("eni", "eni_download"))
    IssuingBody().save()
    assert client.get(page).context["obstacles"] == [NO_DIR3, NO_SEAL]
    assert (download in client.get(page).text, client.get(download).status_code) == (False, 409)
    IssuingBody(dir3=DIR3).save()
    pki.use_seal(settings, tmp_path, pki.body(life=pki.AGES / 400))
    assert "caducó" in client.get(download).text
    assert not EniDocument.objects.exists()

    pki.use_seal(settings, tmp_path, pki.body())
    held = documents.add_document(desk.officer, case, "Nota", stored("retenido-contenido"), Visibility.STAFF, None).file
    scan = Scan.objects.create(file=held, state=Scan.State.INFECTED, finding="Prueba", arrived_at=case.opened_at)
    exported = Exported(desk, desk.officer, case)
    assert b"retenido-contenido" not in exported.everything
    assert exported.described(held.sha256.encode()).startswith("TD99")
    scan.delete()
    held.path.write_bytes(b"alterado")
    assert "no coincide con su huella" in client.get(download).text


def test_a_message_becomes_a_sealed_pdf(desk, seal, monkeypatch):
    monkeypatch.setattr("baremo.cases.eni.pieces.render_pdf", render_pdf)
    case = desk.open()
    messages.write(desk.ree, case, desk.parties["REE"], "Pedimos <una> aclaración.")
    exported = Exported(desk, desk.ree, case)
    assert exported.described(exported.contents[-1]) == "TD06 EE01 false TF06"
    assert "Pedimos <una> aclaración." in pdf_text(exported.contents[-1])


@pytest.fixture
def elliptic_seal(settings, tmp_path):
    key, root = ec.generate_private_key(ec.SECP256R1()), pki.root("Raíz")
    like = pki.body().certificate
    builder = x509.CertificateBuilder(like.issuer, like.subject, key.public_key(), 7, pki.SINCE, pki.SINCE + pki.AGES)
    return pki.use_seal(settings, tmp_path, throwaway.Identity(key, builder.sign(root.key, hashes.SHA256()), root))


@pytest.mark.parametrize("kind", ["seal", "token_seal", "elliptic_seal"])
def test_xmlsec1_accepts_the_index_and_refuses_it_changed(kind, request, tmp_path):
    root = request.getfixturevalue(kind)
    identity = EniCase(case=Case(), identifier=f"ES_{DIR3}_2024_EXP_1", organ=DIR3)
    listed = [
        EniDocument(identifier=f"ES_{DIR3}_2024_{n}", file=StoredFile(sha256=n * 64), captured_at=pki.SINCE)
        for n in "ab"
    ]
    tree = markup.case_tree(identity, listed, classification="1234567", nifs=NIFS.values())
    xml = markup.serialised(signing.signed(tree, markup.signed_parts(identity), keys.seal()))
    assert verifies(xml, root)
    for was, becomes in ((b"a" * 64, b"c" * 64), (b">2<", b">3<"), (b">E01<", b">E02<"), (b"A00000018", b"A00000034")):
        assert not verifies(xml.replace(was, becomes), root)
    (tmp_path / "otra.pem").write_bytes(pki.root("Otra").pem)
    assert not verifies(xml, tmp_path / "otra.pem")
    schema("Expediente").assertValid(etree.fromstring(xml))
