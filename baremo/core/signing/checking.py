"""Reads the signatures of a PDF (PAdES), an XML file (XAdES) or a CMS file (CAdES), and judges each."""

import base64
import io
from collections.abc import Awaitable, Callable, Iterator, Sequence
from copy import deepcopy
from datetime import datetime
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from asn1crypto import cms, x509
from msgspec.structs import replace
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.diff_analysis import DiffResult
from pyhanko.sign.fields import MDPPerm
from pyhanko.sign.validation import async_validate_pdf_signature
from pyhanko.sign.validation.generic_cms import async_validate_cms_signature
from pyhanko_certvalidator import ValidationContext

from baremo.core.signing import verdicts
from baremo.core.signing.certificates import Trust, described
from baremo.core.signing.keys import within_limit
from baremo.core.signing.revisions import SIGNING_ONLY
from baremo.core.signing.verdicts import Verdict

MOST_SIGNATURES = 30
_WEAK_DIGESTS = ("md2", "md5", "sha1")
_DS = "{http://www.w3.org/2000/09/xmldsig#}"
_XML_NAMESPACE = b"http://www.w3.org/2000/09/xmldsig#"
_SIGNED_DATA = bytes.fromhex("06092a864886f70d010702")


class _Read(NamedTuple):
    """A signature apart from its certificate's standing, which is judged in one way for every format."""

    certificate: x509.Certificate
    others: Sequence[x509.Certificate]
    is_intact: bool
    digest: str


Reader = Callable[[], Awaitable[_Read]]


def check(content: bytes, at: datetime, *, skip: int = 0) -> list[Verdict]:
    """One verdict for each signature after the first `skip`, as things stood `at` that time. It never raises."""
    trust = Trust.load()
    try:
        readers = list(islice(_readers(content), skip, skip + MOST_SIGNATURES))
    except Exception:  # the parsers fail in many ways on a damaged file
        return [Verdict(faults=(verdicts.UNREADABLE,))]
    return [_verdict(reader, trust, at) for reader in readers]


def _verdict(reader: Reader, trust: Trust, at: datetime) -> Verdict:
    try:
        found = within_limit(reader)
        who = described(found.certificate)
    except Exception:
        return Verdict(faults=(verdicts.UNREADABLE,))
    faults = [] if found.is_intact else [verdicts.BROKEN]
    if found.digest in _WEAK_DIGESTS:
        faults.append(verdicts.WEAK.format(found.digest.upper()))
    try:
        faults += within_limit(lambda: trust.faults(found.certificate, found.others, at))
    except TimeoutError:
        faults.append(verdicts.REVOCATION_UNKNOWN)
    except Exception:
        faults.append(verdicts.UNREADABLE)
    return replace(who, faults=tuple(faults))


def _readers(content: bytes) -> Iterator[Reader]:
    if b"%PDF-" in content[:1024] and _SIGNED_DATA not in content[:32]:
        if b"/ByteRange" in content:
            yield from (partial(_read_pdf, found) for found in _opened(content).embedded_regular_signatures)
    elif _SIGNED_DATA in content[:32]:
        yield from _cms_readers(cms.ContentInfo.load(content)["content"])
    elif _XML_NAMESPACE in content:
        from lxml import etree

        root = etree.fromstring(content, etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True))
        yield from (partial(_read_xml, root, place) for place, _ in enumerate(root.iter(f"{_DS}Signature")))


def _opened(content: bytes) -> PdfFileReader:
    reader = PdfFileReader(io.BytesIO(content), strict=False)
    if reader.encrypted:
        reader.decrypt("")  # many are encrypted only to forbid printing
    return reader


def _trusting_nobody() -> ValidationContext:
    return ValidationContext(trust_roots=[])


async def _read_pdf(signature: Any) -> _Read:
    status = await async_validate_pdf_signature(signature, _trusting_nobody(), diff_policy=SIGNING_ONLY)
    # A page that a later revision changes leaves the signature "intact": only `docmdp_ok` shows it.
    is_intact = status.intact and status.valid and bool(status.docmdp_ok)
    return _Read(signature.signer_cert, signature.other_embedded_certs, is_intact, status.md_algorithm)


def _cms_readers(signed: cms.SignedData) -> Iterator[Reader]:
    for signer in signed["signer_infos"]:
        alone = signed.copy()
        alone["signer_infos"] = [signer]
        yield partial(_read_cms, alone)


async def _read_cms(signed: cms.SignedData) -> _Read:
    status = await async_validate_cms_signature(signed, validation_context=_trusting_nobody())
    others = [choice.chosen for choice in signed["certificates"] if choice.name == "certificate"]
    return _Read(status.signing_cert, others, status.intact and status.valid, status.md_algorithm)


async def _read_xml(root: Any, place: int) -> _Read:
    from cryptography.x509 import load_der_x509_certificate
    from signxml import DigestAlgorithm, InvalidSignature, SignatureConfiguration, SignatureMethod, XMLVerifier

    alone = deepcopy(root)
    for index, other in enumerate(list(alone.iter(f"{_DS}Signature"))):
        if index == place:
            signature = other
        else:
            other.getparent().remove(other)
    embedded = (base64.b64decode(found.text) for found in signature.iterfind(f"{_DS}KeyInfo//{_DS}X509Certificate"))
    certificates = [x509.Certificate.load(der) for der in embedded]
    own = next((found for found in certificates if not found.ca), certificates[0])
    expected = SignatureConfiguration(
        expect_references=True,
        signature_methods=frozenset(method for method in SignatureMethod if "HMAC" not in method.name),
        digest_algorithms=frozenset(DigestAlgorithm),
        verification_time=own.not_valid_before,  # its dates are judged with the rest of its standing
    )
    try:
        XMLVerifier().verify(alone, x509_cert=load_der_x509_certificate(own.dump()), expect_config=expected)
    except InvalidSignature:
        is_intact = False
    else:
        is_intact = True
    algorithms = " ".join(signature.find(f"{_DS}SignedInfo").xpath(".//@Algorithm"))
    return _Read(own, certificates, is_intact, next((weak for weak in _WEAK_DIGESTS if weak in algorithms), ""))


def signatures_in(pdf: bytes) -> int:
    return len(_opened(pdf).embedded_regular_signatures)


def forbids_more_signatures(pdf: bytes) -> bool:
    return any(found.docmdp_level == MDPPerm.NO_CHANGES for found in _opened(pdf).embedded_regular_signatures)


def only_adds_signatures(original: bytes, signed: bytes) -> bool:
    """Whether a PDF is another with revisions appended that leave every page as it was."""
    if not signed.startswith(original):
        return False
    try:
        review = SIGNING_ONLY.review_file(_opened(signed), _opened(original).xrefs.total_revisions - 1)
    except Exception:
        return False
    return isinstance(review, DiffResult)
