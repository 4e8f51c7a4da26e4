"""A throwaway authority, the seals that it issues, and a timestamp server on loopback. conftest.py loads it."""

import io
import os
import subprocess
import threading
from datetime import UTC, datetime, timedelta
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from baremo.core.signing import throwaway
from tests.support import program

SINCE = datetime(2019, 1, 1, tzinfo=UTC)
"""The tests set the clock to the years of their cases."""
AGES = timedelta(days=40 * 365)
SOFTHSM = "/usr/lib/softhsm/libsofthsm2.so"
PIN = "4321"


@cache
def root(name="Raíz"):
    return throwaway.issue(name, starts=SINCE, life=AGES)


@cache
def person(nif, company="", authority="Raíz", life=AGES):
    subject = {NameOID.SERIAL_NUMBER: f"IDCES-{nif}"}
    if company:
        subject |= {NameOID.ORGANIZATION_NAME: "Empresa sintética", NameOID.ORGANIZATION_IDENTIFIER: f"VATES-{company}"}
    return throwaway.issue("Persona sintética", root(authority), subject, starts=SINCE, life=life)


@cache
def body(life=AGES):
    subject = {NameOID.ORGANIZATIONAL_UNIT_NAME: "SELLO ELECTRONICO"}
    return throwaway.issue("Sello", root("Raíz"), subject, starts=SINCE, life=life)


def private_pem(identity):
    return identity.key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )


def use_seal(settings, folder, identity):
    """Returns where the root's certificate is, for the programs that judge a signature."""
    (folder / "sello.p12").write_bytes(identity.pkcs12())
    (folder / "raiz.pem").write_bytes(identity.issuer.pem)
    settings.SEAL_FILE, settings.SEAL_PASSWORD = str(folder / "sello.p12"), throwaway.PASSWORD
    return folder / "raiz.pem"


@pytest.fixture
def seal(settings, tmp_path):
    """The body has a seal in a PKCS#12 file. Its value is the path of the root's certificate."""
    return use_seal(settings, tmp_path, body())


@pytest.fixture(scope="session")
def _token(tmp_path_factory):
    """One for the process, because SoftHSM reads its tokens when it is loaded."""
    import pkcs11
    from pkcs11.util.x509 import decode_x509_certificate

    tool, folder = program("softhsm2-util"), tmp_path_factory.mktemp("token")
    (folder / "softhsm2.conf").write_text(f"directories.tokendir = {folder}\n")
    (folder / "key.pem").write_bytes(private_pem(body()))
    (folder / "raiz.pem").write_bytes(body().issuer.pem)
    os.environ["SOFTHSM2_CONF"] = str(folder / "softhsm2.conf")
    for arguments in (
        ["--init-token", "--free", "--label", "baremo", "--so-pin", "87654321"],
        ["--import", folder / "key.pem", "--token", "baremo", "--label", "sello", "--id", "01"],
    ):
        subprocess.run([tool, *arguments, "--pin", PIN], check=True, capture_output=True)
    with pkcs11.lib(SOFTHSM).get_token(token_label="baremo").open(rw=True, user_pin=PIN) as session:
        for label, identity in (("sello", body()), ("raiz", body().issuer)):
            attributes = decode_x509_certificate(identity.certificate.public_bytes(serialization.Encoding.DER))
            session.create_object(attributes | {pkcs11.Attribute.LABEL: label, pkcs11.Attribute.TOKEN: True})
    return folder / "raiz.pem"


@pytest.fixture
def token_seal(settings, _token):
    """The body has a seal on a PKCS#11 token. Its value is the path of the root's certificate."""
    settings.SEAL_PKCS11_MODULE, settings.SEAL_TOKEN, settings.SEAL_LABEL = SOFTHSM, "baremo", "sello"
    settings.SEAL_PASSWORD = PIN
    return _token


def serve(answer):
    """A server on loopback. `answer` takes a request's body, and returns a content type and a body."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            content_type, content = answer(self.rfile.read(int(self.headers.get("Content-Length", 0))))
            self.send_response(200)
            self.send_header("Content-Type", content_type)
            self.end_headers()
            self.wfile.write(content)

        do_GET = do_POST

        def log_message(self, *arguments):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.handle_error = lambda *arguments: None  # a client that has stopped waiting
    threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
    return server, f"http://127.0.0.1:{server.server_port}/"


@cache
def _stamper():
    usage = x509.ExtendedKeyUsage([ExtendedKeyUsageOID.TIME_STAMPING])
    return throwaway.issue("Sellado de tiempo", root("Raíz"), starts=SINCE, life=AGES, extensions=[usage])


@pytest.fixture
def authority(settings, tmp_path):
    """OpenSSL as the timestamp authority. It is silent while `answering` is cleared, and counts its requests."""
    folder, openssl = Path(tmp_path, "tsa"), program("openssl")
    folder.mkdir()
    (folder / "tsa.pem").write_bytes(_stamper().pem + private_pem(_stamper()))
    (folder / "raiz.pem").write_bytes(_stamper().issuer.pem)
    (folder / "tsa.cnf").write_text(
        "[tsa]\ndefault_tsa = own\n[own]\nserial = serial\nsigner_cert = tsa.pem\nsigner_key = tsa.pem\n"
        "signer_digest = sha256\ndefault_policy = 1.2.3.4\ndigests = sha256\ness_cert_id_alg = sha256\n"
    )
    state = SimpleNamespace(answering=threading.Event(), asked=0, roots=folder / "raiz.pem")
    state.answering.set()

    def answer(request):
        state.asked += 1
        state.answering.wait(30)
        command = [openssl, "ts", "-reply", "-config", "tsa.cnf", "-queryfile", "/dev/stdin"]
        reply = subprocess.run(command, input=request, cwd=folder, capture_output=True, check=True)
        return "application/timestamp-reply", reply.stdout

    server, settings.TIMESTAMP_URL = serve(answer)
    settings.TIMESTAMP_ROOTS = str(state.roots)
    yield state
    state.answering.set()
    server.shutdown()
    server.server_close()


def signed_by(identity, pdf, change=None, *, locks=False):
    """As a person's own tool signs: by appending a revision, in which `change` may alter the document first."""
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign.fields import FieldMDPAction, FieldMDPSpec, MDPPerm, SigFieldSpec
    from pyhanko.sign.signers import PdfSignatureMetadata, PdfSigner, SimpleSigner

    from baremo.core.signing.keys import within_limit

    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
    if change:
        change(writer)
    signer = SimpleSigner.load_pkcs12_data(identity.pkcs12(), (), throwaway.PASSWORD.encode())
    metadata = PdfSignatureMetadata(field_name=f"Firma{len(pdf)}")
    lock = {"field_mdp_spec": FieldMDPSpec(FieldMDPAction.ALL), "doc_mdp_update_value": MDPPerm.NO_CHANGES}
    tool = PdfSigner(metadata, signer, new_field_spec=SigFieldSpec(metadata.field_name, **lock if locks else {}))
    return within_limit(lambda: tool.async_sign_pdf(writer)).getvalue()


def trust(administrator, revoked=()):
    """The body trusts the root, and has its revocation list."""
    from baremo.core import files
    from baremo.core.signing import roots

    authority = root("Raíz")
    sent = {"lista.crl": authority.revocation_list(revoked), "raiz.pem": authority.pem}
    roots.load(administrator, [files.write(name, content) for name, content in sent.items()])


@cache
def blank_pdf():
    from baremo.core.output import pdf

    return pdf._write("<style>@page { size: 100pt }</style>")[0]


def repaint(writer):
    """A change for `signed_by`: the first page shows something else."""
    from pyhanko.pdf_utils.generic import StreamObject

    writer.add_stream_to_page(0, writer.add_object(StreamObject(stream_data=b"0 0 900 900 re f")))


def changed_afterwards(pdf):
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

    repaint(writer := IncrementalPdfFileWriter(io.BytesIO(pdf)))
    writer.write(content := io.BytesIO())
    return content.getvalue()
