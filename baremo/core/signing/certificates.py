"""Whose a certificate is, and whether the body can rely on it."""

import re
from collections.abc import AsyncIterator, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from asn1crypto import pem, x509
from django.conf import settings
from django.utils import timezone
from pyhanko_certvalidator import CertificateValidator, ValidationContext, errors
from pyhanko_certvalidator.fetchers.api import CertificateFetcher
from pyhanko_certvalidator.fetchers.requests_fetchers import RequestsFetcherBackend

from baremo.core.formatting import short_date
from baremo.core.models import TrustedRoot
from baremo.core.signing import verdicts
from baremo.core.signing.verdicts import Verdict
from baremo.core.text import tidy

TEST_NIFS = ("00000000T", "99999999R")
"""The FNMT's production authorities issue test certificates to these."""
_OF_A_COMPANY = re.compile(r"[A-HJNP-SU-W]\d{7}\w")
_PREFIX = re.compile(r"^(IDC|VAT|PAS|PNO|TIN|NTR)ES-")


def described(certificate: x509.Certificate) -> Verdict:
    """A person is in `serialNumber`, and the company that they represent in `organizationIdentifier`."""
    subject = certificate.subject
    nif, company_nif = (
        _PREFIX.sub("", _part(subject, name).upper()) for name in ("serial_number", "organization_identifier")
    )
    if _OF_A_COMPANY.fullmatch(nif):  # a seal, which no person holds
        nif, company_nif = "", company_nif or nif
    person = f"{_part(subject, 'given_name')} {_part(subject, 'surname')}".strip()
    return Verdict(
        name=person or _part(subject, "common_name"),
        nif=nif,
        company=_part(subject, "organization_name") if company_nif else "",
        company_nif=company_nif,
        issuer=_part(certificate.issuer, "common_name") or _part(certificate.issuer, "organization_name"),
        certificate_sha256=certificate.sha256.hex(),
    )


def _part(name: x509.Name, key: str) -> str:
    value = name.native.get(key, "")
    return tidy(" ".join(value) if isinstance(value, list) else str(value))[:200]


def from_pem(content: bytes) -> list[x509.Certificate]:
    return [x509.Certificate.load(der) for _, _, der in pem.unarmor(content, multiple=True)]


class _NoIssuers(CertificateFetcher):
    """Otherwise a certificate that nobody trusts yet would choose an address for the server to call."""

    async def fetch_cert_issuers(self, *sought: Any) -> AsyncIterator[x509.Certificate]:  # type: ignore[override]
        nothing: tuple[x509.Certificate, ...] = ()
        for found in nothing:
            yield found

    fetch_crl_issuers = fetch_cert_issuers  # type: ignore[assignment]

    def fetched_certs(self) -> Iterable[x509.Certificate]:
        return ()


@dataclass(frozen=True)
class Trust:
    """The body's authorities and their revocation lists, read from the database before any thread needs them."""

    roots: Sequence[x509.Certificate]
    revocations: Sequence[bytes]

    @classmethod
    def load(cls) -> "Trust":
        stored = list(TrustedRoot.objects.select_related("revocations"))
        roots = [certificate for root in stored for certificate in from_pem(root.pem.encode())]
        return cls(roots, [root.revocations.path.read_bytes() for root in stored if root.revocations])

    async def faults(
        self, certificate: x509.Certificate, others: Iterable[x509.Certificate], at: datetime
    ) -> list[str]:
        if faults := _own_faults(certificate, at):
            return faults
        asks = settings.ASK_FOR_REVOCATIONS
        context = ValidationContext(
            trust_roots=list(self.roots),
            moment=at,
            crls=self.revocations,
            revocation_mode="require",  # "hard-fail" accepts a certificate that names no list
            retroactive_revinfo=True,
            allow_fetching=asks,
            fetchers=replace(RequestsFetcherBackend().get_fetchers(), cert_fetcher=_NoIssuers()) if asks else None,
        )
        try:
            await CertificateValidator(certificate, others, context).async_validate_path()
        except errors.RevokedError as error:
            return [verdicts.REVOKED.format(_day(error.revocation_dt))]
        except errors.InsufficientRevinfoError:
            return [verdicts.REVOCATION_UNKNOWN]
        except (errors.PathBuildingError, errors.InvalidCertificateError):
            return [verdicts.UNTRUSTED]
        except errors.ValidationError:
            return [verdicts.INVALID_CHAIN]
        return []


def _own_faults(certificate: x509.Certificate, at: datetime) -> list[str]:
    faults, uses = [], certificate.key_usage_value
    if described(certificate).nif in TEST_NIFS and not settings.DEMO_MODE:
        faults.append(verdicts.FOR_TESTS)
    if at > certificate.not_valid_after:
        faults.append(verdicts.EXPIRED.format(_day(certificate.not_valid_after)))
    if at < certificate.not_valid_before:
        faults.append(verdicts.PREMATURE.format(_day(certificate.not_valid_before)))
    if uses is not None and not uses.native & {"digital_signature", "non_repudiation"}:
        faults.append(verdicts.NOT_FOR_SIGNING)
    return faults


def _day(moment: datetime) -> str:
    return short_date(timezone.localdate(moment))
