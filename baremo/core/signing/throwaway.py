"""Certificates that nobody should trust, made on the spot for a demo or a test."""

import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.x509.oid import NameOID
from django.conf import settings
from django.utils import timezone

LABEL = "DESECHABLE, SIN VALIDEZ"
PASSWORD = "baremo"
ROOT, REVOCATIONS, SEAL, OFFICIAL = "raiz.pem", "revocados.crl", "sello.p12", "firmante.p12"
OFFICIAL_NIF = "99999999R"
"""The FNMT's NIF for tests, which is nobody's."""
_LIFE = timedelta(days=3650)
_USES = ("digital_signature", "content_commitment", "key_cert_sign", "crl_sign")
_UNUSED = ("key_encipherment", "data_encipherment", "key_agreement", "encipher_only", "decipher_only")


@dataclass(frozen=True)
class Identity:
    key: rsa.RSAPrivateKey
    certificate: x509.Certificate
    issuer: "Identity | None" = None

    @property
    def pem(self) -> bytes:
        return self.certificate.public_bytes(serialization.Encoding.PEM)

    def pkcs12(self, password: str = PASSWORD) -> bytes:
        chain = [self.issuer.certificate] if self.issuer else []
        encryption = serialization.BestAvailableEncryption(password.encode())
        return pkcs12.serialize_key_and_certificates(LABEL.encode(), self.key, self.certificate, chain, encryption)

    def revocation_list(self, revoked: Iterable["Identity"] = ()) -> bytes:
        since = self.certificate.not_valid_before_utc
        builder = x509.CertificateRevocationListBuilder(self.certificate.subject, since, since + _LIFE)
        for holder in revoked:
            entry = x509.RevokedCertificateBuilder(holder.certificate.serial_number, since).build()
            builder = builder.add_revoked_certificate(entry)
        return builder.sign(self.key, hashes.SHA256()).public_bytes(serialization.Encoding.DER)


def issue(
    name: str,
    issuer: Identity | None = None,
    subject: Mapping[x509.ObjectIdentifier, str] | None = None,
    *,
    starts: datetime | None = None,
    life: timedelta = _LIFE,
    extensions: Iterable[x509.ExtensionType] = (),
) -> Identity:
    """With no issuer, it is a root."""
    key, starts = rsa.generate_private_key(65537, 2048), starts or timezone.now() - timedelta(days=1)
    parts = {NameOID.COUNTRY_NAME: "ES", **(subject or {}), NameOID.COMMON_NAME: f"{name} ({LABEL})"}
    holder = x509.Name([x509.NameAttribute(oid, value) for oid, value in parts.items()])
    uses = _USES[:2] if issuer else _USES
    builder = (
        x509.CertificateBuilder(
            issuer_name=issuer.certificate.subject if issuer else holder,
            subject_name=holder,
            public_key=key.public_key(),
            serial_number=x509.random_serial_number(),
            not_valid_before=starts,
            not_valid_after=starts + life,
        )
        .add_extension(x509.BasicConstraints(ca=issuer is None, path_length=None), critical=True)
        .add_extension(x509.KeyUsage(**{use: use in uses for use in (*_USES, *_UNUSED)}), critical=True)
    )
    for extension in extensions:
        builder = builder.add_extension(extension, critical=isinstance(extension, x509.ExtendedKeyUsage))
    return Identity(key, builder.sign(issuer.key if issuer else key, hashes.SHA256()), issuer)


def demo_folder() -> Path:
    """The demo's root, seal and official's certificate. Of two processes that make them together, the first wins."""
    folder: Path = settings.DATA_DIR / "certificados-desechables"
    if not folder.exists():
        draft = Path(tempfile.mkdtemp(dir=settings.DATA_DIR))
        root = issue("Raíz de demostración")
        seal = issue("Sello de demostración", root, {NameOID.ORGANIZATIONAL_UNIT_NAME: "SELLO ELECTRONICO"})
        official = issue("Firmante de demostración", root, {NameOID.SERIAL_NUMBER: f"IDCES-{OFFICIAL_NIF}"})
        made = {ROOT: root.pem, REVOCATIONS: root.revocation_list(), SEAL: seal.pkcs12(), OFFICIAL: official.pkcs12()}
        for name, content in made.items():
            (draft / name).write_bytes(content)
        with suppress(OSError):
            draft.rename(folder)
        shutil.rmtree(draft, ignore_errors=True)
    return folder
