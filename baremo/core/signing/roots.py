"""The administrator's list of trusted authorities, and their revocation lists."""

import base64
import re
from contextlib import suppress
from typing import Any

from django.utils import timezone

from baremo.core import audit, files
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import short_date
from baremo.core.models import StoredFile, TrustedRoot, User
from baremo.core.scanning import gate
from baremo.core.signing import filings

SUBJECT = "signing"
_PEM_BLOCK = re.compile(rb"-----BEGIN (?:CERTIFICATE|X509 CRL|PKCS7)-----([^-]*)")


def load(user: User, received: list[StoredFile]) -> None:
    """Certificates and revocation lists, in PEM or DER and in any order. One wrong file refuses them all."""
    require(user.is_administrator)
    _store(user, [(file.name, item) for file in received for item in _read(file)])


@writes
def _store(user: User, read: list[tuple[str, Any]]) -> None:
    for name, item in sorted(read, key=lambda pair: hasattr(pair[1], "next_update_utc")):
        if hasattr(item, "next_update_utc"):
            _add_revocations(user, name, item)
        else:
            _add_authority(user, name, item)
    filings.check_again(user)


@writes
def remove(user: User, root: TrustedRoot) -> None:
    """What was checked while it was trusted keeps its verdict."""
    require(user.is_administrator)
    if TrustedRoot.objects.filter(pk=root.pk).delete()[0]:
        audit.record(user, "signing.distrusted", SUBJECT, f"Se deja de confiar en «{root}»", sha256=root.sha256)


def _read(file: StoredFile) -> list[Any]:
    """A PEM file may hold any number of each."""
    content = gate.cleared(file).read_bytes()
    try:
        blocks = [base64.b64decode(block) for block in _PEM_BLOCK.findall(content)]
        return [item for der in blocks or [content] for item in _parsed(der)]
    except ValueError as error:
        raise UserError(
            f"«{file.name}» no es un certificado (.cer, .crt, .pem, .p7b) ni una lista de revocados (.crl). "
            "Aquí no se carga ninguna clave: el sello (.p12, .pfx) se indica en el servidor."
        ) from error


def _parsed(der: bytes) -> list[Any]:
    from cryptography import x509
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives.serialization.pkcs7 import load_der_pkcs7_certificates

    for load_as in (x509.load_der_x509_certificate, x509.load_der_x509_crl):
        with suppress(ValueError, x509.InvalidVersion):
            return [load_as(der)]
    try:
        return load_der_pkcs7_certificates(der)
    except UnsupportedAlgorithm as error:
        raise ValueError(error) from error


def _add_authority(user: User, name: str, certificate: Any) -> None:
    from cryptography.hazmat.primitives.serialization import Encoding

    from baremo.core.signing.certificates import described, from_pem

    pem = certificate.public_bytes(Encoding.PEM)
    [parsed] = from_pem(pem)
    who, expires_at = described(parsed), certificate.not_valid_after_utc
    if not parsed.ca:
        raise UserError(f"«{name}» es el certificado de {who}, y no el de una autoridad. Cargue el de «{who.issuer}».")
    if expires_at < timezone.now():
        raise UserError(f"El certificado de «{name}» caducó el {short_date(timezone.localdate(expires_at))}.")
    fields = {"name": who.name or who.issuer or name, "pem": pem.decode(), "expires_at": expires_at}
    root, is_new = TrustedRoot.objects.get_or_create(sha256=who.certificate_sha256, defaults=fields)
    if is_new:
        audit.record(user, "signing.trusted", SUBJECT, f"Se confía en «{root}»", sha256=root.sha256)


def _add_revocations(user: User, name: str, revocations: Any) -> None:
    from cryptography import x509
    from cryptography.hazmat.primitives.serialization import Encoding

    def issued_it(root: TrustedRoot) -> bool:
        certificate = x509.load_pem_x509_certificate(root.pem.encode())
        return certificate.subject == revocations.issuer and revocations.is_signature_valid(certificate.public_key())

    if (root := next(filter(issued_it, TrustedRoot.objects.all()), None)) is None:
        raise UserError(f"La lista «{name}» no la firma ninguna autoridad de confianza. Cargue también su certificado.")
    ends = revocations.next_update_utc
    if ends is None or ends < timezone.now():
        raise UserError(f"La lista «{name}» ya no está vigente. Descargue la última de su autoridad.")
    if root.revocations_expire_at and ends < root.revocations_expire_at:
        raise UserError(f"La lista «{name}» es anterior a la que ya está cargada.")
    root.revocations = file = files.saved(files.write(name, revocations.public_bytes(Encoding.DER)))
    root.revocations_expire_at = ends
    root.save()
    audit.record(user, "signing.revocations", SUBJECT, f"Lista de revocados de «{root}»", sha256=file.sha256)
