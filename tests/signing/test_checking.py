"""Judging the signatures of others."""

import subprocess
from datetime import UTC, datetime, timedelta

import pytest
from asn1crypto import pem, x509
from cryptography.hazmat.primitives.serialization import Encoding, pkcs7
from cryptography.x509 import CRLDistributionPoints, DistributionPoint, UniformResourceIdentifier, load_der_x509_crl
from cryptography.x509.oid import NameOID
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from baremo.allegations.services import drafting, filing
from baremo.cases.models import State
from baremo.core.models import Job, Party, TrustedRoot
from baremo.core.signing import checking, throwaway, verdicts
from baremo.core.signing.certificates import Trust, described
from baremo.core.signing.keys import within_limit
from tests.desk import finished, stored
from tests.signing import pki
from tests.support import program, reference_data

NIF, COMPANY = "12345678Z", "A99999989"


def faults_of(content, at=None):
    [verdict] = checking.check(content, at or timezone.now())
    return list(verdict.faults)


def certificate(name):
    content = (reference_data("firmas") / "certificados" / name).read_bytes()
    return x509.Certificate.load(pem.unarmor(content)[2] if pem.detect(content) else content)


def test_each_fault_of_a_signature_is_named(desk):
    good, revoked, blank = pki.person(NIF), pki.person("87654321X"), pki.blank_pdf()
    signed = pki.signed_by(good, blank)
    assert faults_of(signed) == [verdicts.UNTRUSTED]
    pki.trust(desk.admin, [revoked])
    assert faults_of(signed) == []
    assert faults_of(pki.changed_afterwards(signed)) == [verdicts.BROKEN]
    assert faults_of(signed.replace(b"%PDF-1.7", b"%PDF-1.6")) == [verdicts.BROKEN]
    assert faults_of(signed[:-300]) == [verdicts.UNREADABLE]
    assert faults_of(pki.signed_by(revoked, blank)) == ["El certificado está revocado desde el 01/01/2019."]
    assert faults_of(pki.signed_by(pki.person(NIF, authority="Otra"), blank)) == [verdicts.UNTRUSTED]
    assert faults_of(pki.signed_by(pki.person("99999999R"), blank)) == [verdicts.FOR_TESTS]
    brief = pki.signed_by(pki.person(NIF, life=timedelta(days=10)), blank)
    assert faults_of(brief) == ["El certificado caducó el 11/01/2019."]
    assert faults_of(brief, datetime(2019, 1, 5, tzinfo=UTC)) == []
    assert checking.check(blank, timezone.now()) == checking.check(b"<a/>", timezone.now()) == []
    TrustedRoot.objects.update(revocations=None)
    assert faults_of(signed) == [verdicts.REVOCATION_UNKNOWN]


def test_only_a_trusted_authority_is_asked_about_revocations(desk, settings):
    asked, revoked = [], []
    server, address = pki.serve(
        lambda request: asked.append(1) or ("application/pkix-crl", pki.root("Raíz").revocation_list(revoked))
    )
    point = CRLDistributionPoints([DistributionPoint([UniformResourceIdentifier(address)], None, None, None)])
    subject = {NameOID.SERIAL_NUMBER: NIF}
    holder = throwaway.issue("Persona sintética", pki.root("Raíz"), subject, extensions=[point])
    signed, settings.ASK_FOR_REVOCATIONS = pki.signed_by(holder, pki.blank_pdf()), True
    try:
        assert faults_of(signed) == [verdicts.UNTRUSTED]
        assert asked == []
        pki.trust(desk.admin)
        TrustedRoot.objects.update(revocations=None)
        assert faults_of(signed) == []
        revoked.append(holder)
        assert "revocado desde" in faults_of(signed)[0]
    finally:
        server.shutdown()
        server.server_close()
    assert faults_of(signed) == [verdicts.REVOCATION_UNKNOWN]


def test_a_cms_file_that_openssl_signed_is_read(desk, tmp_path):
    pki.trust(desk.admin)
    (key := tmp_path / "p.pem").write_bytes(pki.person(NIF).pem + pki.private_pem(pki.person(NIF)))
    command = [program("openssl"), "cms", "-sign", "-cades", "-binary", "-outform", "DER", "-signer", key]
    signed = subprocess.run([*command, "-nodetach"], input=b"%PDF-1.4 escrito", capture_output=True, check=True).stdout
    assert faults_of(signed) == []
    assert faults_of(signed.replace(b"escrito", b"Escrito")) == [verdicts.BROKEN]


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("name", "nif", "company_nif", "signed_in", "others", "change"),
    [
        (
            "pades.pdf",
            "38864159X",
            "",
            2015,
            ["Usa un algoritmo que ya no es seguro (SHA1)."],
            (b"%PDF-1.4", b"%PDF-1.5"),
        ),
        ("pades_sin_autofirma.pdf", "", "Q7850054C", 2018, [verdicts.WEAK.format("SHA1")], (b"%PDF-1.", b"%PDF-2.")),
        ("xades_epes_detached.xsig", "", "Q5350015C", 2017, [], (b"JVBERi0xLjQK", b"JVBERi0xLjUK")),
    ],
)
def test_what_other_tools_signed_is_read(name, nif, company_nif, signed_in, others, change):
    content, then = (
        (reference_data("firmas") / "documentos" / name).read_bytes(),
        datetime(signed_in, 9, 20, tzinfo=UTC),
    )
    [verdict] = checking.check(content, then)
    assert (verdict.nif, verdict.company_nif) == (nif, company_nif)
    assert list(verdict.faults) == [*others, verdicts.UNTRUSTED]
    assert verdicts.BROKEN in faults_of(content.replace(*change, 1), then)


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("PF_ACTIVO_EIDAS.crt", "PRUEBAS EIDAS CERTIFICADO (99999999R)"),
        ("SOFTWARE_ACTIVO_EIDAS_ACAP.cer", "JUAN ESPAÑOL ESPAÑOL (00000000T)"),
        ("ejemploPJ_ACTIVO.cer", "PRUEBASPF APELLIDO1PF APELLIDO2PF (00000000T), por ENTIDAD 1 PRUEBAS (A99999989)"),
        (
            "SELLO_ACTIVO_EIDAS_ACAP.crt",
            "Sello Pruebas eIDAS, por ENTIDAD PRUEBAS DE LA ADMINISTRACIÓN PÚBLICA ESPAÑOLA (Q0000000J)",
        ),
    ],
)
def test_the_fnmts_certificates_say_who_signs_and_for_whom(name, shown):
    assert str(described(certificate(name))) == shown


def test_the_fnmts_test_certificates_chain_to_its_real_root_and_are_refused(settings):
    trust = Trust([certificate("FNMT-AC_Raiz_FNMT-RCM_SHA256.cer")], [])
    own, others = certificate("ejemploPJ_ACTIVO.cer"), [certificate("FNMT-AC_Representacion.cer")]

    def faults():
        return within_limit(lambda: trust.faults(own, others, datetime(2017, 1, 1, tzinfo=UTC)))

    assert faults() == [verdicts.FOR_TESTS]
    settings.DEMO_MODE = True
    assert faults() == [verdicts.REVOCATION_UNKNOWN]


@pytest.mark.slow
def test_the_officer_sees_who_signed_a_filing_and_a_bad_signature_refuses_nothing(desk, no_pdfs):
    case = desk.case_in(State.HEARING)
    Party.objects.filter(key="REE").update(nif=COMPANY)
    signed, point = pki.signed_by(pki.person(NIF, COMPANY), pki.blank_pdf()), desk.draft(case, desk.ree)
    for_another = pki.signed_by(pki.person(NIF, "B99999997"), pki.blank_pdf())
    sent = [stored(signed, "a.pdf"), stored(signed[:-300], "b.pdf"), stored(for_another, "c.PDF")]
    drafting.add_evidence(desk.ree, point.allegation, [*sent, stored(pki.blank_pdf(), "sin-firma.pdf")], False)
    finished(filing.file_allegation(desk.ree, point.allegation))
    assert Job.objects.filter(kind="signatures").count() == len(sent)
    officer, address = desk.client(desk.officer), point.allegation.get_absolute_url()
    assert officer.get(address).text.count("Firma no válida") == 3
    pki.trust(desk.admin)
    for page in (officer.get(address).text, officer.get(f"/expedientes/{case.pk}/documentos/").text):
        assert page.count("Firma válida") == 2
        assert f"({NIF}), por Empresa sintética ({COMPANY})" in page
        assert page.count("no acredita que actúe por") == 1
        assert verdicts.UNREADABLE in page
    assert NIF not in desk.client(desk.ufd).get(f"/expedientes/{case.pk}/documentos/").text


def test_the_administrator_is_told_what_a_wrong_file_is_and_nothing_is_loaded(desk):
    admin, root = desk.client(desk.admin), ("raiz.cer", pki.root("Raíz").pem)

    def load(*sent, client=admin):
        return client.post("/firmas/", {"received": [SimpleUploadedFile(*file) for file in sent]}, follow=True)

    assert "Aquí no se carga ninguna clave" in load(root, ("sello.p12", pki.body().pkcs12())).text
    assert "y no el de una autoridad" in load(root, ("mio.cer", pki.person(NIF).pem)).text
    assert "no la firma ninguna autoridad" in load(root, ("l.crl", pki.root("Otra").revocation_list())).text
    assert load(root, client=desk.client(desk.officer)).status_code == 403
    assert not TrustedRoot.objects.exists()
    assert "Falta una lista de revocados" in load(root, root).text
    admin.post(f"/firmas/autoridades/{TrustedRoot.objects.get().pk}/quitar/")
    assert not TrustedRoot.objects.exists()


def test_one_file_may_bring_several_authorities_and_their_lists(desk):
    first, second, third = (pki.root(name) for name in ("Raíz", "Otra", "Tercera"))
    lists = [load_der_x509_crl(each.revocation_list()).public_bytes(Encoding.PEM) for each in (first, second)]
    bundle = b"".join([lists[0], first.pem, b"Un comentario\n", second.pem, lists[1]]).replace(b"\n", b"\r\n")
    chain = pkcs7.serialize_certificates([third.certificate], Encoding.DER)
    sent = [SimpleUploadedFile("todo.pem", bundle), SimpleUploadedFile("cadena.p7b", chain)]
    desk.client(desk.admin).post("/firmas/", {"received": sent})
    loaded = {root.name.split()[0]: root.revocations is not None for root in TrustedRoot.objects.all()}
    assert loaded == {"Raíz": True, "Otra": True, "Tercera": False}
